//! Wallets, keys and listings as the writer last saw them. Any of it may be out of date: the commit that rests on it
//! confirms it.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use quick_cache::sync::Cache;
use zam_core::{ApiKeyId, ProviderId, WalletId};
use zam_store::{Changes, Facts, KeyLimits, ListingStatus, Store, Subjects, WalletState};

const OF_EACH_KIND: usize = 20_000;
/// Nodes that keep outdating each other's memory thus waste one attempt for this many batches.
const BATCHES_AFTER_A_MISS: u32 = 16;

pub(super) struct Memory {
    balances: Cache<WalletId, WalletState>,
    grants: Cache<ApiKeyId, KeyLimits>,
    standings: Cache<ProviderId, ListingStatus>,
    batches_to_skip: AtomicU32,
}

impl Memory {
    /// None on SQLite, where a read is no round trip.
    pub fn for_store(store: &Store) -> Option<Self> {
        (!store.is_exclusive()).then(|| Self {
            balances: Cache::new(OF_EACH_KIND),
            grants: Cache::new(OF_EACH_KIND),
            standings: Cache::new(OF_EACH_KIND),
            batches_to_skip: AtomicU32::new(0),
        })
    }

    /// None unless all is known, and worth a try.
    pub fn recall(&self, subjects: &Subjects) -> Option<Facts> {
        if self.batches_to_skip.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok() {
            return None;
        }
        Some(Facts {
            balances: subjects.wallets.iter().map(|id| self.balances.get(id)).collect::<Option<_>>()?,
            grants: subjects.keys.iter().map(|id| self.grants.get(id)).collect::<Option<_>>()?,
            standings: subjects.listings.iter().map(|id| self.standings.get(id)).collect::<Option<_>>()?,
        })
    }

    pub fn note_miss(&self) {
        self.batches_to_skip.store(BATCHES_AFTER_A_MISS, Relaxed);
    }

    pub fn learn(&self, facts: &Facts) {
        facts.balances.iter().for_each(|balance| self.balances.insert(balance.id, *balance));
        facts.grants.iter().for_each(|limits| self.grants.insert(limits.id, *limits));
        facts.standings.iter().for_each(|standing| self.standings.insert(standing.id, *standing));
    }

    /// Keeps up the counts that a commit needs to be exact. A balance need only be enough.
    pub fn follow(&self, changes: &Changes<'_>) {
        for (id, budget) in &changes.budgets {
            if let Some(limits) = self.grants.get(id) {
                self.grants
                    .insert(*id, KeyLimits { spent_millicents: budget.spent, spent_since: budget.since, ..limits });
            }
        }
        for (id, quota) in &changes.quotas {
            if let Some(standing) = self.standings.get(id) {
                self.standings.insert(*id, standing.with_quota(quota));
            }
        }
    }
}
