//! One version of a listing, ready to be ordered. A cached snapshot may be stale, so the commit compares its version.

use std::sync::Arc;

use quick_cache::Weighter;
use quick_cache::sync::Cache;
use zam_core::{ListingRef, Millicents, ProviderId, WalletId};
use zam_schema::Schema;
use zam_store::Store;
use zam_wire::ErrorCode;

use crate::providers::{Credentials, Record, header_map};
use crate::upstream::{Endpoint, Mapping, ResultGuard, secrets_in};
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
    is_on_sale: bool,
    endpoint: Option<Arc<Endpoint>>,
    bytes: usize,
}

impl ListingSnapshot {
    /// Fails if the listing cannot be ordered.
    pub fn endpoint(&self) -> Result<&Arc<Endpoint>> {
        if self.is_on_sale { self.endpoint.as_ref().ok_or_else(no_contract) } else { Err(not_on_sale()) }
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
            is_on_sale: record.is_on_sale(),
            endpoint: endpoint_of(&record, vault)?,
            bytes: BYTES_BESIDE_CONTRACT + record.contract.map_or(0, |contract| contract.bytes()),
        });
        self.0.insert(name.clone(), Arc::clone(&listing));
        Ok(listing)
    }
}

/// None for a record without a contract.
pub(super) fn endpoint_of(record: &Record, vault: &Vault) -> Result<Option<Arc<Endpoint>>> {
    let (Some(contract), row) = (record.run_contract()?, &record.row) else { return Ok(None) };
    let Credentials { headers, query } = record.credentials(vault)?;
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
