//! A listing as buyers see it, and facts about the market as a whole.

use zam_core::{CURRENCY, ListingRef};
use zam_store::{ContractRow, Db, Listed};
use zam_wire::{Category, Health, Hour, MarketInfo, MarketListing};

use super::stats;
use crate::providers::{public_contract, public_metering};
use crate::{Error, Market, Result};

impl Market {
    pub async fn market_listing(&self, name: ListingRef) -> Result<MarketListing> {
        let read = move |db: &mut Db| {
            let listed = find(db, &name)?;
            let contract = db.contract(listed.row.id)?;
            view(listed, contract)
        };
        self.store.read(read).await
    }

    /// The hours of the last seven days in which anything happened, newest first.
    pub async fn history(&self, name: ListingRef) -> Result<Vec<Hour>> {
        let since = self.clock.now() - stats::KEPT;
        let read = move |db: &mut Db| {
            let id = find(db, &name)?.row.id;
            Ok(stats::by_hour(db.stats_since(id, since)?))
        };
        self.store.read(read).await
    }

    pub async fn categories(&self) -> Result<Vec<Category>> {
        let counts = self.store.read(|db| db.categories()).await?;
        Ok(counts
            .into_iter()
            .map(|(name, listing_count)| Category { name: name.unwrap_or_default(), listing_count })
            .collect())
    }

    pub fn info(&self) -> MarketInfo {
        let rules = self.rules.clone();
        MarketInfo {
            name: rules.name,
            currency: CURRENCY.to_owned(),
            fee_bps: rules.fee_bps,
            deposit_url: rules.deposit_url,
            contact: rules.contact,
            search_by_meaning: self.search.embedder.is_some(),
        }
    }
}

pub(super) fn find(db: &mut Db, name: &ListingRef) -> Result<Listed> {
    let id = db.provider_id(name)?;
    db.listed(id.as_slice())?.pop().ok_or_else(|| Error::not_found("published listing"))
}

pub(crate) fn view(
    Listed { row, week, seller_address }: Listed,
    contract: Option<ContractRow>,
) -> Result<MarketListing> {
    Ok(MarketListing {
        id: row.id,
        zid: row.zid,
        title: row.title,
        description: row.description,
        category: row.category,
        tags: serde_json::from_str(&row.tags)?,
        example_queries: serde_json::from_str(&row.example_queries)?,
        price: row.price_millicents.into(),
        price_millicents: row.price_millicents,
        metering: public_metering(row.metering.as_deref())?,
        strict_output: row.strict_output,
        seller_address,
        health: Health { status: row.health.probes.status(), checked_at: row.health.health_checked_at },
        stats: stats::view(week),
        run_contract: contract.map(public_contract).transpose()?,
    })
}
