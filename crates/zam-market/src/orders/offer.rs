//! One version of a listing, ready to be ordered. A cached offer may be stale: admission compares its version.

use std::sync::Arc;

use quick_cache::Weighter;
use quick_cache::sync::Cache;
use zam_core::{ListingRef, Millicents, ProviderId, WalletId};
use zam_wire::{ErrorCode, RawJson};

use super::seller::{Endpoint, Prepared};
use crate::needs::OrderCreate;
use crate::providers::Record;
use crate::{Error, Market, Permit, Result};

const CACHE_BYTES: u64 = 32 << 20;
const BYTES_BESIDE_CONTRACT: usize = 2048;

pub(super) struct Offer {
    pub id: ProviderId,
    pub seller_id: WalletId,
    pub version: i64,
    pub price: Millicents,
    pub has_quota: bool,
    published: bool,
    endpoint: Option<Arc<Endpoint>>,
    bytes: usize,
}

pub(super) struct Offers(Cache<ListingRef, Arc<Offer>, BySize>);

#[derive(Clone)]
struct BySize;

impl Weighter<ListingRef, Arc<Offer>> for BySize {
    fn weight(&self, _: &ListingRef, offer: &Arc<Offer>) -> u64 {
        offer.bytes as u64
    }
}

impl Default for Offers {
    fn default() -> Self {
        Self(Cache::with_weighter(1024, CACHE_BYTES, BySize))
    }
}

impl Offers {
    pub fn cached(&self, name: &ListingRef) -> Option<Arc<Offer>> {
        self.0.get(name)
    }
}

pub(super) fn not_on_sale() -> Error {
    Error::not_found("published listing")
}

pub(super) fn no_contract() -> Error {
    Error::new(ErrorCode::NoRunContract, "This listing has no run contract, so there is nothing to call.")
}

impl Market {
    pub(super) async fn load_offer(&self, name: &ListingRef) -> Result<Arc<Offer>> {
        let wanted = name.clone();
        let record = self.store.read(move |db| Record::load(db, &wanted)).await?.ok_or_else(not_on_sale)?;
        let offer = Arc::new(Offer {
            id: record.row.id,
            seller_id: record.row.wallet_id,
            version: record.row.version,
            price: record.row.price_millicents,
            has_quota: record.row.limit_calls.is_some(),
            published: record.is_on_sale(),
            endpoint: Endpoint::of(&record, &self.vault)?.map(Arc::new),
            bytes: BYTES_BESIDE_CONTRACT + record.contract.map_or(0, |contract| contract.bytes()),
        });
        self.desk.offers.0.insert(name.clone(), Arc::clone(&offer));
        Ok(offer)
    }

    /// Of a listing in any state, so that a front door reads a repeated order as it read the first.
    pub async fn input_schema(&self, _: &Permit<OrderCreate>, name: ListingRef) -> Result<Option<String>> {
        let record = self.store.read(move |db| Record::load(db, &name)).await?;
        Ok(record.and_then(|record| record.contract?.input_schema))
    }

    /// Checks a buyer's input against an offer, and readies the call.
    pub(super) async fn prepare(&self, offer: &Offer, buyer: WalletId, input: &RawJson) -> Result<Prepared> {
        if !offer.published {
            return Err(not_on_sale());
        }
        let endpoint = offer.endpoint.as_ref().ok_or_else(no_contract)?;
        self.prepare_call(endpoint, buyer, input).await
    }
}
