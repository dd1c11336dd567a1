//! Shares a node's capacity for one kind of job among wallets, so that one wallet's slow targets delay no other's jobs.
//! Queues with due jobs are served in turn, each through its own index entries, so a long backlog costs others nothing.

use std::collections::HashMap;
use std::hash::Hash;

use indexmap::IndexSet;
use zam_core::WalletId;
use zam_store::JobQueue;

/// A wallet may run this many jobs even when others have used up the shared capacity.
const GUARANTEED_PER_WALLET: usize = 2;
/// The most jobs of one kind on a node, the guaranteed ones included.
const HARD_LIMIT: usize = 4096;
const QUEUES_AT_ONCE: usize = 256;

/// How many jobs of one kind may run at once on a node.
#[derive(Clone, Copy)]
pub(crate) struct JobLimits {
    pub shared: usize,
    pub per_wallet: usize,
    pub per_queue: usize,
}

pub(super) struct Scheduler {
    /// The queues that may have due jobs, the longest waiting first.
    due: IndexSet<JobQueue>,
    slots: Slots,
}

struct Slots {
    limits: JobLimits,
    total: usize,
    by_wallet: HashMap<WalletId, usize>,
    by_queue: HashMap<JobQueue, usize>,
}

impl Scheduler {
    pub fn new(limits: JobLimits) -> Self {
        let slots = Slots { limits, total: 0, by_wallet: HashMap::new(), by_queue: HashMap::new() };
        Self { due: IndexSet::new(), slots }
    }

    pub fn has_backlog(&self) -> bool {
        !self.due.is_empty()
    }

    pub fn mark_due(&mut self, queue: JobQueue) {
        self.due.insert(queue);
    }

    /// Takes slots for the next queues that have room, and removes those queues from the due ones.
    pub fn take_slots(&mut self) -> Vec<(JobQueue, i64)> {
        // Each queue gets one slot before any gets a second.
        let chosen = self.due.extract_if(.., |queue| self.slots.take(queue)).take(QUEUES_AT_ONCE);
        let mut chosen: Vec<_> = chosen.map(|queue| (queue, 1)).collect();
        for (queue, slots) in &mut chosen {
            while self.slots.take(queue) {
                *slots += 1;
            }
        }
        chosen
    }

    pub fn free_slot(&mut self, queue: &JobQueue) {
        self.slots.total -= 1;
        decrement(&mut self.slots.by_wallet, &queue.wallet_id);
        decrement(&mut self.slots.by_queue, queue);
    }
}

impl Slots {
    fn take(&mut self, queue: &JobQueue) -> bool {
        let of_wallet = self.by_wallet.get(&queue.wallet_id).copied().unwrap_or_default();
        let node_limit = if of_wallet < GUARANTEED_PER_WALLET { HARD_LIMIT } else { self.limits.shared };
        let fits = self.total < node_limit
            && of_wallet < self.limits.per_wallet
            && self.by_queue.get(queue).copied().unwrap_or_default() < self.limits.per_queue;
        if fits {
            self.total += 1;
            self.by_wallet.insert(queue.wallet_id, of_wallet + 1);
            *self.by_queue.entry(queue.clone()).or_default() += 1;
        }
        fits
    }
}

fn decrement<Key: Eq + Hash>(counts: &mut HashMap<Key, usize>, key: &Key) {
    if let Some((key, count @ 2..)) = counts.remove_entry(key) {
        counts.insert(key, count - 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wallets_that_use_up_the_shared_capacity_leave_each_other_wallet_its_guarantee() {
        let mut scheduler = Scheduler::new(JobLimits { shared: 12, per_wallet: 8, per_queue: 3 });
        let mut slots_for = |targets: usize| {
            let wallet_id = WalletId::generate();
            (0..targets).for_each(|target| scheduler.mark_due(JobQueue { wallet_id, target: target.to_string() }));
            scheduler.take_slots().into_iter().map(|(_, slots)| slots).collect::<Vec<_>>()
        };
        assert_eq!(slots_for(1), [3]);
        assert_eq!(slots_for(20), [1; 8]);
        assert_eq!(slots_for(20), [1; GUARANTEED_PER_WALLET]);
        assert_eq!(slots_for(1), [2]);
    }
}
