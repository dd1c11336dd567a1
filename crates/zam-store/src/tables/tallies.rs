//! Roll-ups: how often each thing happened to a listing in each hour.

use diesel::prelude::*;
use zam_core::{ProviderId, Timestamp};

use crate::dialect::load_by_keys;
use crate::schema::tallies;
use crate::{Db, Result, Tx};

/// The `hour` of the rows that hold the sum of all hours that are kept.
pub const ALL_HOURS: Timestamp = Timestamp(0);

#[derive(Debug, Clone, Copy, Queryable, Selectable)]
#[diesel(table_name = tallies)]
pub struct Tally {
    pub provider_id: ProviderId,
    pub hour: Timestamp,
    pub bucket: i32,
    pub amount: i64,
}

impl Db {
    pub fn tallies_since(&mut self, provider: ProviderId, time: Timestamp) -> Result<Vec<Tally>> {
        let recent = tallies::table.filter(tallies::provider_id.eq(provider)).filter(tallies::hour.gt(time));
        Ok(recent.select(Tally::as_select()).load(&mut self.conn)?)
    }

    pub fn tally_sums(&mut self, providers: &[ProviderId]) -> Result<Vec<Tally>> {
        let sums = tallies::table.filter(tallies::hour.eq(ALL_HOURS));
        Ok(load_by_keys!(self, sums.select(Tally::as_select()), tallies::provider_id, providers))
    }

    pub fn tallies_until(&mut self, time: Timestamp, limit: i64) -> Result<Vec<Tally>> {
        let old = tallies::table.filter(tallies::hour.gt(ALL_HOURS)).filter(tallies::hour.le(time));
        Ok(old.limit(limit).select(Tally::as_select()).load(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub fn remove_empty_tallies(&mut self, providers: &[ProviderId]) -> Result<()> {
        let empty = tallies::table.filter(tallies::provider_id.eq_any(providers)).filter(tallies::amount.eq(0));
        diesel::delete(empty).execute(&mut self.conn)?;
        Ok(())
    }
}
