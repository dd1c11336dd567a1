//! What anyone may read without a key: the published listings.

use zam_core::{ListingRef, ProviderState};
use zam_store::Db;
use zam_wire::{Health, MarketListing, MarketQuery, Page, PageQuery};

use crate::providers::{Record, public_contract, with_contracts};
use crate::{Error, Market, Result, paging};

impl Market {
    pub async fn market_listing(&self, name: ListingRef) -> Result<MarketListing> {
        let read = move |db: &mut Db| {
            let missing = || Error::not_found("published listing");
            let record = Record::load(db, &name)?.filter(|record| record.row.state == ProviderState::Published);
            let record = record.ok_or_else(missing)?;
            let seller =
                db.wallet(record.row.wallet_id)?.filter(|seller| !seller.balance.frozen).ok_or_else(missing)?;
            view(record, seller.address)
        };
        self.store.read(read).await
    }

    pub async fn search(&self, query: MarketQuery, page: PageQuery) -> Result<Page<MarketListing>> {
        let span = paging::span(&page)?;
        let read = move |db: &mut Db| {
            let found = paging::page(db.published(span)?, span, |(row, _)| row.id.0);
            if query.include_run_contract != Some(true) {
                return found.try_map(|(row, address)| view(Record { row, contract: None }, address));
            }
            let found = with_contracts(db, found, |(row, _)| row, |(row, _)| row.id.to_string())?;
            found.try_map(|((row, address), contract)| view(Record { row, contract }, address))
        };
        self.store.read(read).await
    }
}

fn view(record: Record, seller_address: String) -> Result<MarketListing> {
    let tags = record.tags()?;
    let Record { row, contract } = record;
    Ok(MarketListing {
        id: row.id,
        zid: row.zid,
        title: row.title,
        description: row.description,
        category: row.category,
        tags,
        price: row.price_millicents.into(),
        price_millicents: row.price_millicents,
        strict_output: row.strict_output,
        seller_address,
        health: Health { status: row.health_status, checked_at: row.health_checked_at },
        run_contract: contract.map(public_contract).transpose()?,
    })
}
