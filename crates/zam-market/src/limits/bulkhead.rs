//! Gives each key its own few slots and its own queue for them, so that one slow key delays no other.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

pub(crate) struct Bulkhead<Key> {
    slots: usize,
    max_waiting: usize,
    /// For each key that has permits: its slots, and the number of those permits.
    keys: Mutex<HashMap<Key, (Arc<Semaphore>, usize)>>,
}

/// The right to wait for a slot, and then the slot. Dropping it frees both.
pub(crate) struct BulkheadPermit<Key: Copy + Eq + Hash> {
    bulkhead: Arc<Bulkhead<Key>>,
    key: Key,
    slots: Arc<Semaphore>,
    slot: Option<OwnedSemaphorePermit>,
}

impl<Key: Copy + Eq + Hash> Bulkhead<Key> {
    pub fn new(slots: usize, max_waiting: usize) -> Arc<Self> {
        Arc::new(Self { slots, max_waiting, keys: Mutex::default() })
    }

    /// Takes a slot if one is free. None if the key's queue is full.
    pub fn enter(self: &Arc<Self>, key: Key) -> Option<BulkheadPermit<Key>> {
        let mut keys = self.keys.lock();
        let (slots, permits) = keys.entry(key).or_insert_with(|| (Arc::new(Semaphore::new(self.slots)), 0));
        (*permits < self.slots + self.max_waiting).then(|| {
            *permits += 1;
            // A freed slot goes to the longest waiter first, so this cannot overtake anyone.
            let slot = Arc::clone(slots).try_acquire_owned().ok();
            BulkheadPermit { bulkhead: Arc::clone(self), key, slots: Arc::clone(slots), slot }
        })
    }
}

impl<Key: Copy + Eq + Hash> BulkheadPermit<Key> {
    pub fn has_slot(&self) -> bool {
        self.slot.is_some()
    }

    pub async fn wait_for_slot(&mut self) {
        if self.slot.is_none() {
            self.slot = Arc::clone(&self.slots).acquire_owned().await.ok();
        }
    }
}

impl<Key: Copy + Eq + Hash> Drop for BulkheadPermit<Key> {
    fn drop(&mut self) {
        self.slot = None;
        let mut keys = self.bulkhead.keys.lock();
        if let Some((slots, permits @ 2..)) = keys.remove(&self.key) {
            keys.insert(self.key, (slots, permits - 1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_queue_refuses_only_its_own_key_and_an_empty_one_is_forgotten() {
        let bulkhead = Bulkhead::new(2, 3);
        let permits: Vec<_> = (0..9).filter_map(|_| bulkhead.enter("slow")).collect();
        assert_eq!(permits.iter().map(BulkheadPermit::has_slot).collect::<Vec<_>>(), [true, true, false, false, false]);
        assert!(bulkhead.enter("other").unwrap().has_slot());
        drop(permits);
        assert!(bulkhead.keys.lock().is_empty());
    }
}
