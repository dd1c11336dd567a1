//! A search, from its query to its page.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::Arc;

use zam_core::{Millicents, Sort};
use zam_search::{Cursor, Found, Meaning, Search, Vector};
use zam_store::Db;
use zam_wire::{MarketListing, MarketQuery, Page, PageQuery};

use crate::marketplace::listing_view;
use crate::providers::with_contracts;
use crate::{Error, Market, Result, Visitor, paging};

/// The rest of a query is not read.
const MAX_QUERY_CHARS: usize = 10_000;

pub struct SearchResults {
    pub page: Page<MarketListing>,
    /// On all pages.
    pub total: usize,
}

impl Market {
    /// `caller` is whom a call to the embeddings service counts against.
    pub async fn search(
        &self,
        visitor: &Visitor,
        query: MarketQuery,
        page: PageQuery,
        caller: IpAddr,
    ) -> Result<SearchResults> {
        self.search_from(visitor, query, page, 0, caller).await
    }

    /// Leaves out the first `offset` listings, for numbered pages.
    pub async fn search_from(
        &self,
        _: &Visitor,
        query: MarketQuery,
        page: PageQuery,
        offset: usize,
        caller: IpAddr,
    ) -> Result<SearchResults> {
        let limit = paging::limit(&page)? as usize;
        let cursor =
            page.cursor.as_deref().map(|text| Cursor::read(text).ok_or_else(paging::bad_cursor)).transpose()?;
        if query.max_price_millicents.is_some_and(|ceiling| ceiling < Millicents::ZERO) {
            return Err(Error::invalid("/maxPriceMillicents", "expected 0 or more"));
        }
        let text = query.query.as_deref().map(str::trim).filter(|text| !text.is_empty());
        let text: Option<String> = text.map(|text| text.chars().take(MAX_QUERY_CHARS).collect());
        let sort = query.sort.unwrap_or(Sort::Relevance);
        let to_embed = text.as_deref().filter(|_| sort == Sort::Relevance && cursor.is_none());
        let (vector, caught_up) = tokio::join!(self.query_vector(to_embed, caller), self.wait_for_index());
        caught_up?;

        let index = self.search.index();
        let read = move |db: &mut Db| {
            let earlier_leaders = Meaning::Leaders(cursor.as_ref().map_or(&[], |cursor| &cursor.leaders));
            let search = Search {
                text: text.as_deref(),
                meaning: vector.as_deref().map_or(earlier_leaders, Meaning::Vector),
                category: query.category.as_deref(),
                tag: query.tag.as_deref(),
                seller: query.seller.as_deref(),
                health: query.health,
                max_price: query.max_price_millicents,
                sort,
                after: cursor.as_ref().map(|cursor| cursor.last),
                limit: limit.saturating_add(offset),
            };
            let mut found = index.search(&search).map_err(Error::internal)?;
            found.page.drain(..offset.min(found.page.len()));
            load(db, found, query.include_run_contract == Some(true))
        };
        self.store.read(read).await
    }

    /// None if the search has to go by words alone.
    async fn query_vector(&self, text: Option<&str>, caller: IpAddr) -> Option<Arc<Vector>> {
        let text = text.filter(|text| text.contains(char::is_alphanumeric))?;
        self.search.embedder.as_ref()?.query(text, || self.rate_limiter.allows_embedding(caller)).await
    }
}

/// Leaves out a listing that has left the market since the index heard of it.
fn load(db: &mut Db, Found { page, has_more, total, leaders }: Found, has_contracts: bool) -> Result<SearchResults> {
    let cursor = |last| Cursor { last, leaders: leaders.clone() }.to_string();
    let ids: Vec<_> = page.iter().map(|(_, id)| *id).collect();
    let mut listed: HashMap<_, _> = db.listed(&ids)?.into_iter().map(|listed| (listed.row.id, listed)).collect();
    let page = Page {
        next_cursor: page.last().filter(|_| has_more).map(|(position, _)| cursor(*position)),
        items: page.into_iter().filter_map(|(position, id)| Some((position, listed.remove(&id)?))).collect(),
    };
    let page = if has_contracts {
        let filled = with_contracts(db, page, |(_, listed)| &listed.row, |(position, _)| cursor(*position))?;
        filled.try_map(|((_, listed), contract)| listing_view(db, listed, contract))
    } else {
        page.try_map(|(_, listed)| listing_view(db, listed, None))
    };
    Ok(SearchResults { page: page?, total })
}
