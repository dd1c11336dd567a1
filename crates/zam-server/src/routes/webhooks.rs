//! Webhook endpoints and their deliveries.

use actix_web::{delete, get, patch, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{Delivery, PageQuery, Webhook, WebhookInput, WebhookRotation, WebhookWithSecret};

use crate::http::{Reply, RequestContext};

const RESOURCE_NAME: &str = "webhook endpoint";

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config
        .service(create_webhook)
        .service(list_webhooks)
        .service(get_webhook)
        .service(update_webhook)
        .service(delete_webhook);
    config.service(rotate_webhook_secret).service(test_webhook).service(list_deliveries).service(retry_delivery);
}

/// Add an endpoint
///
/// Its secret is shown only once. The key also needs the scopes that read its events' data: `order:read` for orders,
/// `provider:read` for sales and providers, and `wallet:read` for credits.
#[utoipa::path(
    tag = "Webhooks",
    security(("apiKey" = ["webhook:write"])),
    request_body = WebhookInput,
    responses((status = 201, description = "The endpoint and its secret.", body = WebhookWithSecret)),
    extensions(("x-error-codes" = json!([LimitReached]))),
)]
#[post("/v1/webhooks")]
async fn create_webhook(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.created(&context.market().create_webhook(&permit, context.body().await?).await?)
}

/// List your endpoints
///
/// Newest first.
#[utoipa::path(
    tag = "Webhooks",
    security(("apiKey" = ["webhook:read"])),
    params(PageQuery),
    responses((status = 200, description = "A page of endpoints.", body = [Webhook])),
)]
#[get("/v1/webhooks")]
async fn list_webhooks(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().webhooks(&permit, context.query()?).await?)
}

/// Get an endpoint
///
/// Shows whether the endpoint is failing, and why it was disabled.
#[utoipa::path(
    tag = "Webhooks",
    security(("apiKey" = ["webhook:read"])),
    responses((status = 200, description = "The endpoint.", body = Webhook)),
)]
#[get("/v1/webhooks/{id}")]
async fn get_webhook(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().webhook(&permit, context.id(RESOURCE_NAME)?).await?)
}

/// Change an endpoint
///
/// The key also needs the scopes that read every event that the endpoint has or had.
#[utoipa::path(
    tag = "Webhooks",
    security(("apiKey" = ["webhook:write"])),
    request_body = WebhookInput,
    responses((status = 200, description = "The changed endpoint.", body = Webhook)),
)]
#[patch("/v1/webhooks/{id}")]
async fn update_webhook(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().update_webhook(&permit, context.id(RESOURCE_NAME)?, context.body().await?).await?)
}

/// Delete an endpoint
///
/// Deliveries that are still waiting are dropped.
#[utoipa::path(
    tag = "Webhooks",
    security(("apiKey" = ["webhook:write"])),
    responses((status = 204, description = "The endpoint is gone.")),
)]
#[delete("/v1/webhooks/{id}")]
async fn delete_webhook(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.market().delete_webhook(&permit, context.id(RESOURCE_NAME)?).await?;
    context.no_content()
}

/// Rotate an endpoint's secret
///
/// The new secret signs at once. With `overlapSeconds`, both secrets sign for that long. The scheme `body` has room for
/// one signature, and keeps the old secret until the overlap ends.
#[utoipa::path(
    tag = "Webhooks",
    security(("apiKey" = ["webhook:write"])),
    request_body = Option<WebhookRotation>,
    responses((status = 200, description = "The endpoint and its new secret.", body = WebhookWithSecret)),
)]
#[post("/v1/webhooks/{id}/rotate-secret")]
async fn rotate_webhook_secret(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context
        .ok(&context.market().rotate_webhook_secret(&permit, context.id(RESOURCE_NAME)?, context.body().await?).await?)
}

/// Send a test event
///
/// Queues a `webhook.test`. Its attempts appear among the deliveries.
#[utoipa::path(
    tag = "Webhooks",
    security(("apiKey" = ["webhook:write"])),
    responses((status = 200, description = "The queued delivery.", body = Delivery)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/webhooks/{id}/test")]
async fn test_webhook(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().test_webhook(&permit, context.id(RESOURCE_NAME)?).await?)
}

/// List an endpoint's deliveries
///
/// Lists the deliveries of the last 14 days, newest first, with each attempt.
#[utoipa::path(
    tag = "Webhooks",
    security(("apiKey" = ["webhook:read"])),
    params(PageQuery),
    responses((status = 200, description = "A page of deliveries.", body = [Delivery])),
)]
#[get("/v1/webhooks/{id}/deliveries")]
async fn list_deliveries(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().deliveries(&permit, context.id(RESOURCE_NAME)?, context.query()?).await?)
}

/// Try a delivery again
///
/// Queues the delivery at once, whatever its state, under the same event id.
#[utoipa::path(
    tag = "Webhooks",
    security(("apiKey" = ["webhook:write"])),
    responses((status = 200, description = "The queued delivery.", body = Delivery)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/webhooks/{id}/deliveries/{deliveryId}/retry")]
async fn retry_delivery(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context
        .market()
        .retry_delivery(&permit, context.id(RESOURCE_NAME)?, context.segment("deliveryId", "delivery")?)
        .await?)
}
