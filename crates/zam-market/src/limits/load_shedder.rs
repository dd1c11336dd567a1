//! Refuses new work when the queue for commits is too long. A burst may make a long queue. Once an item has waited long
//! in it, the node is overloaded, and the queue is kept short until the refusals stop.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use zam_core::WalletId;

use crate::{Error, Result};

const LONG_WAIT: Duration = Duration::from_millis(100);
/// More than one wallet's rate limit lets through at once.
const LONG_QUEUE: usize = 1024;
/// Enough to fill batches.
const SHORT_QUEUE: usize = 256;
/// How long after its last refusal a node lets bursts in again.
const RECOVERY: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(crate) struct LoadShedder(Mutex<Queue>);

#[derive(Default)]
struct Queue {
    /// When each item arrived, by its sequence number.
    waiting: BTreeMap<u64, Instant>,
    last_number: u64,
    wallets: HashMap<WalletId, usize>,
    short_until: Option<Instant>,
}

/// Counts one item as queued until it is dropped.
pub(crate) struct QueueEntry {
    shedder: Arc<LoadShedder>,
    number: u64,
    wallet: WalletId,
}

impl LoadShedder {
    /// Call it first, so that a refusal costs little.
    pub fn check(&self, wallet: WalletId, now: Instant) -> Result<()> {
        let mut queue = self.0.lock();
        let is_behind = queue.short_until.is_some_and(|until| now < until)
            || queue.waiting.values().next().is_some_and(|first| now > *first + LONG_WAIT);
        // For a wallet with nothing queued, the queue's length is the number of wallets in it. So a few wallets that
        // flood the node cannot get everyone else refused.
        let ahead = if queue.wallets.contains_key(&wallet) { queue.waiting.len() } else { queue.wallets.len() };
        if ahead >= if is_behind { SHORT_QUEUE } else { LONG_QUEUE } {
            queue.short_until = Some(now + RECOVERY);
            return Err(Error::overloaded("new orders"));
        }
        Ok(())
    }

    pub fn enqueue(self: &Arc<Self>, wallet: WalletId, now: Instant) -> QueueEntry {
        let mut queue = self.0.lock();
        queue.last_number += 1;
        let number = queue.last_number;
        queue.waiting.insert(number, now);
        *queue.wallets.entry(wallet).or_default() += 1;
        QueueEntry { shedder: Arc::clone(self), number, wallet }
    }
}

impl Drop for QueueEntry {
    fn drop(&mut self) {
        let mut queue = self.shedder.0.lock();
        queue.waiting.remove(&self.number);
        if let Some(count @ 2..) = queue.wallets.remove(&self.wallet) {
            queue.wallets.insert(self.wallet, count - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_let_in_but_a_flood_is_held_to_a_short_queue_until_it_ends() {
        let (shedder, start) = (Arc::new(LoadShedder::default()), Instant::now());
        let [crowd, newcomer] = [(); 2].map(|()| WalletId::generate());
        let order = |wallet, now| shedder.check(wallet, now).map(|()| shedder.enqueue(wallet, now));
        let send = |count, now| (0..count).filter_map(|_| order(crowd, now).ok()).collect::<Vec<_>>();

        let burst = send(2 * SHORT_QUEUE, start);
        assert_eq!(burst.len(), 2 * SHORT_QUEUE);
        let behind = start + 2 * LONG_WAIT;
        assert!(order(crowd, behind).is_err());
        drop(burst);

        let flood = send(LONG_QUEUE, behind);
        assert_eq!(flood.len(), SHORT_QUEUE);
        let settlements: Vec<_> = (0..LONG_QUEUE).map(|_| shedder.enqueue(crowd, behind)).collect();
        assert!(order(newcomer, behind).is_ok());
        drop((flood, settlements));
        let strangers: Vec<_> = (0..LONG_QUEUE).filter_map(|_| order(WalletId::generate(), behind).ok()).collect();
        assert_eq!(strangers.len(), SHORT_QUEUE);
        drop(strangers);

        assert_eq!(send(2 * LONG_QUEUE, behind + RECOVERY).len(), LONG_QUEUE);
        assert!(shedder.0.lock().wallets.is_empty());
    }
}
