//! A provider's signing secret, test call and sales.

use actix_web::{get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{NewTestCall, PageQuery, Rotation, Sale, SaleQuery, SigningSecret, TestCall};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(create_signing_secret).service(rotate_signing_secret).service(test_provider);
    config.service(list_sales).service(get_sale);
}

/// Make the signing secret
///
/// From now on every call to the provider is signed with it. It is shown only once.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:update"])),
    responses((status = 201, description = "The secret.", body = SigningSecret)),
    extensions(("x-error-codes" = json!([SecretExists, InvalidTransition]))),
)]
#[post("/v1/providers/{id}/signing-secret")]
async fn create_signing_secret(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.created(&context.market().create_signing_secret(&permit, context.id("provider")?).await?)
}

/// Rotate the signing secret
///
/// The new secret signs at once, or after `activateAfterSeconds`. A rotation cancels one that is still waiting.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:update"])),
    request_body = Option<Rotation>,
    responses((status = 200, description = "The new secret.", body = SigningSecret)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/providers/{id}/signing-secret/rotate")]
async fn rotate_signing_secret(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().rotate_signing_secret(&permit, context.id("provider")?, context.body().await?).await?)
}

/// Make a test call
///
/// Calls the endpoint as an order would, with `payment.status` `test` in the signed envelope. No order is stored and
/// nothing is paid. It works in every state but archived or suspended.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:update"])),
    request_body = Option<NewTestCall>,
    responses((status = 200, description = "How the call went.", body = TestCall)),
    extensions(("x-error-codes" = json!([InvalidInput, WalletFrozen, InvalidTransition, NoRunContract]))),
)]
#[post("/v1/providers/{id}/test")]
async fn test_provider(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().test_call(&permit, context.id("provider")?, context.body().await?).await?)
}

/// List a provider's sales
///
/// Its orders, newest first, with the full cause of each failure. Bodies over 16 KiB are left out.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:read"])),
    params(SaleQuery, PageQuery),
    responses((status = 200, description = "A page of sales.", body = [Sale])),
)]
#[get("/v1/providers/{id}/orders")]
async fn list_sales(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().sales(&permit, context.id("provider")?, context.query()?, context.query()?).await?)
}

/// Get a sale
///
/// Includes the order's whole input and reply.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:read"])),
    responses((status = 200, description = "The sale.", body = Sale)),
)]
#[get("/v1/providers/{id}/orders/{orderId}")]
async fn get_sale(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().sale(&permit, context.id("provider")?, context.segment("orderId", "order")?).await?)
}
