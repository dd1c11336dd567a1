//! Counts calls and probes in memory, and adds them to the hourly roll-ups in the background, so that no order waits
//! for a statistic. A crash or an outage loses the counts of its last moments.

use std::collections::{BTreeMap, HashMap};
use std::mem::take;

use parking_lot::Mutex;
use zam_core::{HOUR, ProviderId, Timestamp, WalletId};
use zam_store::{ALL_HOURS, Db, ListingAndBuyer, StatsRow, Store, Tx};

use super::buyers::{self, Calls};
use super::stats::{self, Event};
use crate::Result;

const EXPIRED_AT_ONCE: i64 = 500;
const BUYERS_AT_ONCE: usize = 300;
/// With very many buyers, a write takes this share of them instead.
const TURNS_FOR_ALL_BUYERS: usize = 60;

type Slot = (ProviderId, Timestamp, i32);

#[derive(Default)]
pub(crate) struct StatsRollup(Mutex<Counted>);

#[derive(Default)]
struct Counted {
    events: HashMap<Slot, i64>,
    buyers: BTreeMap<ListingAndBuyer, Calls>,
    /// Where the next write goes on among the buyers.
    next_buyer: Option<ListingAndBuyer>,
}

impl Counted {
    /// Neighbours share pages of the table, so they are written together, and the rest go on counting until their turn.
    fn take_buyers(&mut self) -> BTreeMap<ListingAndBuyer, Calls> {
        let count = BUYERS_AT_ONCE.max(self.buyers.len() / TURNS_FOR_ALL_BUYERS);
        let later = self.next_buyer.iter().flat_map(|next| self.buyers.range(next..));
        let pairs: Vec<_> = later.chain(&self.buyers).take(count).map(|(pair, _)| *pair).collect();
        self.next_buyer = pairs.last().copied();
        pairs.iter().filter_map(|pair| self.buyers.remove_entry(pair)).collect()
    }
}

impl StatsRollup {
    /// A probe has no buyer.
    pub fn count(&self, provider: ProviderId, buyer: Option<WalletId>, event: Event, now: Timestamp) {
        let mut counted = self.0.lock();
        *counted.events.entry((provider, now.window_start(HOUR), event.bucket())).or_default() += 1;
        if let (Some(buyer), Event::Completed { .. } | Event::Failed) = (buyer, event) {
            counted.buyers.entry((provider, buyer)).or_default().count(event);
        }
    }

    pub async fn write_all(&self, store: &Store, now: Timestamp) -> Result<()> {
        self.write(store, now).await?;
        while !self.0.lock().buyers.is_empty() {
            self.write(store, now).await?;
        }
        Ok(())
    }

    pub async fn write(&self, store: &Store, now: Timestamp) -> Result<()> {
        let (events, mut buyers) = {
            let mut counted = self.0.lock();
            (take(&mut counted.events), counted.take_buyers())
        };
        let oldest = now - stats::KEPT;
        let is_idle = move |db: &mut Db| -> Result<_> {
            Ok(db.stats_until(oldest, 1)?.is_empty() && db.expired_buyer_tallies(now, 1)?.is_empty())
        };
        if events.is_empty() && buyers.is_empty() && store.read(is_idle).await? {
            return Ok(());
        }
        let commit = move |tx: &mut Tx<'_>| {
            tx.lock_treasury()?;
            let expired = tx.stats_until(oldest, EXPIRED_AT_ONCE)?;
            let removals = expired.iter().map(|old| ((old.provider_id, old.hour, old.bucket), -old.amount));
            let mut emptied: Vec<_> = expired.iter().map(|old| old.provider_id).collect();
            for pair in tx.expired_buyer_tallies(now, EXPIRED_AT_ONCE)? {
                buyers.entry(pair).or_default();
                emptied.push(pair.0);
            }
            let shares = buyers::update(tx, buyers, now)?.into_iter();
            let shares = shares.map(|(provider, bucket, change)| ((provider, ALL_HOURS, bucket), change));
            add(tx, events.into_iter().chain(removals).chain(shares))?;
            Ok(tx.remove_empty_stats(&emptied)?)
        };
        store.write(commit).await
    }
}

/// Changes the hours, their running sums, and the figures that the catalog shows.
fn add(tx: &mut Tx<'_>, changes: impl Iterator<Item = (Slot, i64)>) -> Result<()> {
    let mut amounts = BTreeMap::<Slot, i64>::new();
    for ((provider, hour, bucket), amount) in changes {
        for hour in std::iter::once(hour).chain((hour != ALL_HOURS && !stats::is_probe(bucket)).then_some(ALL_HOURS)) {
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
    Ok(tx.save_weekly_stats(&called.into_iter().zip(weeks).collect::<Vec<_>>())?)
}
