//! API keys.

use actix_web::{delete, get, patch, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{ApiKey, ApiKeyInput, NewApiKey, PageQuery};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(create_api_key).service(list_api_keys).service(get_current_api_key).service(get_api_key);
    config.service(update_api_key).service(delete_api_key);
}

/// Make a key
///
/// The new key can have no more scopes than the calling key, and cannot outlast it. With a `spendLimit` you know the
/// most that it can cost; such a key, or one with a price ceiling, cannot make or change keys. `plaintextKey` is shown
/// only once.
#[utoipa::path(
    tag = "API keys",
    security(("apiKey" = ["api_key:create"])),
    request_body = ApiKeyInput,
    responses((status = 201, description = "The new key.", body = NewApiKey)),
    extensions(("x-error-codes" = json!([KeyTooWide, LimitReached]))),
)]
#[post("/v1/api-keys")]
async fn create_api_key(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.created(&context.market().create_key(&permit, context.body().await?).await?)
}

/// List your keys
///
/// Lists the keys that are not revoked, newest first.
#[utoipa::path(
    tag = "API keys",
    security(("apiKey" = ["api_key:read"])),
    params(PageQuery),
    responses((status = 200, description = "A page of keys.", body = [ApiKey])),
)]
#[get("/v1/api-keys")]
async fn list_api_keys(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().keys(&permit, context.query()?).await?)
}

/// Get the calling key
///
/// It takes no scope, so that an agent can see its own budget.
#[utoipa::path(tag = "API keys", security(("apiKey" = [])), responses((status = 200, description = "The key.", body = ApiKey)))]
#[get("/v1/api-keys/current")]
async fn get_current_api_key(context: RequestContext) -> Reply {
    context.ok(&context.market().current_key(&context.permit().await?).await?)
}

/// Get a key
///
/// Includes how much of the key's spend limit remains.
#[utoipa::path(
    tag = "API keys",
    security(("apiKey" = ["api_key:read"])),
    responses((status = 200, description = "The key.", body = ApiKey)),
)]
#[get("/v1/api-keys/{id}")]
async fn get_api_key(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().key(&permit, context.id("API key")?).await?)
}

/// Change a key
///
/// The change holds from the next request, on every node. A new spend limit counts what the key has already spent in
/// the period.
#[utoipa::path(
    tag = "API keys",
    security(("apiKey" = ["api_key:update"])),
    request_body = ApiKeyInput,
    responses((status = 200, description = "The changed key.", body = ApiKey)),
    extensions(("x-error-codes" = json!([KeyTooWide]))),
)]
#[patch("/v1/api-keys/{id}")]
async fn update_api_key(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().update_key(&permit, context.id("API key")?, context.body().await?).await?)
}

/// Revoke a key
///
/// It stops working at once. Orders that it has placed go on.
#[utoipa::path(
    tag = "API keys",
    security(("apiKey" = ["api_key:delete"])),
    responses((status = 204, description = "The key is revoked.")),
    extensions(("x-error-codes" = json!([KeyTooWide]))),
)]
#[delete("/v1/api-keys/{id}")]
async fn delete_api_key(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.market().delete_key(&permit, context.id("API key")?).await?;
    context.no_content()
}
