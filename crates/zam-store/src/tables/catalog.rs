//! The catalog: one narrow row for each record, with what searches filter and sort by, and its full-text terms.

use diesel::dsl::{count_star, min};
use diesel::prelude::*;
use diesel::sql_types::Text;
use zam_core::{HealthStatus, Millicents, ProviderId};

use crate::engine::connection::{AnyConnection, on_either};
use crate::engine::{full_text, search};
use crate::schema::{catalog, catalog_words, providers, wallets};
use crate::sql::bulk_write::bulk_insert;
use crate::sql::load_by_keys;
use crate::{BulkWrite, Db, Hit, ProviderRow, Result, Search, Tx};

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
    pub successes: i64,
    pub median_ms: Option<i64>,
    pub median_charge_millicents: Option<Millicents>,
}

/// A listing that buyers can find.
#[derive(Debug, Queryable)]
pub struct Listed {
    pub row: ProviderRow,
    pub week: WeeklyStats,
    pub seller_address: String,
}

impl Db {
    pub fn search(&mut self, wanted: Search<'_>) -> Result<Vec<Hit>> {
        Ok(match &mut self.conn {
            AnyConnection::Postgres(conn) => search::on_postgres(conn, wanted),
            AnyConnection::Sqlite(conn) => search::on_sqlite(conn, wanted),
        }?)
    }

    /// Up to `limit` of the indexed words that start so.
    pub fn words_from(&mut self, start: &str, limit: usize) -> Result<Vec<String>> {
        let (word, beyond) = (catalog_words::word, format!("{start}{}", char::MAX));
        let words = catalog_words::table.select(word).filter(word.ge(start)).filter(word.lt(beyond));
        Ok(words.limit(limit.try_into().unwrap_or(i64::MAX)).load(&mut self.conn)?)
    }

    /// Those of these records that buyers can find, in no order.
    pub fn listed(&mut self, ids: &[ProviderId]) -> Result<Vec<Listed>> {
        let joined = providers::table
            .inner_join(wallets::table)
            .inner_join(catalog::table.on(catalog::provider_id.eq(providers::id)));
        let found = joined.filter(catalog::listed);
        Ok(load_by_keys!(
            self,
            found.select((ProviderRow::as_select(), WeeklyStats::as_select(), wallets::address)),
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
    pub fn save_in_catalog(&mut self, row: &CatalogRow<'_>) -> Result<()> {
        let own = catalog::table.filter(catalog::provider_id.eq(row.provider_id));
        if on_either!(&mut self.conn, |conn| diesel::update(own).set(row).execute(conn))? == 0 {
            diesel::insert_into(catalog::table).values(row).execute(&mut self.conn)?;
        }
        Ok(())
    }

    /// Replaces the terms that a record is found by.
    pub fn save_terms(&mut self, provider: ProviderId, terms: &[String]) -> Result<()> {
        let seq =
            catalog::table.filter(catalog::provider_id.eq(provider)).select(catalog::seq).get_result(&mut self.conn)?;
        Ok(match &mut self.conn {
            AnyConnection::Postgres(conn) => full_text::index_postgres(conn, seq, terms),
            AnyConnection::Sqlite(conn) => full_text::index_sqlite(conn, seq, terms),
        }?)
    }

    pub fn save_weekly_stats(&mut self, provider: ProviderId, week: WeeklyStats) -> Result<()> {
        diesel::update(catalog::table.filter(catalog::provider_id.eq(provider))).set(week).execute(&mut self.conn)?;
        Ok(())
    }
}

impl<'a> BulkWrite<'a> {
    /// Give them in order, or two transactions with the same new words could wait for each other.
    pub fn add_words(mut self, rows: &'a [&str]) -> Result<Self> {
        bulk_insert!(self, rows, "catalog_words (word)", "?", "ON CONFLICT DO NOTHING", |word| [Text: *word])
    }
}
