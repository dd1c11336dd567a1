//! The operator's routes for deposits and payouts.

use actix_web::{get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{
    Deposit, DepositQuery, DepositResolution, Justification, PageQuery, Payout, PayoutQuery, PayoutReceipt,
    Reconciliation, ReconciliationQuery,
};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(list_all_payouts).service(mark_payout_paid).service(fail_payout).service(release_payout);
    config.service(list_all_deposits).service(resolve_deposit).service(reconcile);
}

/// List everyone's payouts
///
/// Newest first. With `status=pending`, this is the queue.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(PayoutQuery, PageQuery),
    responses((status = 200, description = "One page.", body = Vec<Payout>)),
)]
#[get("/v1/admin/payouts")]
async fn list_all_payouts(context: RequestContext) -> Reply {
    context.page(&context.market().all_payouts(&context.operator().await?, context.query()?, context.query()?).await?)
}

/// Mark a payout as paid
///
/// For one that you have paid yourself. It is refused while the payout has a `hold`, so look before you pay.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["finance"])),
    request_body = PayoutReceipt,
    responses((status = 200, description = "The payout.", body = Payout)),
    extensions(("x-error-codes" = json!([InvalidTransition, PayoutHeld]))),
)]
#[post("/v1/admin/payouts/{id}/paid")]
async fn mark_payout_paid(context: RequestContext) -> Reply {
    let (operator, id) = (context.operator().await?, context.id("payout")?);
    context.ok(&context.market().mark_payout_paid(&operator, id, context.body().await?).await?)
}

/// Fail a payout
///
/// Gives its amount back to the wallet. It needs a reason, which the seller sees.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["finance"])),
    request_body = Justification,
    responses((status = 200, description = "The payout.", body = Payout)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/admin/payouts/{id}/fail")]
async fn fail_payout(context: RequestContext) -> Reply {
    let (operator, id) = (context.operator().await?, context.id("payout")?);
    context.ok(&context.market().fail_payout(&operator, id, context.body().await?).await?)
}

/// Release a payout from review
///
/// After a chargeback, the payouts of the sellers whom that buyer paid wait for this. It releases all of this wallet's.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["finance"])),
    request_body = Option<Justification>,
    responses((status = 200, description = "The payout.", body = Payout)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/admin/payouts/{id}/release")]
async fn release_payout(context: RequestContext) -> Reply {
    let (operator, id) = (context.operator().await?, context.id("payout")?);
    context.ok(&context.market().release_payout(&operator, id, context.body().await?).await?)
}

/// List everyone's deposits
///
/// Those by card and by x402, newest first.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(DepositQuery, PageQuery),
    responses((status = 200, description = "One page.", body = Vec<Deposit>)),
)]
#[get("/v1/admin/deposits")]
async fn list_all_deposits(context: RequestContext) -> Reply {
    context.page(&context.market().all_deposits(&context.operator().await?, context.query()?, context.query()?).await?)
}

/// Resolve an x402 deposit
///
/// For one that stays `pending` because its outcome is unknown. Look its `authorization` up on the chain first.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["finance"])),
    request_body = DepositResolution,
    responses((status = 200, description = "The deposit.", body = Deposit)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/admin/deposits/{id}/resolve")]
async fn resolve_deposit(context: RequestContext) -> Reply {
    let (operator, id) = (context.operator().await?, context.id("deposit")?);
    context.ok(&context.market().resolve_deposit(&operator, id, context.body().await?).await?)
}

/// Compare the books with Stripe
///
/// Names each deposit and payout on which they disagree, and changes nothing. One that is under way may differ for a moment.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(ReconciliationQuery),
    responses((status = 200, description = "The differences.", body = Reconciliation)),
    extensions(("x-error-codes" = json!([NotEnabled, StripeRefused]))),
)]
#[get("/v1/admin/reconciliation")]
async fn reconcile(context: RequestContext) -> Reply {
    context.ok(&context.market().reconcile(&context.operator().await?, context.query()?).await?)
}
