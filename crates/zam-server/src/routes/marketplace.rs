//! The marketplace, which needs a key only if its catalog is for members.

use actix_web::get;
use actix_web::http::header::HeaderName;
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::Unauthorized;
use zam_wire::{Category, Hour, MarketInfo, MarketListing, MarketQuery, PageQuery};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(search_marketplace).service(get_marketplace_listing).service(get_listing_history);
    config.service(list_categories).service(get_marketplace_info);
}

/// Find listings
///
/// Ask in words or with a question. An exact title or ZID comes first, and then the listings whose title, tags, category,
/// example queries, description and input fit best. Case, accents, word forms and a typo of one letter do not matter. The
/// other sorts order all listings that have any of the words.
#[utoipa::path(
    tag = "Marketplace",
    params(MarketQuery, PageQuery),
    responses((status = 200, description = "A page of listings.", body = [MarketListing],
        headers(("X-Total-Count" = u64, description = "The number of listings on all pages.")))),
    extensions(("x-error-codes" = json!([Unauthorized]))),
)]
#[get("/v1/marketplace/listings")]
async fn search_marketplace(context: RequestContext) -> Reply {
    let found = context
        .market()
        .search(&context.visitor().await?, context.query()?, context.query()?, context.address())
        .await?;
    let mut reply = context.page(&found.page)?;
    reply.headers_mut().insert(HeaderName::from_static("x-total-count"), found.total.into());
    Ok(reply)
}

/// Get a published listing
///
/// The listing is named by its id or its ZID. The reply includes its schemas and examples.
#[utoipa::path(
    tag = "Marketplace",
    responses((status = 200, description = "The listing.", body = MarketListing)),
    extensions(("x-error-codes" = json!([Unauthorized]))),
)]
#[get("/v1/marketplace/listings/{id}")]
async fn get_marketplace_listing(context: RequestContext) -> Reply {
    context.ok(&context.market().market_listing(&context.visitor().await?, context.id("published listing")?).await?)
}

/// Get a listing's history
///
/// Its calls and health probes for each hour of the last seven days in which there were any, newest first.
#[utoipa::path(
    tag = "Marketplace",
    responses((status = 200, description = "The hours.", body = [Hour])),
    extensions(("x-error-codes" = json!([Unauthorized]))),
)]
#[get("/v1/marketplace/listings/{id}/history")]
async fn get_listing_history(context: RequestContext) -> Reply {
    context.ok(&context.market().history(&context.visitor().await?, context.id("published listing")?).await?)
}

/// List the categories
///
/// The 500 with the most published listings, largest first.
#[utoipa::path(
    tag = "Marketplace",
    responses((status = 200, description = "The categories.", body = [Category])),
    extensions(("x-error-codes" = json!([Unauthorized]))),
)]
#[get("/v1/marketplace/categories")]
async fn list_categories(context: RequestContext) -> Reply {
    context.ok(&context.market().categories(&context.visitor().await?).await?)
}

/// Get this marketplace's terms
///
/// Gives the marketplace's name, its fee, its rules, where to deposit, and the operator's contact. It never needs a key.
#[utoipa::path(tag = "Marketplace", responses((status = 200, description = "The terms.", body = MarketInfo)))]
#[get("/v1/marketplace/info")]
async fn get_marketplace_info(context: RequestContext) -> Reply {
    context.ok(&context.market().info())
}
