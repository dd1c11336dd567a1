//! Taking earnings out of a wallet.

use actix_web::{get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_market::Created;
use zam_wire::ErrorCode::*;
use zam_wire::{NewPayout, PageQuery, Payout, PayoutAccount, PayoutAccountInput, PayoutQuery};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(set_payout_account).service(get_payout_account).service(create_payout).service(list_payouts);
    config.service(get_payout);
}

/// Set where payouts go
///
/// It takes the wallet's recovery phrase. A change holds payouts for the marketplace's `payoutHoldDays`. With Stripe, open
/// `onboardingUrl` next.
#[utoipa::path(
    tag = "Payments",
    security(("apiKey" = ["wallet:payout"])),
    request_body = PayoutAccountInput,
    responses((status = 200, description = "The account.", body = PayoutAccount)),
    extensions(("x-error-codes" = json!([NotEnabled, WalletFrozen, StripeRefused]))),
)]
#[post("/v1/payout-account")]
async fn set_payout_account(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().set_payout_account(&permit, context.body().await?, context.address()).await?)
}

/// See where payouts go
///
/// With Stripe, its status is read from there.
#[utoipa::path(
    tag = "Payments",
    security(("apiKey" = ["wallet:payout"])),
    responses((status = 200, description = "The account, whose status may be `none`.", body = PayoutAccount)),
    extensions(("x-error-codes" = json!([NotEnabled, StripeRefused]))),
)]
#[get("/v1/payout-account")]
async fn get_payout_account(context: RequestContext) -> Reply {
    context.ok(&context.market().payout_account(&context.permit().await?).await?)
}

/// Ask for a payout
///
/// Takes the amount from the wallet at once, and gives it back if the payout fails.
#[utoipa::path(
    tag = "Payments",
    security(("apiKey" = ["wallet:payout"])),
    request_body = NewPayout,
    params(
        ("Idempotency-Key" = Option<String>, Header, nullable = false, min_length = 1, max_length = 255,
            description = "Makes a repeat of this request give the same payout. It never expires."),
    ),
    responses(
        (status = 201, description = "The new payout.", body = Payout),
        (status = 200, description = "The payout that this idempotency key made before.", body = Payout),
    ),
    extensions(("x-error-codes" = json!([
        NotEnabled, InsufficientFunds, PayoutHeld, WalletFrozen, LimitReached, IdempotencyMismatch, StripeRefused,
    ]))),
)]
#[post("/v1/payouts")]
async fn create_payout(context: RequestContext) -> Reply {
    let (permit, asked) = (context.permit().await?, context.body().await?);
    let Created { record, replayed } =
        context.market().create_payout(&permit, asked, context.idempotency_key()?).await?;
    context.created_or_replayed(&record, replayed)
}

/// List your payouts
///
/// Newest first.
#[utoipa::path(
    tag = "Payments",
    security(("apiKey" = ["wallet:payout"]), ("apiKey" = ["wallet:read"])),
    params(PayoutQuery, PageQuery),
    responses((status = 200, description = "One page.", body = Vec<Payout>)),
)]
#[get("/v1/payouts")]
async fn list_payouts(context: RequestContext) -> Reply {
    context.page(&context.market().own_payouts(&context.permit().await?, context.query()?, context.query()?).await?)
}

/// Get a payout
///
/// While it is `pending`, `hold` says what it waits for, if anything.
#[utoipa::path(
    tag = "Payments",
    security(("apiKey" = ["wallet:payout"]), ("apiKey" = ["wallet:read"])),
    responses((status = 200, description = "The payout.", body = Payout)),
)]
#[get("/v1/payouts/{id}")]
async fn get_payout(context: RequestContext) -> Reply {
    context.ok(&context.market().own_payout(&context.permit().await?, context.id("payout")?).await?)
}
