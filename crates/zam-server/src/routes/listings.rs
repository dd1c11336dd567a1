//! A wallet's own listings, and import.

use actix_web::{delete, get, patch, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{Import, Listing, PageQuery, Preview, ProviderInput};

use crate::http::{Reply, RequestContext};
use crate::schemas;

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(preview_import).service(import_listing).service(get_contract_schema);
    config
        .service(create_listing)
        .service(list_listings)
        .service(get_listing)
        .service(update_listing)
        .service(delete_listing);
}

/// Make a listing
///
/// A `draft`, the default, is not reviewed and is seen only here. With `listingState` `published` it is reviewed
/// while you wait, and stored only if it passes. `runContract` may be left out.
#[utoipa::path(
    tag = "Listings",
    security(("apiKey" = ["listing:create"])),
    request_body = ProviderInput,
    responses((status = 201, description = "The new listing.", body = Listing)),
    extensions(("x-error-codes" = json!([WalletFrozen, LimitReached, ReviewFailed]))),
)]
#[post("/v1/listings")]
async fn create_listing(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.created(&context.market().create_listing(&permit, context.body().await?).await?)
}

/// List your listings
///
/// Your drafts, and your providers that have passed review, newest first.
#[utoipa::path(
    tag = "Listings",
    security(("apiKey" = ["listing:read"])),
    params(PageQuery),
    responses((status = 200, description = "A page of listings.", body = [Listing])),
)]
#[get("/v1/listings")]
async fn list_listings(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().listings(&permit, context.query()?).await?)
}

/// Get one of your listings
///
/// Includes the listing's URLs, which buyers never see.
#[utoipa::path(
    tag = "Listings",
    security(("apiKey" = ["listing:read"])),
    responses((status = 200, description = "The listing.", body = Listing)),
)]
#[get("/v1/listings/{id}")]
async fn get_listing(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().listing(&permit, context.id("listing")?).await?)
}

/// Change a listing
///
/// `listingState` publishes a draft, pauses, resumes or archives. What buyers would see is reviewed first, and a
/// change that fails leaves the listing as it was.
#[utoipa::path(
    tag = "Listings",
    security(("apiKey" = ["listing:update"])),
    request_body = ProviderInput,
    responses((status = 200, description = "The changed listing.", body = Listing)),
    extensions(("x-error-codes" = json!([WalletFrozen, InvalidTransition, ReviewFailed]))),
)]
#[patch("/v1/listings/{id}")]
async fn update_listing(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().update_listing(&permit, context.id("listing")?, context.body().await?).await?)
}

/// Archive a listing
///
/// This is final. Its orders stay readable.
#[utoipa::path(
    tag = "Listings",
    security(("apiKey" = ["listing:delete"])),
    responses((status = 204, description = "The listing is archived.")),
)]
#[delete("/v1/listings/{id}")]
async fn delete_listing(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.market().delete_listing(&permit, context.id("listing")?).await?;
    context.no_content()
}

/// Preview an import
///
/// Fetches the service's `/contract` and shows what it describes. Nothing is stored.
#[utoipa::path(
    tag = "Listings",
    security(("apiKey" = ["listing:create"]), ("apiKey" = ["provider:create"])),
    request_body = Import,
    responses((status = 200, description = "The record, and what was ignored.", body = Preview)),
    extensions(("x-error-codes" = json!([Network, NonOkStatus, InvalidJson, InvalidContract]))),
)]
#[post("/v1/listings/from-service/preview")]
async fn preview_import(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().preview_import(&permit, context.body().await?).await?)
}

/// Import a service
///
/// Fetches the service's `/contract`, reviews it and publishes it, unless the document says `draft`.
#[utoipa::path(
    tag = "Listings",
    security(("apiKey" = ["listing:create"])),
    request_body = Import,
    responses((status = 201, description = "The new listing, with `warnings`.", body = Listing)),
    extensions(("x-error-codes" = json!([
        WalletFrozen, LimitReached, Network, NonOkStatus, InvalidJson, InvalidContract, ReviewFailed,
    ]))),
)]
#[post("/v1/listings/from-service")]
async fn import_listing(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.created(&context.market().import(&permit, context.body().await?).await?)
}

/// Get the schema of /contract
///
/// The JSON Schema of the document that a service serves to be imported.
#[utoipa::path(
    tag = "Listings",
    responses((status = 200, description = "A JSON Schema.", body = Object, example = json!({"type": "object"}))),
)]
#[get("/v1/zam-schema")]
async fn get_contract_schema(context: RequestContext) -> Reply {
    context.ok(&schemas::contract_schema())
}
