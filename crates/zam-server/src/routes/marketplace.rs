//! The public marketplace, which needs no key.

use actix_web::get;
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::{MarketListing, MarketQuery, PageQuery};

use crate::http::{Call, Reply};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(search_marketplace).service(get_marketplace_listing);
}

/// Find listings
///
/// The published listings, newest first.
#[utoipa::path(
    tag = "Marketplace",
    params(MarketQuery, PageQuery),
    responses((status = 200, description = "A page of listings.", body = [MarketListing])),
)]
#[get("/v1/marketplace/listings")]
async fn search_marketplace(call: Call) -> Reply {
    call.page(&call.market().search(call.query()?, call.query()?).await?)
}

/// Get a published listing
///
/// By its id or its ZID, with its schemas and examples.
#[utoipa::path(tag = "Marketplace", responses((status = 200, description = "The listing.", body = MarketListing)))]
#[get("/v1/marketplace/listings/{id}")]
async fn get_marketplace_listing(call: Call) -> Reply {
    call.ok(&call.market().market_listing(call.id("published listing")?).await?)
}
