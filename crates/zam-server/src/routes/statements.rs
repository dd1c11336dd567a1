//! Statements, for a wallet and for the operator.

use actix_web::get;
use actix_web::http::StatusCode;
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{AccountQuery, Statement, StatementQuery};

use crate::http::{Reply, RequestContext, statement_reply};

const CSV_EXAMPLE: &str = "time,kind,amountUsd,amountMillicents,…";

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(get_statement).service(get_any_statement);
}

/// Get your statement
///
/// The opening balance, each entry or their sums, and the closing balance. It is streamed, and has no pages.
#[utoipa::path(
    tag = "Wallets",
    security(("apiKey" = ["wallet:read"])),
    params(StatementQuery),
    responses((status = 200, description = "The statement.",
        content((Statement = "application/json"), (String = "text/csv", example = json!(CSV_EXAMPLE))))),
)]
#[get("/v1/wallets/me/statement")]
async fn get_statement(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    let query: StatementQuery = context.query()?;
    let statement = context.market().statement(&permit, &query).await?;
    Ok(statement_reply(context.reply(StatusCode::OK), statement, query.format))
}

/// Get any statement
///
/// Of all the money in the marketplace, of its fees, or of one wallet.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(StatementQuery, AccountQuery),
    responses((status = 200, description = "The statement.",
        content((Statement = "application/json"), (String = "text/csv", example = json!(CSV_EXAMPLE))))),
    extensions(("x-error-codes" = json!([NotFound]))),
)]
#[get("/v1/admin/statement")]
async fn get_any_statement(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    let query: StatementQuery = context.query()?;
    let statement = context.market().any_statement(&operator, context.query()?, &query).await?;
    Ok(statement_reply(context.reply(StatusCode::OK), statement, query.format))
}
