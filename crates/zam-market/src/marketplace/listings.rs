//! A listing as buyers see it, and facts about the market as a whole.

use url::Url;
use zam_core::{CURRENCY, CatalogMode, DAY, ListingRef, ReviewMode};
use zam_store::{ContractRow, Db, Listed};
use zam_wire::{Category, Health, Hour, MarketInfo, MarketListing, Seller};

use super::stats;
use crate::providers::{limit_view, origin_of, public_contract, public_metering};
use crate::{Error, Market, Result, Visitor};

impl Market {
    pub async fn market_listing(&self, _: &Visitor, name: ListingRef) -> Result<MarketListing> {
        let read = move |db: &mut Db| {
            let listed = find(db, &name)?;
            let contract = db.contract(listed.row.id)?;
            view(db, listed, contract)
        };
        self.store.read(read).await
    }

    /// The hours of the last seven days in which anything happened, newest first.
    pub async fn history(&self, _: &Visitor, name: ListingRef) -> Result<Vec<Hour>> {
        let since = self.clock.now() - stats::KEPT;
        let read = move |db: &mut Db| {
            let id = find(db, &name)?.row.id;
            Ok(stats::by_hour(db.stats_since(id, since)?))
        };
        self.store.read(read).await
    }

    pub async fn categories(&self, _: &Visitor) -> Result<Vec<Category>> {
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
            signup: Some(rules.signup),
            catalog: Some(if rules.is_for_members { CatalogMode::Members } else { CatalogMode::Public }),
            review: Some(if rules.listings.needs_approval { ReviewMode::Manual } else { ReviewMode::Automatic }),
            require_origin_proof: rules.listings.needs_origin_proof,
            retention_days: rules.retention.map(|time| time.div_duration_f64(DAY)),
            wallet_storage_bytes: rules.wallet_storage_bytes,
            dispute_days: rules.dispute_time.div_duration_f64(DAY),
            deposit_methods: rules.payments.deposit_methods(),
            payouts: Some(rules.payments.payouts),
            payout_hold_days: rules.payments.payout_hold.div_duration_f64(DAY),
        }
    }
}

pub(super) fn find(db: &mut Db, name: &ListingRef) -> Result<Listed> {
    let id = db.provider_id(name)?;
    db.listed(id.as_slice())?.pop().ok_or_else(|| Error::not_found("published listing"))
}

pub(crate) fn view(db: &mut Db, listed: Listed, contract: Option<ContractRow>) -> Result<MarketListing> {
    let Listed { row, week, seller_address, profile, endpoint, controls } = listed;
    let origin = endpoint.and_then(|url| Url::parse(&url).ok()).as_ref().map(origin_of);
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
        seller: Seller {
            address: seller_address.clone(),
            display_name: profile.display_name,
            website: profile.website,
        },
        seller_address,
        origin_verified: origin.map_or(Ok(false), |origin| db.is_origin_verified(row.wallet_id, &origin))?,
        buyer_limit: controls.and_then(|controls| limit_view(controls.buyer_limit_calls, controls.buyer_limit_seconds)),
        health: Health { status: row.health.probes.status(), checked_at: row.health.health_checked_at },
        stats: stats::view(week),
        run_contract: contract.map(public_contract).transpose()?,
    })
}
