//! `zam_search`: enough of each listing to choose it and to call it, and no more.

use rmcp::model::CallToolResult;
use serde::Serialize;
use zam_core::text;
use zam_market::Result;
use zam_wire::{MarketListing, MarketQuery, PageQuery};

use super::context::ToolContext;
use super::results::{Warnings, structured};
use super::signature::signature;

/// For all contracts of one search together.
const CONTRACT_BYTES: usize = 32 << 10;
const DEFAULT_LISTINGS: u32 = 10;
const MAX_LISTINGS: u32 = 25;
const SUMMARY_CHARS: usize = 300;
const SUMMARY_TAGS: usize = 8;
const SUMMARY_QUERIES: usize = 1;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SearchResult {
    listings: Vec<Summary>,
    total_count: usize,
    next_cursor: Option<String>,
    note: Option<&'static str>,
}

#[derive(Serialize)]
struct Summary {
    #[serde(flatten)]
    listing: MarketListing,
    /// The input schema in short, which spares most agents a call of `zam_get_listing`.
    #[serde(skip_serializing_if = "Option::is_none")]
    input: Option<String>,
}

impl ToolContext {
    pub(super) async fn search(&self) -> Result<CallToolResult> {
        let visitor = self.visitor().await?;
        let (query, page): (MarketQuery, PageQuery) = (self.arguments()?, self.arguments()?);
        let page = PageQuery { limit: Some(page.limit.unwrap_or(DEFAULT_LISTINGS).clamp(1, MAX_LISTINGS)), ..page };
        let wants_contracts = query.include_run_contract == Some(true);
        let found = self
            .market
            .search(&visitor, MarketQuery { include_run_contract: Some(true), ..query }, page, self.address)
            .await?;
        let (mut listings, mut bytes_left, mut note) = (Vec::new(), CONTRACT_BYTES, None);
        for mut listing in found.page.items {
            let input = listing.run_contract.as_ref().and_then(|contract| signature(contract.input_schema.as_ref()?));
            listing.description = listing.description.as_deref().map(|whole| text::excerpt(whole, SUMMARY_CHARS));
            listing.tags.truncate(SUMMARY_TAGS);
            listing.example_queries.truncate(SUMMARY_QUERIES);
            listing.run_contract.take_if(|_| !wants_contracts);
            let bytes =
                listing.run_contract.as_ref().map(serde_json::to_string).transpose()?.map_or(0, |text| text.len());
            if bytes > bytes_left {
                listing.run_contract = None;
                note = Some("Some contracts are left out for their size. zam_get_listing gives one.");
            } else {
                bytes_left -= bytes;
            }
            listings.push(Summary { listing, input });
        }
        let found = SearchResult { listings, total_count: found.total, next_cursor: found.page.next_cursor, note };
        structured(&found, Warnings { untrusted: &["listings"], ..Warnings::default() })
    }
}
