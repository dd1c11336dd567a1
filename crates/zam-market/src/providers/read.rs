//! Finds a wallet's own records. Another wallet's is not found.

use zam_core::{ListingRef, WalletId};
use zam_store::{ContractRow, Db, ProviderFilter, ProviderRow};
use zam_wire::{Listing, Page, PageQuery, Provider};

use super::Record;
use crate::auth::Key;
use crate::needs::{ListingRead, ProviderRead};
use crate::{Error, Market, Permit, Result, paging};

/// A page ends early once its contracts are this large.
const PAGE_BYTES: usize = 8 << 20;

/// Which routes can see a record. A draft is only a listing, and a new provider becomes one when it passes review.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    Provider,
    Listing,
    /// For the seller's tools, which also serve a draft.
    Either,
}

impl Market {
    pub async fn provider(&self, permit: &Permit<ProviderRead>, name: ListingRef) -> Result<Provider> {
        self.own_record(&permit.key, View::Provider, name).await?.provider_view()
    }

    pub async fn listing(&self, permit: &Permit<ListingRead>, name: ListingRef) -> Result<Listing> {
        self.own_record(&permit.key, View::Listing, name).await?.listing_view()
    }

    pub async fn providers(&self, permit: &Permit<ProviderRead>, page: PageQuery) -> Result<Page<Provider>> {
        let filter =
            ProviderFilter { wallet: Some(permit.key.wallet_id()), providers_only: true, ..ProviderFilter::default() };
        self.records(filter, page).await?.try_map(Record::provider_view)
    }

    pub async fn listings(&self, permit: &Permit<ListingRead>, page: PageQuery) -> Result<Page<Listing>> {
        let filter =
            ProviderFilter { wallet: Some(permit.key.wallet_id()), listings_only: true, ..ProviderFilter::default() };
        self.records(filter, page).await?.try_map(Record::listing_view)
    }

    pub(crate) async fn own_record(&self, key: &Key, view: View, name: ListingRef) -> Result<Record> {
        let wallet = key.wallet_id();
        self.store.read(move |db| owned(db, wallet, view, &name)).await
    }

    pub(crate) async fn records(&self, filter: ProviderFilter, page: PageQuery) -> Result<Page<Record>> {
        let range = paging::range(&page)?;
        let read = move |db: &mut Db| {
            let rows = paging::page(db.providers(filter, range)?, range, |row| row.id.0);
            let page = with_contracts(db, rows, |row| row, |row| row.id.to_string())?;
            page.try_map(|(row, contract)| Record::completed(db, row, contract))
        };
        self.store.read(read).await
    }
}

pub(super) fn owned(db: &mut Db, wallet: WalletId, view: View, name: &ListingRef) -> Result<Record> {
    let is_shown = |row: &ProviderRow| match view {
        View::Provider => row.has_provider,
        View::Listing => row.has_listing,
        View::Either => true,
    };
    let record = Record::load(db, name)?.filter(|record| record.row.wallet_id == wallet && is_shown(&record.row));
    record.ok_or_else(|| Error::not_found(if view == View::Listing { "listing" } else { "provider" }))
}

/// Adds each item's contract. If the page has to end early, `cursor` says where the next one starts.
pub(crate) fn with_contracts<Item>(
    db: &mut Db,
    page: Page<Item>,
    row: impl Fn(&Item) -> &ProviderRow,
    cursor: impl Fn(&Item) -> String,
) -> Result<Page<(Item, Option<ContractRow>)>> {
    let (mut filled, mut bytes) = (Page { items: Vec::new(), next_cursor: page.next_cursor }, 0);
    for item in page.items {
        if bytes > PAGE_BYTES {
            filled.next_cursor = filled.items.last().map(|(last, _)| cursor(last));
            break;
        }
        let contract = db.contract(row(&item).id)?;
        bytes += contract.as_ref().map_or(0, ContractRow::bytes);
        filled.items.push((item, contract));
    }
    Ok(filled)
}
