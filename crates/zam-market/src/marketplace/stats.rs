//! What the statistics count: the bucket of each event, and the figures that follow from a set of buckets.

use std::cmp::Reverse;
use std::time::Duration;

use zam_core::Millicents;
use zam_store::{StatsRow, WeeklyStats};
use zam_wire::{Hour, Stats};

pub(super) const KEPT: Duration = Duration::from_secs(7 * 86_400);

// These numbers are stored. A bucket from 0 up holds completed calls, and is their time in milliseconds, rounded.
const FAILED_CALL: i32 = -1;
const PASSED_PROBE: i32 = -2;
const FAILED_PROBE: i32 = -3;
const REFUSED_CALL: i32 = -4;
// These three are sums over the buyers, for the whole week alone.
pub(super) const PAYING_BUYERS: i32 = -5;
pub(super) const WEIGHT: i32 = -6;
pub(super) const WEIGHTED_SUCCESSES: i32 = -7;
pub(super) const WEIGHT_OF_AN_ORDER: i64 = 1000;
/// A bucket from here down holds metered orders, and is this number less their charge, rounded to three digits.
const NO_CHARGE: i32 = -100;
/// With five significant bits, a time is off by at most 3%, and a few hundred buckets cover every time.
const SIGNIFICANT_BITS: u32 = 5;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Event {
    Completed {
        time: Duration,
        is_paid: bool,
    },
    /// Counted beside `Completed`, for a metered order.
    Charged(Millicents),
    Failed,
    /// The seller answered with a 4xx.
    Refused,
    Probe {
        passed: bool,
    },
}

impl Event {
    pub(super) fn bucket(self) -> i32 {
        match self {
            Self::Completed { time, .. } => {
                let millis = i32::try_from(time.as_millis()).unwrap_or(i32::MAX);
                let dropped = (i32::BITS - millis.leading_zeros()).saturating_sub(SIGNIFICANT_BITS);
                (millis >> dropped << dropped) | (1 << dropped >> 1)
            }
            Self::Charged(Millicents(charge)) => {
                let unit = 10_i64.pow(charge.checked_ilog10().unwrap_or(0).saturating_sub(2));
                NO_CHARGE.saturating_sub(i32::try_from((charge + unit / 2) / unit * unit).unwrap_or(i32::MAX))
            }
            Self::Failed => FAILED_CALL,
            Self::Refused => REFUSED_CALL,
            Self::Probe { passed: true } => PASSED_PROBE,
            Self::Probe { passed: false } => FAILED_PROBE,
        }
    }
}

pub(super) fn is_probe(bucket: i32) -> bool {
    matches!(bucket, PASSED_PROBE | FAILED_PROBE)
}

fn is_call(bucket: i32) -> bool {
    bucket >= FAILED_CALL
}

fn count(rows: &[StatsRow], bucket: impl Fn(i32) -> bool) -> i64 {
    rows.iter().filter(|row| bucket(row.bucket)).map(|row| row.amount).sum()
}

/// `rows` are in the order of their buckets.
pub(super) fn summary(rows: &[StatsRow]) -> WeeklyStats {
    let charges = rows.iter().rev().filter(|row| row.bucket <= NO_CHARGE);
    let (sum, calls) = (|wanted| count(rows, |bucket| bucket == wanted), count(rows, is_call));
    // An hour has no weights, and nor have the calls that an older release counted.
    let (successes, of) = if sum(WEIGHT) > 0 {
        (sum(WEIGHTED_SUCCESSES), sum(WEIGHT))
    } else {
        (count(rows, |bucket| bucket >= 0), calls)
    };
    let if_called = |amount| if calls > 0 { amount } else { 0 };
    WeeklyStats {
        orders: calls + sum(REFUSED_CALL),
        buyers: if_called(sum(PAYING_BUYERS)),
        refused: sum(REFUSED_CALL),
        weight: if_called(sum(WEIGHT) / WEIGHT_OF_AN_ORDER),
        success_rate: (calls > 0).then(|| successes as f64 / of as f64),
        median_ms: median(rows.iter().filter(|row| row.bucket >= 0)).map(i64::from),
        median_charge_millicents: median(charges).map(|bucket| Millicents((NO_CHARGE - bucket).into())),
    }
}

fn median<'a>(mut rows: impl Iterator<Item = &'a StatsRow> + Clone) -> Option<i32> {
    let (total, mut seen) = (rows.clone().map(|row| row.amount).sum::<i64>(), 0);
    let middle = rows.find(|row| {
        seen += row.amount;
        row.amount > 0 && seen * 2 >= total
    });
    middle.map(|row| row.bucket)
}

pub(super) fn view(week: WeeklyStats) -> Stats {
    let WeeklyStats { orders, buyers, refused, success_rate, median_ms, median_charge_millicents, .. } = week;
    Stats { orders, buyers, refused, success_rate, median_ms, median_charge_millicents }
}

/// One entry for each hour, newest first.
pub(super) fn by_hour(mut rows: Vec<StatsRow>) -> Vec<Hour> {
    rows.sort_unstable_by_key(|row| (Reverse(row.hour), row.bucket));
    let hour = |rows: &[StatsRow]| {
        let WeeklyStats { orders, refused, success_rate, median_ms, .. } = summary(rows);
        let (probes, probes_passed) = (count(rows, is_probe), count(rows, |bucket| bucket == PASSED_PROBE));
        Some(Hour { hour: rows.first()?.hour, orders, refused, success_rate, median_ms, probes, probes_passed })
    };
    rows.chunk_by(|one, other| one.hour == other.hour).filter_map(hour).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_times_are_exact_and_long_ones_close() {
        let buckets = [0, 31, 32, 1000, 30_000]
            .map(|millis| Event::Completed { time: Duration::from_millis(millis), is_paid: true }.bucket());
        assert_eq!(buckets, [0, 31, 33, 1008, 30_208]);
    }
}
