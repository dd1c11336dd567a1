//! Finds listings. Relevance is a list of tiers that are searched in turn until the page is full, so no match needs a
//! score and a cursor stays exact.

use std::collections::HashMap;
use std::fmt;

use zam_core::{Millicents, Sort};
use zam_store::{Db, Hit, Match, Search};
use zam_wire::{MarketListing, MarketQuery, Page, PageQuery};

use super::listings::view;
use super::terms::{self, Place};
use super::words::Words;
use crate::providers::with_contracts;
use crate::{Error, Market, Result, paging};

const MAX_QUERY_CHARS: usize = 1000;

/// Where a page ended.
#[derive(Clone, Copy)]
struct Cursor {
    tier: usize,
    key: i64,
    seq: i64,
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}", self.tier, self.key, self.seq)
    }
}

impl Cursor {
    fn read(text: &str) -> Option<Self> {
        let mut parts = text.splitn(3, '.');
        Some(Self {
            tier: parts.next()?.parse().ok()?,
            key: parts.next()?.parse().ok()?,
            seq: parts.next()?.parse().ok()?,
        })
    }
}

impl Market {
    pub async fn search(&self, query: MarketQuery, page: PageQuery) -> Result<Page<MarketListing>> {
        let limit = paging::limit(&page)? as usize;
        let cursor =
            page.cursor.as_deref().map(|text| Cursor::read(text).ok_or_else(paging::bad_cursor)).transpose()?;
        if query.max_price_millicents.is_some_and(|ceiling| ceiling < Millicents::ZERO) {
            return Err(Error::invalid("/maxPriceMillicents", "expected 0 or more"));
        }
        if query.query.as_ref().is_some_and(|text| text.chars().count() > MAX_QUERY_CHARS) {
            return Err(Error::invalid("/query", format!("shorten this to {MAX_QUERY_CHARS} characters")));
        }
        let read = move |db: &mut Db| {
            let tiers = tiers(db, &query)?;
            let mut hits = climb(db, &query, tiers, cursor, limit + 1)?;
            let more = hits.len() > limit;
            hits.truncate(limit);
            let next_cursor = hits.last().filter(|_| more).map(|(cursor, _)| cursor.to_string());
            let ids: Vec<_> = hits.iter().map(|(_, hit)| hit.provider_id).collect();
            let mut found: HashMap<_, _> = db.listed(&ids)?.into_iter().map(|listed| (listed.row.id, listed)).collect();
            let items = hits.into_iter().filter_map(|(cursor, hit)| Some((cursor, found.remove(&hit.provider_id)?)));
            let page = Page { items: items.collect(), next_cursor };
            if query.include_run_contract != Some(true) {
                return page.try_map(|(_, listed)| view(listed, None));
            }
            let page = with_contracts(db, page, |(_, listed)| &listed.row, |(cursor, _)| cursor.to_string())?;
            page.try_map(|((_, listed), contract)| view(listed, contract))
        };
        self.store.read(read).await
    }
}

/// Goes down the tiers from the cursor until it has enough hits.
fn climb(
    db: &mut Db,
    query: &MarketQuery,
    tiers: Vec<Option<Match>>,
    cursor: Option<Cursor>,
    rows: usize,
) -> Result<Vec<(Cursor, Hit)>> {
    let mut hits = Vec::new();
    for (tier, terms) in tiers.into_iter().enumerate().skip(cursor.map_or(0, |cursor| cursor.tier)) {
        let search = Search {
            terms: terms.as_ref(),
            health: query.health,
            max_price: query.max_price_millicents,
            sort: query.sort.unwrap_or(Sort::Relevance),
            after: cursor.filter(|cursor| cursor.tier == tier).map(|cursor| (cursor.key, cursor.seq)),
            rows: rows - hits.len(),
        };
        hits.extend(db.search(search)?.into_iter().map(|hit| (Cursor { tier, key: hit.key, seq: hit.seq }, hit)));
        if hits.len() >= rows {
            break;
        }
    }
    Ok(hits)
}

/// The conditions that listings must meet, best first. No listing meets two.
fn tiers(db: &mut Db, query: &MarketQuery) -> Result<Vec<Option<Match>>> {
    let labels = [query.category.as_deref().map(terms::category), query.tag.as_deref().map(terms::tag)];
    let labelled = |text: Option<Match>| {
        let all: Vec<_> = text.into_iter().chain(labels.iter().flatten().cloned().map(Match::Term)).collect();
        (!all.is_empty()).then_some(Match::All(all))
    };
    let Some(text) = query.query.as_deref().filter(|text| !text.trim().is_empty()) else {
        return Ok(vec![labelled(None)]);
    };
    let words = Words::of(db, text)?;
    let (all, any) = (|place| Match::All(words.each(place)), |place| Match::Any(words.each(place)));
    let is_ranked = matches!(query.sort, None | Some(Sort::Relevance));
    let mut nested = match (words.len(), is_ranked) {
        (0, _) => return Ok(Vec::new()),
        (_, true) => vec![all(Place::Title), all(Place::TitleOrTags), all(Place::Anywhere)],
        (_, false) => vec![all(Place::Anywhere)],
    };
    if words.len() > 1 {
        // Each tier must include the one before it.
        nested.extend(is_ranked.then(|| Match::Any(vec![all(Place::Anywhere), any(Place::TitleOrTags)])));
        nested.push(any(Place::Anywhere));
    }
    let above = std::iter::once(None).chain(nested.clone().into_iter().map(Some));
    let exclusive = nested.into_iter().zip(above).map(|(condition, above)| match above {
        Some(above) => Match::Except(Box::new(condition), Box::new(above)),
        None => condition,
    });
    Ok(exclusive.map(|condition| labelled(Some(condition))).collect())
}
