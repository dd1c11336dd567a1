//! The operator's routes for money.

use actix_web::{get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_market::Transferred;
use zam_wire::ErrorCode::*;
use zam_wire::{Audit, NewTransfer, Transfer};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(create_deposit).service(create_withdrawal).service(get_audit);
}

/// Deposit money
///
/// Credits a wallet, or the address `fees`, with money that your payment system has received. It is safe to repeat.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["finance"])),
    request_body = NewTransfer,
    responses(
        (status = 201, description = "The deposit.", body = Transfer),
        (status = 200, description = "The deposit that this reference made before.", body = Transfer),
    ),
    extensions(("x-error-codes" = json!([NotFound, IdempotencyMismatch, InvalidTransition]))),
)]
#[post("/v1/admin/deposits")]
async fn create_deposit(context: RequestContext) -> Reply {
    let Transferred { transfer, replayed } =
        context.market().deposit(&context.operator().await?, context.body().await?).await?;
    context.created_or_replayed(&transfer, replayed)
}

/// Withdraw money
///
/// Debits a wallet, or the address `fees`, before your payment system pays out. It is safe to repeat.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["finance"])),
    request_body = NewTransfer,
    responses(
        (status = 201, description = "The withdrawal.", body = Transfer),
        (status = 200, description = "The withdrawal that this reference made before.", body = Transfer),
    ),
    extensions(("x-error-codes" = json!([NotFound, IdempotencyMismatch, InsufficientFunds]))),
)]
#[post("/v1/admin/withdrawals")]
async fn create_withdrawal(context: RequestContext) -> Reply {
    let Transferred { transfer, replayed } =
        context.market().withdraw(&context.operator().await?, context.body().await?).await?;
    context.created_or_replayed(&transfer, replayed)
}

/// Audit the books
///
/// Recomputes every balance and hold from the ledger and the open orders, on one snapshot. It blocks no order.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    responses((status = 200, description = "The totals, and all that does not add up.", body = Audit)),
)]
#[get("/v1/admin/audit")]
async fn get_audit(context: RequestContext) -> Reply {
    context.ok(&context.market().audit(&context.operator().await?).await?)
}
