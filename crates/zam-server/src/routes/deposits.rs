//! Adding money to a wallet.

use actix_web::http::StatusCode;
use actix_web::{get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_market::Created;
use zam_wire::ErrorCode::*;
use zam_wire::{Deposit, DepositMethod, DepositQuery, DepositStatus, NewDeposit, PageQuery};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(add_money).service(list_deposits).service(get_deposit).service(take_stripe_event);
}

/// Add money
///
/// With `card`, send the payer to `checkoutUrl`; the wallet is credited once Stripe has been paid. With `x402`, the answer
/// is 402 with `PAYMENT-REQUIRED`; repeat the request with `PAYMENT-SIGNATURE`, as x402 clients do by themselves.
#[utoipa::path(
    tag = "Payments",
    security(("apiKey" = ["wallet:deposit"])),
    request_body = NewDeposit,
    params(
        ("Idempotency-Key" = Option<String>, Header, nullable = false, min_length = 1, max_length = 255,
            description = "Makes a repeat of this request give the same deposit. It never expires."),
        ("PAYMENT-SIGNATURE" = Option<String>, Header, nullable = false, description = "An x402 payment."),
    ),
    responses(
        (status = 201, description = "The new deposit.", body = Deposit),
        (status = 200, description = "The deposit that this key or this payment made before.", body = Deposit),
        (status = 202, description = "The outcome of the x402 payment is not known yet. Do not pay again.", body = Deposit),
    ),
    extensions(("x-error-codes" = json!([NotEnabled, PaymentRequired, WalletFrozen, LimitReached, IdempotencyMismatch, StripeRefused]))),
)]
#[post("/v1/deposits")]
async fn add_money(context: RequestContext) -> Reply {
    let (permit, asked) = (context.permit().await?, context.body().await?);
    let (key, signature) = (context.idempotency_key()?, context.header("payment-signature"));
    let Created { record, replayed } = context.market().create_deposit(&permit, asked, key, signature).await?;
    if (record.method, record.status) == (DepositMethod::X402, DepositStatus::Pending) {
        return Ok(context.reply(StatusCode::ACCEPTED).json(record));
    }
    context.confirm_payment(&record);
    context.created_or_replayed(&record, replayed)
}

/// List your deposits
///
/// Those by card and by x402, newest first.
#[utoipa::path(
    tag = "Payments",
    security(("apiKey" = ["wallet:deposit"]), ("apiKey" = ["wallet:read"])),
    params(DepositQuery, PageQuery),
    responses((status = 200, description = "One page.", body = Vec<Deposit>)),
)]
#[get("/v1/deposits")]
async fn list_deposits(context: RequestContext) -> Reply {
    context.page(&context.market().own_deposits(&context.permit().await?, context.query()?, context.query()?).await?)
}

/// Get a deposit
///
/// Poll this until it is no longer `pending`.
#[utoipa::path(
    tag = "Payments",
    security(("apiKey" = ["wallet:deposit"]), ("apiKey" = ["wallet:read"])),
    responses((status = 200, description = "The deposit.", body = Deposit)),
)]
#[get("/v1/deposits/{id}")]
async fn get_deposit(context: RequestContext) -> Reply {
    context.ok(&context.market().own_deposit(&context.permit().await?, context.id("deposit")?).await?)
}

/// Take an event from Stripe
///
/// Only Stripe calls this. An event moves no money by itself: it makes the marketplace read its subject from Stripe.
#[utoipa::path(
    tag = "Payments",
    request_body(content = Object, example = json!({"id": "evt_1", "type": "checkout.session.completed", "livemode": false})),
    params(
        ("Stripe-Signature" = String, Header, description = "Made with the endpoint's signing secret, at most 300 seconds ago."),
    ),
    responses((status = 200, body = Object, description = "The event was noted, or is none of this marketplace's.", example = json!({"received": true}))),
    extensions(("x-error-codes" = json!([NotEnabled]))),
)]
#[post("/v1/payments/stripe/events")]
async fn take_stripe_event(context: RequestContext) -> Reply {
    context.market().take_stripe_event(context.header("stripe-signature"), &context.bytes().await?).await?;
    context.ok(&serde_json::json!({"received": true}))
}
