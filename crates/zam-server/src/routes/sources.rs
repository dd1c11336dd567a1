//! A wallet's sources.

use actix_web::{delete, get, patch, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{PageQuery, Rotation, SigningSecret, Source, SourceInput, SourcePreview};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(preview_source).service(create_source).service(list_sources).service(get_source);
    config.service(update_source).service(delete_source).service(sync_source);
    config.service(create_source_secret).service(rotate_source_secret);
}

/// Preview a source
///
/// Shows the listing that each operation would become, or why it cannot be sold. It saves nothing, and needs no price.
#[utoipa::path(
    tag = "Sources",
    security(("apiKey" = ["provider:create"])),
    request_body = SourceInput,
    responses((status = 200, description = "The operations.", body = SourcePreview)),
    extensions(("x-error-codes" = json!([Network, NonOkStatus, InvalidContract]))),
)]
#[post("/v1/sources/preview")]
async fn preview_source(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().preview_source(&permit, context.body().await?).await?)
}

/// Create a source
///
/// Makes a listing of each operation of an OpenAPI document, of each tool of an MCP server, or of a `/contract`. They are
/// reviewed and on sale when this answers. An operation that cannot be sold is skipped, with its reason.
#[utoipa::path(
    tag = "Sources",
    security(("apiKey" = ["provider:create"])),
    request_body = SourceInput,
    responses((status = 201, description = "The new source, with its listings.", body = Source)),
    extensions(("x-error-codes" = json!([WalletFrozen, SourceExists, LimitReached, InvalidTransition, ReviewFailed, Network, NonOkStatus, InvalidContract]))),
)]
#[post("/v1/sources")]
async fn create_source(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.created(&context.market().create_source(&permit, context.body().await?).await?)
}

/// List your sources
///
/// Newest first, without their listings.
#[utoipa::path(
    tag = "Sources",
    security(("apiKey" = ["provider:read"])),
    params(PageQuery),
    responses((status = 200, description = "A page of sources.", body = [Source])),
)]
#[get("/v1/sources")]
async fn list_sources(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().sources(&permit, context.query()?).await?)
}

/// Get a source
///
/// Includes its listings.
#[utoipa::path(
    tag = "Sources",
    security(("apiKey" = ["provider:read"])),
    responses((status = 200, description = "The source.", body = Source)),
)]
#[get("/v1/sources/{id}")]
async fn get_source(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().source(&permit, context.id("source")?).await?)
}

/// Change a source
///
/// The change reaches its listings at once. The document is fetched again only if `url` is given.
#[utoipa::path(
    tag = "Sources",
    security(("apiKey" = ["provider:update"])),
    request_body = SourceInput,
    responses((status = 200, description = "The source, with what happened to each listing.", body = Source)),
    extensions(("x-error-codes" = json!([WalletFrozen, SourceExists, InvalidTransition, Network, NonOkStatus, InvalidContract]))),
)]
#[patch("/v1/sources/{id}")]
async fn update_source(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().update_source(&permit, context.id("source")?, context.body().await?).await?)
}

/// Delete a source
///
/// Archives its listings, which is final. Their orders stay readable.
#[utoipa::path(
    tag = "Sources",
    security(("apiKey" = ["provider:delete"])),
    responses((status = 204, description = "The source is deleted.")),
)]
#[delete("/v1/sources/{id}")]
async fn delete_source(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.market().delete_source(&permit, context.id("source")?).await?;
    context.no_content()
}

/// Sync a source
///
/// Fetches the document again. Listings keep their ids, statistics, secrets and whatever you have edited by hand. A new
/// operation starts paused, and one that is gone is paused. A sync that is cut off can be run again.
#[utoipa::path(
    tag = "Sources",
    security(("apiKey" = ["provider:update"])),
    responses((status = 200, description = "The source, with what happened to each listing.", body = Source)),
    extensions(("x-error-codes" = json!([WalletFrozen, InvalidTransition, Network, NonOkStatus, InvalidContract]))),
)]
#[post("/v1/sources/{id}/sync")]
async fn sync_source(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().sync_source(&permit, context.id("source")?).await?)
}

/// Make a source's signing secret
///
/// From now on it signs every call to all the source's listings, later ones too. It is shown only once.
#[utoipa::path(
    tag = "Sources",
    security(("apiKey" = ["provider:update"])),
    responses((status = 201, description = "The secret.", body = SigningSecret)),
    extensions(("x-error-codes" = json!([SecretExists]))),
)]
#[post("/v1/sources/{id}/signing-secret")]
async fn create_source_secret(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.created(&context.market().create_source_secret(&permit, context.id("source")?).await?)
}

/// Rotate a source's signing secret
///
/// The new secret signs at once, or after `activateAfterSeconds`. A rotation cancels one that is still waiting.
#[utoipa::path(
    tag = "Sources",
    security(("apiKey" = ["provider:update"])),
    request_body = Option<Rotation>,
    responses((status = 200, description = "The new secret.", body = SigningSecret)),
)]
#[post("/v1/sources/{id}/signing-secret/rotate")]
async fn rotate_source_secret(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().rotate_source_secret(&permit, context.id("source")?, context.body().await?).await?)
}
