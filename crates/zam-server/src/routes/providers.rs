//! A wallet's own providers.

use actix_web::{delete, get, patch, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{PageQuery, Provider, ProviderInput};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(create_provider).service(list_providers).service(get_provider);
    config.service(update_provider).service(delete_provider);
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
async fn create_provider(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.created(&context.market().create_provider(&permit, context.body().await?).await?)
}

/// List your providers
///
/// Lists providers in every state, newest first.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:read"])),
    params(PageQuery),
    responses((status = 200, description = "A page of providers.", body = [Provider])),
)]
#[get("/v1/providers")]
async fn list_providers(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().providers(&permit, context.query()?).await?)
}

/// Get a provider
///
/// Includes the provider's state, its review and its health.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:read"])),
    responses((status = 200, description = "The provider.", body = Provider)),
)]
#[get("/v1/providers/{id}")]
async fn get_provider(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().provider(&permit, context.id("provider")?).await?)
}

/// Change a provider
///
/// `providerState` pauses, resumes or archives. An edit to a published or paused provider is reviewed before it takes
/// effect. Any change to one that is `pending_review` submits it again.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:update"])),
    request_body = ProviderInput,
    responses((status = 200, description = "The changed provider.", body = Provider)),
    extensions(("x-error-codes" = json!([WalletFrozen, InvalidTransition, ReviewFailed]))),
)]
#[patch("/v1/providers/{id}")]
async fn update_provider(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().update_provider(&permit, context.id("provider")?, context.body().await?).await?)
}

/// Archive a provider
///
/// This is final. Its orders stay readable.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["provider:delete"])),
    responses((status = 204, description = "The provider is archived.")),
)]
#[delete("/v1/providers/{id}")]
async fn delete_provider(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.market().delete_provider(&permit, context.id("provider")?).await?;
    context.no_content()
}
