//! Counts calls and probes in memory, and adds them to the hourly roll-ups in the background, so that no order waits
//! for a statistic. A crash or an outage loses the counts of its last moments.

use std::collections::{BTreeMap, HashMap};
use std::mem::take;
use std::time::Duration;

use parking_lot::Mutex;
use zam_core::{ProviderId, Timestamp};
use zam_store::{ALL_HOURS, Result, StatsRow, Store, Tx};

use super::stats::{self, Event};

const HOUR: Duration = Duration::from_secs(3600);
const EXPIRED_AT_ONCE: i64 = 500;

type Slot = (ProviderId, Timestamp, i32);

#[derive(Default)]
pub(crate) struct StatsRollup(Mutex<HashMap<Slot, i64>>);

impl StatsRollup {
    pub fn count(&self, provider: ProviderId, event: Event, now: Timestamp) {
        *self.0.lock().entry((provider, now.window_start(HOUR), event.bucket())).or_default() += 1;
    }

    pub async fn write(&self, store: &Store, now: Timestamp) -> Result<()> {
        let (counted, oldest) = (take(&mut *self.0.lock()), now - stats::KEPT);
        if counted.is_empty() && store.read(move |db| db.stats_until(oldest, 1)).await?.is_empty() {
            return Ok(());
        }
        let commit = move |tx: &mut Tx<'_>| {
            tx.lock_treasury()?;
            let expired = tx.stats_until(oldest, EXPIRED_AT_ONCE)?;
            let removals = expired.iter().map(|old| ((old.provider_id, old.hour, old.bucket), -old.amount));
            add(tx, counted.into_iter().chain(removals))?;
            tx.remove_empty_stats(&expired.iter().map(|old| old.provider_id).collect::<Vec<_>>())
        };
        store.write(commit).await
    }
}

/// Changes the hours, their running sums, and the figures that the catalog shows.
fn add(tx: &mut Tx<'_>, changes: impl Iterator<Item = (Slot, i64)>) -> Result<()> {
    let mut amounts = BTreeMap::<Slot, i64>::new();
    for ((provider, hour, bucket), amount) in changes {
        for hour in std::iter::once(hour).chain((!stats::is_probe(bucket)).then_some(ALL_HOURS)) {
            *amounts.entry((provider, hour, bucket)).or_default() += amount;
        }
    }
    let rows: Vec<_> = amounts
        .into_iter()
        .map(|((provider_id, hour, bucket), amount)| StatsRow { provider_id, hour, bucket, amount })
        .collect();
    tx.bulk_write().add_stats(&rows)?.write()?;

    let mut called: Vec<_> = rows.iter().filter(|row| row.hour == ALL_HOURS).map(|row| row.provider_id).collect();
    called.dedup();
    let mut sums = tx.stats_totals(&called)?;
    sums.sort_unstable_by_key(|sum| (sum.provider_id, sum.bucket));
    let weeks = sums.chunk_by(|one, other| one.provider_id == other.provider_id).map(stats::summary);
    tx.save_weekly_stats(&called.into_iter().zip(weeks).collect::<Vec<_>>())
}
