//! Each buyer's part in a listing's statistics. It is bounded, so that one wallet can neither buy nor spoil them.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use zam_core::{DAY, ProviderId, Timestamp};
use zam_store::{BuyerTally, ListingAndBuyer, Tx};

use super::stats::{self, Event};
use crate::Result;

/// A buyer with more orders than this counts as this many, at its own success rate.
const MOST_ORDERS: i64 = 10;

/// The calls that completed, those that failed, and those that were paid for. It is stored as an array.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Calls(i64, i64, i64);

impl Calls {
    pub fn count(&mut self, event: Event) {
        match event {
            Event::Completed { is_paid, .. } => self.add(Self(1, 0, is_paid.into())),
            Event::Failed => self.add(Self(0, 1, 0)),
            _ => {}
        }
    }

    fn add(&mut self, Self(completed, failed, paid): Self) {
        *self = Self(self.0 + completed, self.1 + failed, self.2 + paid);
    }
}

/// By the number of the day since 1970.
type Days = BTreeMap<i64, Calls>;

fn day_number(time: Timestamp) -> i64 {
    time.unix_seconds() / 86_400
}

/// A day counts until its last hour has left the statistics.
fn expiry(day: i64) -> Timestamp {
    Timestamp(day * 86_400_000) + DAY + stats::KEPT
}

/// What one buyer adds to each of its listing's sums.
fn share(days: &Days) -> [(i32, i64); 3] {
    let mut all = Calls::default();
    days.values().for_each(|calls| all.add(*calls));
    let (Calls(completed, failed, paid), scale) = (all, stats::WEIGHT_OF_AN_ORDER);
    let weight = (completed + failed).min(MOST_ORDERS) * scale;
    let successes = weight * completed / (completed + failed).max(1);
    [(stats::WEIGHT, weight), (stats::WEIGHTED_SUCCESSES, successes), (stats::PAYING_BUYERS, (paid > 0).into())]
}

/// Adds today's calls to the buyers' rows and drops their expired days. Gives the changes to the listings' sums.
pub(super) fn update(
    tx: &mut Tx<'_>,
    counted: BTreeMap<ListingAndBuyer, Calls>,
    now: Timestamp,
) -> Result<Vec<(ProviderId, i32, i64)>> {
    let stored = tx.buyer_tallies(&Vec::from_iter(counted.keys().copied()))?;
    let stored: HashMap<_, _> = stored.into_iter().map(|row| ((row.provider_id, row.buyer_id), row.days)).collect();
    let (mut rows, mut changes) = (Vec::new(), Vec::new());
    for (pair @ (provider_id, buyer_id), calls) in counted {
        let mut days: Days = stored.get(&pair).map(|days| serde_json::from_str(days)).transpose()?.unwrap_or_default();
        let before = share(&days);
        days.entry(day_number(now)).or_default().add(calls);
        days.retain(|day, Calls(completed, failed, _)| expiry(*day) > now && *completed + *failed > 0);
        changes.extend(
            before.into_iter().zip(share(&days)).map(|((bucket, old), (_, new))| (provider_id, bucket, new - old)),
        );
        match days.keys().next() {
            Some(first) => rows.push(BuyerTally {
                provider_id,
                buyer_id,
                expires_at: expiry(*first),
                days: serde_json::to_string(&days)?,
            }),
            None => tx.delete_buyer_tally(pair)?,
        }
    }
    tx.bulk_write().save_buyer_tallies(&rows)?.write()?;
    changes.retain(|(_, _, change)| *change != 0);
    Ok(changes)
}
