//! Roll-ups: how often each thing happened to a listing in each hour, and to each of its buyers.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary, Integer, Text};
use zam_core::{ProviderId, Timestamp, WalletId};

use crate::schema::{buyer_tallies, tallies};
use crate::sql::bulk_write::bulk_insert;
use crate::sql::{load_by_keys, load_by_pairs};
use crate::{BulkWrite, Db, ListingAndBuyer, Result, Tx};

/// The `hour` of the rows that hold the sum of all hours that are kept.
pub const ALL_HOURS: Timestamp = Timestamp(0);

#[derive(Debug, Clone, Copy, Queryable, Selectable)]
#[diesel(table_name = tallies)]
pub struct StatsRow {
    pub provider_id: ProviderId,
    pub hour: Timestamp,
    pub bucket: i32,
    pub amount: i64,
}

/// How one buyer's calls to a listing went.
#[derive(Debug, Clone, Queryable)]
pub struct BuyerTally {
    pub provider_id: ProviderId,
    pub buyer_id: WalletId,
    /// JSON.
    pub days: String,
    /// When the first of the days no longer counts.
    pub expires_at: Timestamp,
}

impl Db {
    pub fn buyer_tallies(&mut self, pairs: &[ListingAndBuyer]) -> Result<Vec<BuyerTally>> {
        Ok(load_by_pairs!(self, "buyer_tallies", "days, expires_at", (Text, BigInt), pairs))
    }

    pub fn expired_buyer_tallies(&mut self, now: Timestamp, limit: i64) -> Result<Vec<ListingAndBuyer>> {
        let expired = buyer_tallies::table.filter(buyer_tallies::expires_at.le(now)).limit(limit);
        Ok(expired.select((buyer_tallies::provider_id, buyer_tallies::buyer_id)).load(&mut self.conn)?)
    }

    pub fn stats_since(&mut self, provider: ProviderId, time: Timestamp) -> Result<Vec<StatsRow>> {
        let recent = tallies::table.filter(tallies::provider_id.eq(provider)).filter(tallies::hour.gt(time));
        Ok(recent.select(StatsRow::as_select()).load(&mut self.conn)?)
    }

    pub fn stats_totals(&mut self, providers: &[ProviderId]) -> Result<Vec<StatsRow>> {
        let sums = tallies::table.filter(tallies::hour.eq(ALL_HOURS));
        Ok(load_by_keys!(self, sums.select(StatsRow::as_select()), tallies::provider_id, providers))
    }

    pub fn stats_until(&mut self, time: Timestamp, limit: i64) -> Result<Vec<StatsRow>> {
        let old = tallies::table.filter(tallies::hour.gt(ALL_HOURS)).filter(tallies::hour.le(time));
        Ok(old.limit(limit).select(StatsRow::as_select()).load(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub fn delete_buyer_tally(&mut self, pair: ListingAndBuyer) -> Result<()> {
        diesel::delete(buyer_tallies::table.find(pair)).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn remove_empty_stats(&mut self, providers: &[ProviderId]) -> Result<()> {
        let empty = tallies::table.filter(tallies::provider_id.eq_any(providers)).filter(tallies::amount.eq(0));
        diesel::delete(empty).execute(&mut self.conn)?;
        Ok(())
    }
}

impl<'a> BulkWrite<'a> {
    /// Hold the treasury's lock, since each row was read before it was changed.
    pub fn save_buyer_tallies(mut self, rows: &'a [BuyerTally]) -> Result<Self> {
        bulk_insert!(
            self, rows, "buyer_tallies (provider_id, buyer_id, days, expires_at)", "?, ?, ?, ?",
            "ON CONFLICT (provider_id, buyer_id) DO UPDATE SET days = excluded.days, expires_at = excluded.expires_at",
            |row| [Binary: row.provider_id, Binary: row.buyer_id, Text: &row.days, BigInt: row.expires_at]
        )
    }

    /// Adds each amount to its row, which may be named once. Hold the treasury's lock, or two nodes could deadlock.
    pub fn add_stats(mut self, rows: &'a [StatsRow]) -> Result<Self> {
        bulk_insert!(
            self, rows, "tallies (provider_id, hour, bucket, amount)", "?, ?, ?, ?",
            "ON CONFLICT (provider_id, hour, bucket) DO UPDATE SET amount = tallies.amount + excluded.amount",
            |row| [Binary: row.provider_id, BigInt: row.hour, Integer: row.bucket, BigInt: row.amount]
        )
    }
}
