//! Finds a wallet's own records. Another wallet's is not found.

use zam_core::{ListingRef, WalletId};
use zam_store::{ContractRow, Db, ProviderRow};
use zam_wire::{Page, PageQuery, Provider};

use super::Record;
use crate::needs::ProviderRead;
use crate::{Error, Market, Permit, Result, paging};

/// A page ends early once its contracts are this large.
const PAGE_BYTES: usize = 8 << 20;

impl Market {
    pub async fn provider(&self, permit: &Permit<ProviderRead>, name: ListingRef) -> Result<Provider> {
        let wallet = permit.key.wallet_id();
        self.store.read(move |db| owned(db, wallet, &name)).await?.provider_view(&self.vault)
    }

    pub async fn providers(&self, permit: &Permit<ProviderRead>, page: PageQuery) -> Result<Page<Provider>> {
        let (wallet, span) = (permit.key.wallet_id(), paging::span(&page)?);
        let read = move |db: &mut Db| {
            let rows = paging::page(db.providers_of(wallet, span)?, span, |row| row.id.0);
            with_contracts(db, rows, |row| row, |row| row.id.to_string())
        };
        self.store.read(read).await?.try_map(|(row, contract)| Record { row, contract }.provider_view(&self.vault))
    }
}

pub(super) fn owned(db: &mut Db, wallet: WalletId, name: &ListingRef) -> Result<Record> {
    let record = Record::load(db, name)?.filter(|record| record.row.wallet_id == wallet && record.row.has_provider);
    record.ok_or_else(|| Error::not_found("provider"))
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
