//! Walks through a list.

use std::marker::PhantomData;

use reqwest::header::LINK;
use serde::de::DeserializeOwned;
use zam_core::limits::PAGE_ITEMS;
use zam_wire::{MarketListing, Page, PageQuery};

use crate::request::Request;
use crate::{Error, Result};

/// A list that has not been fetched yet.
#[must_use]
pub struct Pages<T> {
    request: Request,
    item: PhantomData<fn() -> T>,
}

impl<T> From<Request> for Pages<T> {
    fn from(request: Request) -> Self {
        Self { request, item: PhantomData }
    }
}

impl Pages<MarketListing> {
    /// The number of listings on all pages.
    pub async fn total_count(&self) -> Result<u64> {
        let reply = self.request.try_clone()?.query(&PageQuery { limit: Some(1), cursor: None }).send().await?;
        let count = reply.headers.get("x-total-count").and_then(|count| count.to_str().ok()?.parse().ok());
        count.ok_or_else(|| Error::Unexpected { status: 200, problem: "it has no x-total-count".to_owned() })
    }
}

impl<T: DeserializeOwned> Pages<T> {
    /// One page.
    pub async fn page(&self, page: &PageQuery) -> Result<Page<T>> {
        let reply = self.request.try_clone()?.query(page).send().await?;
        // Only the cursor is taken from the link, so that the key never goes to another address.
        let next_cursor = reply.headers.get(LINK).and_then(|link| {
            let query = link.to_str().ok()?.split_once('?')?.1.split_once('>')?.0;
            url::form_urlencoded::parse(query.as_bytes())
                .find(|(name, _)| name == "cursor")
                .map(|(_, cursor)| cursor.into_owned())
        });
        Ok(Page { items: reply.json()?, next_cursor })
    }

    /// The first `count` items, from as many pages as that takes. A cursor is left if more follow.
    pub async fn take(&self, count: usize) -> Result<Page<T>> {
        let mut taken = Page { items: Vec::new(), next_cursor: None };
        while taken.items.len() < count {
            let limit = u32::try_from(count - taken.items.len()).unwrap_or(PAGE_ITEMS).min(PAGE_ITEMS);
            let page = self.page(&PageQuery { limit: Some(limit), cursor: taken.next_cursor.clone() }).await?;
            taken.items.extend(page.items);
            let before = std::mem::replace(&mut taken.next_cursor, page.next_cursor);
            if taken.next_cursor.is_none() || taken.next_cursor == before {
                break;
            }
        }
        Ok(taken)
    }

    /// Every item.
    pub async fn all(&self) -> Result<Vec<T>> {
        Ok(self.take(usize::MAX).await?.items)
    }
}
