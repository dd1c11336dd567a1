//! The catalog: one narrow row for each record, which every node's search index follows.
//!
//! Each write first takes the next change number, whose lock it keeps. So changes commit in the order of their numbers,
//! and writers of several rows cannot deadlock. Take that lock after the wallets' and the treasury's.

use diesel::dsl::{count_star, min};
use diesel::prelude::*;
use zam_core::{HealthStatus, Millicents, ProviderId, Zid};

use crate::engine::connection::on_either;
use crate::schema::{catalog, catalog_counter, contracts, provider_controls, providers, wallets};
use crate::sql::load_by_keys;
use crate::{Db, ProviderControls, ProviderRow, Result, Tx, WalletProfile};

const MAX_CATEGORIES: i64 = 500;

#[derive(Debug, Insertable, AsChangeset)]
#[diesel(table_name = catalog, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct CatalogRow<'a> {
    pub provider_id: ProviderId,
    /// Whether buyers can find it.
    pub listed: bool,
    pub price_millicents: Millicents,
    pub health: HealthStatus,
    pub category: Option<&'a str>,
    /// The same for all spellings of a category.
    pub category_key: Option<String>,
}

/// A listing's last seven days.
#[derive(Debug, Clone, Copy, Default, Queryable, Selectable, AsChangeset)]
#[diesel(table_name = catalog, treat_none_as_null = true)]
pub struct WeeklyStats {
    pub orders: i64,
    pub buyers: i64,
    pub refused: i64,
    /// The orders that the success rate rests on, of which only a few count for each buyer.
    pub weight: i64,
    pub success_rate: Option<f64>,
    pub median_ms: Option<i64>,
    pub median_charge_millicents: Option<Millicents>,
}

/// A listing that buyers can find.
#[derive(Debug, Queryable)]
pub struct Listed {
    pub row: ProviderRow,
    pub week: WeeklyStats,
    pub seller_address: String,
    pub profile: WalletProfile,
    pub endpoint: Option<String>,
    pub controls: Option<ProviderControls>,
}

/// A row as a search index takes it.
#[derive(Debug, Queryable, Selectable)]
#[diesel(table_name = catalog)]
pub struct CatalogChange {
    pub change: i64,
    pub seq: i64,
    pub provider_id: ProviderId,
    pub listed: bool,
    pub price_millicents: Millicents,
    pub health: HealthStatus,
    #[diesel(embed)]
    pub week: WeeklyStats,
    pub text_version: i64,
    pub embedded_with: String,
    pub vector: Option<Vec<u8>>,
}

/// All that a record is found by. The lists are JSON arrays.
#[derive(Debug, Queryable)]
pub struct CatalogText {
    pub id: ProviderId,
    pub text_version: i64,
    pub zid: Zid,
    pub title: String,
    pub description: Option<String>,
    pub category: Option<String>,
    pub tags: String,
    pub example_queries: String,
    pub input_schema: Option<String>,
    pub seller_address: String,
}

impl Db {
    /// Every change up to this number has been committed.
    pub fn last_catalog_change(&mut self) -> Result<i64> {
        Ok(catalog_counter::table.select(catalog_counter::last_change).get_result(&mut self.conn)?)
    }

    /// The rows that follow this change number and `seq`, in that order.
    pub fn catalog_changes(&mut self, (change, seq): (i64, i64), limit: i64) -> Result<Vec<CatalogChange>> {
        let rows =
            catalog::table.select(CatalogChange::as_select()).order((catalog::change, catalog::seq)).limit(limit);
        let same_change: Vec<_> =
            rows.filter(catalog::change.eq(change)).filter(catalog::seq.gt(seq)).load(&mut self.conn)?;
        Ok(if same_change.is_empty() {
            rows.filter(catalog::change.gt(change)).load(&mut self.conn)?
        } else {
            same_change
        })
    }

    pub fn catalog_texts(&mut self, ids: &[ProviderId]) -> Result<Vec<CatalogText>> {
        let joined = providers::table
            .inner_join(wallets::table)
            .inner_join(catalog::table.on(catalog::provider_id.eq(providers::id)))
            .left_join(contracts::table.on(contracts::provider_id.eq(providers::id)));
        let columns = (
            providers::id,
            catalog::text_version,
            providers::zid,
            providers::title,
            providers::description,
            providers::category,
            providers::tags,
            providers::example_queries,
            contracts::input_schema.nullable(),
            wallets::address,
        );
        Ok(load_by_keys!(self, joined.select(columns), providers::id, ids))
    }

    /// Listings whose text this model has not been given: new texts first, and the longest waiting of those first.
    pub fn not_embedded(&mut self, model: &str, limit: i64) -> Result<Vec<ProviderId>> {
        let listed = catalog::table.filter(catalog::listed).select(catalog::provider_id);
        let ids = listed.order((catalog::embedded_with, catalog::change)).limit(limit);
        // Unlike "is not equal", each of these is one range of the index.
        let before: Vec<_> = ids.filter(catalog::embedded_with.lt(model)).load(&mut self.conn)?;
        Ok(if before.is_empty() { ids.filter(catalog::embedded_with.gt(model)).load(&mut self.conn)? } else { before })
    }

    /// Those of these records that buyers can find, in no order.
    pub fn listed(&mut self, ids: &[ProviderId]) -> Result<Vec<Listed>> {
        let joined = providers::table
            .inner_join(wallets::table)
            .inner_join(catalog::table.on(catalog::provider_id.eq(providers::id)));
        let joined = joined
            .left_join(contracts::table.on(contracts::provider_id.eq(providers::id)))
            .left_join(provider_controls::table.on(provider_controls::provider_id.eq(providers::id)));
        Ok(load_by_keys!(
            self,
            joined.filter(catalog::listed).select((
                ProviderRow::as_select(),
                WeeklyStats::as_select(),
                wallets::address,
                WalletProfile::as_select(),
                contracts::endpoint.nullable(),
                Option::<ProviderControls>::as_select(),
            )),
            providers::id,
            ids
        ))
    }

    /// Each category's name and number of listings, the largest first.
    pub fn categories(&mut self) -> Result<Vec<(Option<String>, i64)>> {
        let named = catalog::table.filter(catalog::listed).filter(catalog::category_key.is_not_null());
        let counted = named.group_by(catalog::category_key).select((min(catalog::category), count_star()));
        Ok(counted.order((count_star().desc(), catalog::category_key)).limit(MAX_CATEGORIES).load(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub(crate) fn next_catalog_change(&mut self) -> Result<i64> {
        let counter = catalog_counter::last_change;
        diesel::update(catalog_counter::table).set(counter.eq(counter + 1)).execute(&mut self.conn)?;
        self.last_catalog_change()
    }

    /// `text_version` is a random number if anything has changed that the record is found by.
    pub fn save_in_catalog(&mut self, row: &CatalogRow<'_>, text_version: Option<i64>) -> Result<()> {
        let change = catalog::change.eq(self.next_catalog_change()?);
        let own = catalog::table.filter(catalog::provider_id.eq(row.provider_id));
        if on_either!(&mut self.conn, |conn| diesel::update(own).set((row, change)).execute(conn))? == 0 {
            diesel::insert_into(catalog::table).values((row, change)).execute(&mut self.conn)?;
        }
        if let Some(version) = text_version {
            let no_vector = (catalog::embedded_with.eq(""), catalog::vector.eq(None::<Vec<u8>>));
            diesel::update(own).set((catalog::text_version.eq(version), no_vector)).execute(&mut self.conn)?;
        }
        Ok(())
    }

    pub fn save_weekly_stats(&mut self, weeks: &[(ProviderId, WeeklyStats)]) -> Result<()> {
        if !weeks.is_empty() {
            let change = catalog::change.eq(self.next_catalog_change()?);
            for (provider, week) in weeks {
                diesel::update(catalog::table.filter(catalog::provider_id.eq(provider)))
                    .set((week, change))
                    .execute(&mut self.conn)?;
            }
        }
        Ok(())
    }

    /// Each vector comes with the version of the text that it is for, and is dropped if that has changed since.
    pub fn save_vectors(&mut self, model: &str, vectors: &[(ProviderId, i64, Option<Vec<u8>>)]) -> Result<()> {
        let change = catalog::change.eq(self.next_catalog_change()?);
        for (provider, version, vector) in vectors {
            let unchanged =
                catalog::table.filter(catalog::provider_id.eq(provider)).filter(catalog::text_version.eq(version));
            diesel::update(unchanged)
                .set((catalog::embedded_with.eq(model), catalog::vector.eq(vector), change))
                .execute(&mut self.conn)?;
        }
        Ok(())
    }
}
