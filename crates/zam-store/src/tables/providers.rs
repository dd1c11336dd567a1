//! Providers, which are also the listings, with their contracts and controls.

use std::time::Duration;

use diesel::prelude::*;
use zam_core::Quota;
use zam_core::health::Probes;
use zam_core::{
    BodyEncoding, DeliveryMode, ListingRef, Method, Millicents, ProviderId, ProviderState, Timestamp, WalletId, Zid,
};

use crate::schema::{contracts, invocation_counts, provider_controls, providers, wallets};
use crate::sql::load_by_keys;
use crate::{Db, PageRange, Result, Tx};

#[derive(Debug, Clone, PartialEq, Eq, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = providers, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct ProviderRow {
    pub id: ProviderId,
    pub wallet_id: WalletId,
    /// Rises with every change but those of health, so that a copy can be known to be stale.
    pub version: i64,
    pub state: ProviderState,
    pub limit_calls: Option<i64>,
    pub limit_period_seconds: Option<i64>,
    pub zid: Zid,
    /// False for a draft, which is only a listing so far.
    pub has_provider: bool,
    /// False for a provider until its first review passes.
    pub has_listing: bool,
    pub start_paused: bool,
    pub price_millicents: Millicents,
    pub strict_output: bool,
    #[diesel(embed)]
    pub health: ProviderHealth,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    pub sealed_secret: Option<Vec<u8>>,
    /// Takes over at `next_secret_at`.
    pub sealed_next_secret: Option<Vec<u8>>,
    pub next_secret_at: Option<Timestamp>,
    pub suspended_reason: Option<String>,
    pub rejection_reason: Option<String>,
    /// A JSON array.
    pub review_checks: String,
    pub title: String,
    pub category: Option<String>,
    /// A JSON array of strings.
    pub tags: String,
    /// Two JSON arrays in one: the names of the headers, and those of the query values.
    pub credential_names: String,
    /// A JSON object, sealed.
    pub sealed_headers: Option<Vec<u8>>,
    pub description: Option<String>,
    /// A JSON object, sealed.
    pub sealed_query: Option<Vec<u8>>,
    /// A JSON object.
    pub metering: Option<String>,
    /// A JSON array.
    pub example_queries: String,
}

/// What the probes have found.
#[derive(Debug, Clone, Default, PartialEq, Eq, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = providers, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct ProviderHealth {
    pub probes: Probes,
    pub health_checked_at: Option<Timestamp>,
    pub health_reason: Option<String>,
}

/// What few providers have, and so has a table of its own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Queryable, Selectable, Insertable)]
#[diesel(table_name = provider_controls, treat_none_as_default_value = false)]
pub struct ProviderControls {
    pub awaiting_approval: bool,
    pub buyer_limit_calls: Option<i64>,
    pub buyer_limit_seconds: Option<i64>,
}

/// The URLs that a provider has the marketplace call.
#[derive(Debug, Queryable)]
pub struct ProviderUrls {
    pub id: ProviderId,
    pub wallet_id: WalletId,
    pub endpoint: String,
    pub health_endpoint: Option<String>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct ProviderFilter {
    pub awaiting_approval: bool,
    pub wallet: Option<WalletId>,
    pub providers_only: bool,
    pub listings_only: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Queryable, Selectable, Insertable)]
#[diesel(table_name = contracts, treat_none_as_default_value = false)]
pub struct ContractRow {
    pub provider_id: ProviderId,
    pub method: Method,
    pub endpoint: String,
    pub health_endpoint: Option<String>,
    pub input_schema: Option<String>,
    pub output_schema: Option<String>,
    pub request_example: Option<String>,
    pub response_example: Option<String>,
    /// A JSON array, as are `form_fields` and `reserved_paths`.
    pub parameters: Option<String>,
    pub body_from: Option<String>,
    pub body_encoding: Option<BodyEncoding>,
    pub form_fields: Option<String>,
    /// A JSON object.
    pub fixed_input: Option<String>,
    pub content_type: Option<String>,
    pub mcp_tool: Option<String>,
    pub reserved_paths: Option<String>,
    pub delivery: Option<DeliveryMode>,
    pub timeout_seconds: Option<i64>,
    /// A JSON object.
    pub poll: Option<String>,
    pub cancellable: Option<bool>,
    pub max_result_bytes: Option<i64>,
}

impl ContractRow {
    pub fn bytes(&self) -> usize {
        let texts = [&self.input_schema, &self.output_schema, &self.request_example, &self.response_example];
        let mapping = [&self.parameters, &self.form_fields, &self.fixed_input, &self.reserved_paths];
        self.endpoint.len() + texts.into_iter().chain(mapping).flatten().map(String::len).sum::<usize>()
    }
}

/// What admitting an order must know about a listing at the moment of its commit.
#[derive(Debug, Clone, Copy, Queryable)]
pub struct ListingStatus {
    pub id: ProviderId,
    pub version: i64,
    pub seller_frozen: bool,
    limit_calls: Option<i64>,
    limit_period_seconds: Option<i64>,
    used: Option<i64>,
    since: Option<Timestamp>,
}

impl ListingStatus {
    pub fn quota(&self) -> Option<Quota> {
        let window = Duration::from_secs(self.limit_period_seconds?.unsigned_abs());
        let (used, since) = self.used.zip(self.since).unwrap_or_default();
        Some(Quota { calls: self.limit_calls?, window, used, since })
    }
}

impl Db {
    pub fn provider(&mut self, name: &ListingRef) -> Result<Option<ProviderRow>> {
        let all = providers::table.select(ProviderRow::as_select());
        Ok(match name {
            ListingRef::Id(id) => all.filter(providers::id.eq(id)).get_result(&mut self.conn),
            ListingRef::Zid(zid) => all.filter(providers::zid.eq(zid)).get_result(&mut self.conn),
        }
        .optional()?)
    }

    pub fn contract(&mut self, provider: ProviderId) -> Result<Option<ContractRow>> {
        Ok(contracts::table.find(provider).select(ContractRow::as_select()).get_result(&mut self.conn).optional()?)
    }

    pub fn provider_controls(&mut self, provider: ProviderId) -> Result<ProviderControls> {
        let own = provider_controls::table.find(provider).select(ProviderControls::as_select());
        Ok(own.get_result(&mut self.conn).optional()?.unwrap_or_default())
    }

    /// Of providers that are not archived, the newest first.
    pub fn provider_urls(&mut self, wallet: Option<WalletId>, range: PageRange) -> Result<Vec<ProviderUrls>> {
        let joined = providers::table.inner_join(contracts::table.on(contracts::provider_id.eq(providers::id)));
        let columns = (providers::id, providers::wallet_id, contracts::endpoint, contracts::health_endpoint);
        let mut query = joined.select(columns).filter(providers::state.ne(ProviderState::Archived)).into_boxed();
        if let Some(wallet) = wallet {
            query = query.filter(providers::wallet_id.eq(wallet));
        }
        let newest = query.filter(providers::id.lt(range.before::<ProviderId>())).order(providers::id.desc());
        Ok(newest.limit(range.rows).load(&mut self.conn)?)
    }

    pub fn provider_titles(&mut self, ids: &[ProviderId]) -> Result<Vec<(ProviderId, String)>> {
        Ok(load_by_keys!(self, providers::table.select((providers::id, providers::title)), providers::id, ids))
    }

    /// An id is returned as it is, without checking that it exists.
    pub fn provider_id(&mut self, name: &ListingRef) -> Result<Option<ProviderId>> {
        Ok(match name {
            ListingRef::Id(id) => Some(*id),
            ListingRef::Zid(zid) => providers::table
                .filter(providers::zid.eq(zid))
                .select(providers::id)
                .get_result(&mut self.conn)
                .optional()?,
        })
    }

    pub fn providers(&mut self, filter: ProviderFilter, range: PageRange) -> Result<Vec<ProviderRow>> {
        let mut query = providers::table.filter(providers::id.lt(range.before::<ProviderId>())).into_boxed();
        if let Some(wallet) = filter.wallet {
            query = query.filter(providers::wallet_id.eq(wallet));
        }
        if filter.awaiting_approval {
            let waiting = provider_controls::table.filter(provider_controls::awaiting_approval);
            query = query.filter(providers::id.eq_any(waiting.select(provider_controls::provider_id)));
            query = query.filter(providers::state.ne(ProviderState::Archived));
        }
        if filter.providers_only {
            query = query.filter(providers::has_provider);
        }
        if filter.listings_only {
            query = query.filter(providers::has_listing);
        }
        Ok(query.order(providers::id.desc()).limit(range.rows).select(ProviderRow::as_select()).load(&mut self.conn)?)
    }

    /// How many of a wallet's records are not archived.
    pub fn count_providers(&mut self, wallet: WalletId) -> Result<i64> {
        let own = providers::table.filter(providers::wallet_id.eq(wallet));
        Ok(own.filter(providers::state.ne(ProviderState::Archived)).count().get_result(&mut self.conn)?)
    }

    pub fn listing_statuses(&mut self, ids: &[ProviderId]) -> Result<Vec<ListingStatus>> {
        use providers::{id, limit_calls, limit_period_seconds, version};
        let (used, since) = (invocation_counts::used.nullable(), invocation_counts::since.nullable());
        let columns = (id, version, wallets::frozen, limit_calls, limit_period_seconds, used, since);
        let joined = providers::table.inner_join(wallets::table).left_join(invocation_counts::table);
        Ok(load_by_keys!(self, joined.select(columns), id, ids))
    }
}

impl Tx<'_> {
    pub fn insert_provider(&mut self, row: &ProviderRow) -> Result<()> {
        diesel::insert_into(providers::table).values(row).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn update_provider(&mut self, row: &ProviderRow) -> Result<()> {
        diesel::update(providers::table.find(row.id)).set(row).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn save_health(&mut self, provider: ProviderId, health: &ProviderHealth) -> Result<()> {
        diesel::update(providers::table.find(provider)).set(health).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn replace_controls(&mut self, provider: ProviderId, controls: &ProviderControls) -> Result<()> {
        diesel::delete(provider_controls::table.find(provider)).execute(&mut self.conn)?;
        if *controls != ProviderControls::default() {
            let row = (provider_controls::provider_id.eq(provider), controls);
            diesel::insert_into(provider_controls::table).values(row).execute(&mut self.conn)?;
        }
        Ok(())
    }

    pub fn replace_contract(&mut self, provider: ProviderId, contract: Option<&ContractRow>) -> Result<()> {
        diesel::delete(contracts::table.find(provider)).execute(&mut self.conn)?;
        if let Some(contract) = contract {
            diesel::insert_into(contracts::table).values(contract).execute(&mut self.conn)?;
        }
        Ok(())
    }
}
