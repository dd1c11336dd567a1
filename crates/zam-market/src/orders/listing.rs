//! One version of a listing, ready to be ordered. A cached snapshot may be stale, so the commit compares its version.

use std::sync::Arc;
use std::time::Duration;

use quick_cache::Weighter;
use quick_cache::sync::Cache;
use zam_core::{DeliveryMode, ListingRef, Millicents, ProviderId, WalletId};
use zam_mapping::Mapping;
use zam_schema::Schema;
use zam_store::Store;
use zam_wire::{ErrorCode, Metering};

use super::agreement::Agreement;
use crate::providers::{Credentials, Record, header_map};
use crate::upstream::{Endpoint, ResultGuard, secrets_in};
use crate::vault::Vault;
use crate::{Error, Result};

const CACHE_BYTES: u64 = 32 << 20;
const BYTES_BESIDE_CONTRACT: usize = 2048;

pub(super) struct ListingSnapshot {
    pub id: ProviderId,
    pub seller_id: WalletId,
    pub version: i64,
    pub price: Millicents,
    pub has_quota: bool,
    pub buyer_limit: Option<(i64, Duration)>,
    metering: Option<Metering>,
    cancellable: bool,
    is_on_sale: bool,
    endpoint: Option<Arc<Endpoint>>,
    bytes: usize,
}

impl ListingSnapshot {
    /// Fails if the listing cannot be ordered.
    pub fn endpoint(&self) -> Result<&Arc<Endpoint>> {
        if self.is_on_sale { self.endpoint.as_ref().ok_or_else(no_contract) } else { Err(not_on_sale()) }
    }

    pub fn agreement(&self, fee_bps: u16, accepts_large_result: bool) -> Result<Agreement> {
        let endpoint = self.endpoint()?;
        Ok(Agreement {
            metering: self.metering.clone(),
            fee_bps: if self.metering.is_some() { fee_bps } else { 0 },
            delivery: Some(endpoint.delivery).filter(|delivery| *delivery != DeliveryMode::Reply),
            cancellable: self.cancellable,
            accepts_large_result: accepts_large_result && endpoint.max_result_bytes.is_some(),
        })
    }
}

pub(super) struct ListingCache(Cache<ListingRef, Arc<ListingSnapshot>, BySize>);

#[derive(Clone)]
struct BySize;

impl Weighter<ListingRef, Arc<ListingSnapshot>> for BySize {
    fn weight(&self, _: &ListingRef, listing: &Arc<ListingSnapshot>) -> u64 {
        listing.bytes as u64
    }
}

impl Default for ListingCache {
    fn default() -> Self {
        Self(Cache::with_weighter(1024, CACHE_BYTES, BySize))
    }
}

impl ListingCache {
    pub fn get(&self, name: &ListingRef) -> Option<Arc<ListingSnapshot>> {
        self.0.get(name)
    }

    pub async fn reload(&self, name: &ListingRef, store: &Store, vault: &Vault) -> Result<Arc<ListingSnapshot>> {
        let wanted = name.clone();
        let record = store.read(move |db| Record::load(db, &wanted)).await?.ok_or_else(not_on_sale)?;
        let listing = Arc::new(ListingSnapshot {
            id: record.row.id,
            seller_id: record.row.wallet_id,
            version: record.row.version,
            price: record.row.price_millicents,
            has_quota: record.row.limit_calls.is_some(),
            buyer_limit: record
                .controls
                .buyer_limit_calls
                .zip(record.controls.buyer_limit_seconds.map(|seconds| Duration::from_secs(seconds.unsigned_abs()))),
            is_on_sale: record.is_on_sale(),
            metering: record.metering()?,
            cancellable: record.contract.as_ref().is_some_and(|contract| contract.cancellable == Some(true)),
            endpoint: endpoint_of(&record, record.credentials(vault)?, vault)?,
            bytes: BYTES_BESIDE_CONTRACT + record.contract.map_or(0, |contract| contract.bytes()),
        });
        self.0.insert(name.clone(), Arc::clone(&listing));
        Ok(listing)
    }
}

/// None for a record without a contract.
pub(super) fn endpoint_of(
    record: &Record,
    Credentials { headers, query }: Credentials,
    vault: &Vault,
) -> Result<Option<Arc<Endpoint>>> {
    let (Some(contract), row) = (record.run_contract()?, &record.row) else { return Ok(None) };
    // A hand-written provider's service knows that it is resold, so its headers are not looked for in its results.
    let guarded = secrets_in(headers.0.iter().filter(|_| record.source.is_some()).chain(&query.0));
    let open = |sealed: &Option<Vec<u8>>| sealed.as_ref().map(|sealed| vault.open(row.id.0, sealed)).transpose();
    Ok(Some(Arc::new(Endpoint {
        zid: row.zid.clone(),
        seller_id: row.wallet_id,
        method: contract.method,
        mapping: Mapping::new(&contract, &query).map_err(Error::internal)?,
        mcp_tool: contract.mcp_tool,
        headers: header_map(&headers)?,
        guard: ResultGuard::new(&guarded),
        own_query: query.clone(),
        delivery: contract.delivery.unwrap_or(DeliveryMode::Reply),
        timeout: contract.timeout_seconds.map(|seconds| Duration::from_secs(seconds.into())),
        poll: contract.poll,
        max_result_bytes: contract.max_result_bytes.map(|bytes| bytes.try_into().unwrap_or(usize::MAX)),
        input_schema: contract.input_schema.map(|schema| Schema::new(schema.as_str())),
        output_schema: contract.output_schema.map(|schema| Schema::new(schema.as_str())),
        strict_output: row.strict_output,
        secret: open(&row.sealed_secret)?,
        next_secret: row.next_secret_at.zip(open(&row.sealed_next_secret)?),
    })))
}

pub(super) fn not_on_sale() -> Error {
    Error::not_found("published listing")
}

pub(super) fn no_contract() -> Error {
    Error::new(ErrorCode::NoRunContract, "This listing has no run contract, so there is nothing to call.")
}
