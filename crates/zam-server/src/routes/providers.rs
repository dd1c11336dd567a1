//! Selling.

use actix_web::{get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{PageQuery, Provider, ProviderInput, Rotation, SigningSecret};

use crate::http::{Call, Reply};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(create_provider).service(list_providers).service(get_provider);
    config.service(create_signing_secret).service(rotate_signing_secret);
}

/// Register a provider
///
/// It starts as `pending_review`. Within seconds review publishes it, or sets `reviewRejectionReason`.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:create"])),
    request_body = ProviderInput,
    responses((status = 201, description = "The new provider.", body = Provider)),
    extensions(("x-error-codes" = json!([WalletFrozen, LimitReached]))),
)]
#[post("/v1/providers")]
async fn create_provider(call: Call) -> Reply {
    let permit = call.permit().await?;
    call.created(&call.market().create_provider(&permit, call.body().await?).await?)
}

/// List your providers
///
/// In every state, newest first.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:read"])),
    params(PageQuery),
    responses((status = 200, description = "A page of providers.", body = [Provider])),
)]
#[get("/v1/providers")]
async fn list_providers(call: Call) -> Reply {
    let permit = call.permit().await?;
    call.page(&call.market().providers(&permit, call.query()?).await?)
}

/// Get a provider
///
/// With its state, its review and its health.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:read"])),
    responses((status = 200, description = "The provider.", body = Provider)),
)]
#[get("/v1/providers/{id}")]
async fn get_provider(call: Call) -> Reply {
    let permit = call.permit().await?;
    call.ok(&call.market().provider(&permit, call.id("provider")?).await?)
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
async fn create_signing_secret(call: Call) -> Reply {
    let permit = call.permit().await?;
    call.created(&call.market().create_signing_secret(&permit, call.id("provider")?).await?)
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
async fn rotate_signing_secret(call: Call) -> Reply {
    let permit = call.permit().await?;
    call.ok(&call.market().rotate_signing_secret(&permit, call.id("provider")?, call.body().await?).await?)
}
