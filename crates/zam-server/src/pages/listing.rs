//! One listing's page.

use askama::Template;
use zam_core::{ListingRef, Timestamp};
use zam_market::Result;
use zam_wire::{MarketInfo, MarketListing, PublicRunContract, RawJson};

use super::chart::Chart;
use super::figures::Figures;
use super::response::respond;
use super::schema_table::{self, Table};
use super::site::Site;
use super::snippets::{self, Snippet};
use crate::http::{Reply, RequestContext};

/// The page's section on the listing's input, or on its output.
struct ContractSection<'a> {
    heading: &'static str,
    table: Option<Table>,
    schema: Option<&'a str>,
    example: Option<&'a str>,
}

#[derive(Template)]
#[template(path = "listing.html")]
struct ListingPage {
    site: Site,
    info: MarketInfo,
    listing: MarketListing,
    figures: Figures,
    chart: Option<Chart>,
    snippets: Vec<Snippet>,
    /// The listing as the API gives it, so that the script offers the very price that the page shows.
    listing_json: String,
}

pub(super) async fn page(context: RequestContext) -> Reply {
    respond(&context, build(&context).await)
}

async fn build(context: &RequestContext) -> Result<ListingPage> {
    let visitor = context.visitor().await?;
    let listing = context.market().market_listing(&visitor, context.id("published listing")?).await?;
    let hours = context.market().history(&visitor, ListingRef::Id(listing.id)).await?;
    Ok(ListingPage {
        site: Site::of(context),
        info: context.market().info(),
        figures: Figures::of(&listing),
        chart: Chart::of(&hours, Timestamp::system_now()),
        snippets: snippets::of(&listing, &context.base_url()),
        listing_json: serde_json::to_string(&listing)?,
        listing,
    })
}

impl ListingPage {
    fn sections<'a>(&self, contract: &'a PublicRunContract) -> [ContractSection<'a>; 2] {
        let section = |heading, schema: &'a Option<RawJson>, example: &'a Option<String>| ContractSection {
            heading,
            table: schema.as_ref().map(schema_table::of),
            schema: schema.as_ref().map(RawJson::as_str),
            example: example.as_deref(),
        };
        [
            section("Input", &contract.input_schema, &contract.request_example_json),
            section("Output", &contract.output_schema, &contract.response_example_json),
        ]
    }
}
