//! Roll-ups: how often each thing happened to a listing in each hour.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary, Integer};
use zam_core::{ProviderId, Timestamp};

use crate::schema::tallies;
use crate::sql::bulk_write::bulk_insert;
use crate::sql::load_by_keys;
use crate::{BulkWrite, Db, Result, Tx};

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

impl Db {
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
    pub fn remove_empty_stats(&mut self, providers: &[ProviderId]) -> Result<()> {
        let empty = tallies::table.filter(tallies::provider_id.eq_any(providers)).filter(tallies::amount.eq(0));
        diesel::delete(empty).execute(&mut self.conn)?;
        Ok(())
    }
}

impl<'a> BulkWrite<'a> {
    /// Adds each amount to its row, which may be named once. Hold the treasury's lock, or two nodes could deadlock.
    pub fn add_stats(mut self, rows: &'a [StatsRow]) -> Result<Self> {
        bulk_insert!(
            self, rows, "tallies (provider_id, hour, bucket, amount)", "?, ?, ?, ?",
            "ON CONFLICT (provider_id, hour, bucket) DO UPDATE SET amount = tallies.amount + excluded.amount",
            |row| [Binary: row.provider_id, BigInt: row.hour, Integer: row.bucket, BigInt: row.amount]
        )
    }
}
