//! What tallies mean: each event's bucket, and the figures that follow from a set of buckets.

use std::cmp::Reverse;
use std::time::Duration;

use zam_core::ListingRef;
use zam_store::{Db, StatsRow, WeeklyStats};
use zam_wire::{Hour, Stats};

use super::listings::find;
use crate::{Market, Result};

pub(super) const KEPT: Duration = Duration::from_secs(7 * 86_400);

// These numbers are stored. A bucket from 0 up holds completed calls, and is their time in milliseconds, rounded.
const FAILED_CALL: i32 = -1;
const PASSED_PROBE: i32 = -2;
const FAILED_PROBE: i32 = -3;
/// With five significant bits, a time is off by at most 3%, and a few hundred buckets cover every time.
const SIGNIFICANT_BITS: u32 = 5;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Event {
    Completed(Duration),
    Failed,
    Probe { passed: bool },
}

impl Event {
    pub(super) fn bucket(self) -> i32 {
        match self {
            Self::Completed(time) => {
                let millis = i32::try_from(time.as_millis()).unwrap_or(i32::MAX);
                let dropped = (i32::BITS - millis.leading_zeros()).saturating_sub(SIGNIFICANT_BITS);
                (millis >> dropped << dropped) | (1 << dropped >> 1)
            }
            Self::Failed => FAILED_CALL,
            Self::Probe { passed: true } => PASSED_PROBE,
            Self::Probe { passed: false } => FAILED_PROBE,
        }
    }
}

pub(super) fn is_call(bucket: i32) -> bool {
    bucket >= FAILED_CALL
}

fn count(tallies: &[StatsRow], bucket: impl Fn(i32) -> bool) -> i64 {
    tallies.iter().filter(|tally| bucket(tally.bucket)).map(|tally| tally.amount).sum()
}

/// `tallies` are in the order of their buckets.
pub(super) fn summary(tallies: &[StatsRow]) -> WeeklyStats {
    let (successes, mut seen) = (count(tallies, |bucket| bucket >= 0), 0);
    let median = tallies.iter().filter(|tally| tally.bucket >= 0 && tally.amount > 0).find(|tally| {
        seen += tally.amount;
        seen * 2 >= successes
    });
    WeeklyStats { orders: count(tallies, is_call), successes, median_ms: median.map(|tally| tally.bucket.into()) }
}

pub(super) fn view(week: WeeklyStats) -> Stats {
    let success_rate = (week.orders > 0).then(|| week.successes as f64 / week.orders as f64);
    Stats { orders: week.orders, success_rate, median_ms: week.median_ms }
}

impl Market {
    /// The hours of the last seven days in which anything happened, newest first.
    pub async fn history(&self, name: ListingRef) -> Result<Vec<Hour>> {
        let since = self.clock.now() - KEPT;
        let read = move |db: &mut Db| -> Result<_> {
            let id = find(db, &name)?.row.id;
            Ok(db.stats_since(id, since)?)
        };
        let mut tallies = self.store.read(read).await?;
        tallies.sort_unstable_by_key(|tally| (Reverse(tally.hour), tally.bucket));
        let hour = |tallies: &[StatsRow]| {
            let Stats { orders, success_rate, median_ms } = view(summary(tallies));
            let (probes, probes_passed) =
                (count(tallies, |bucket| !is_call(bucket)), count(tallies, |bucket| bucket == PASSED_PROBE));
            Some(Hour { hour: tallies.first()?.hour, orders, success_rate, median_ms, probes, probes_passed })
        };
        Ok(tallies.chunk_by(|one, other| one.hour == other.hour).filter_map(hour).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_times_are_exact_and_long_ones_close() {
        let buckets = [0, 31, 32, 1000, 30_000].map(|millis| Event::Completed(Duration::from_millis(millis)).bucket());
        assert_eq!(buckets, [0, 31, 33, 1008, 30_208]);
    }
}
