//! Who on this node is waiting for which order: long polls for its end, readers for its chunks, and tasks for its call slot.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use tokio::sync::OnceCell;
use tokio_util::sync::CancellationToken;
use zam_core::OrderId;
use zam_wire::{Order, RawJson};

use crate::upstream::ChunkLog;

#[derive(Default)]
pub(super) struct Waiters {
    /// For each order: what its long polls share, and how many they are.
    watched: Mutex<HashMap<OrderId, (Arc<Watched>, usize)>>,
    /// Pending orders that have a task on this node.
    queued: Mutex<HashSet<OrderId>>,
}

#[derive(Default)]
pub(super) struct Watched {
    /// One copy for all polls, since each may have to answer with the open order.
    pub input: OnceLock<Option<RawJson>>,
    pub has_ended: CancellationToken,
    /// The final order, which one poll reads for all.
    pub order: OnceCell<Order>,
    /// It stays empty unless this node receives the order's stream.
    pub chunks: Arc<ChunkLog>,
}

/// Watches an order until it is dropped. Make it before reading the order, so that an end between the two is not missed.
pub(super) struct Watch {
    waiters: Arc<Waiters>,
    id: OrderId,
    pub shared: Arc<Watched>,
}

/// Marks a pending order as having a task on this node, until it is dropped.
pub(super) struct Queued<'a>(&'a Waiters, OrderId);

impl Waiters {
    pub fn watch(self: &Arc<Self>, id: OrderId) -> Watch {
        let mut watched = self.watched.lock();
        let (shared, count) = watched.entry(id).or_default();
        *count += 1;
        Watch { waiters: Arc::clone(self), id, shared: Arc::clone(shared) }
    }

    pub fn watched_orders(&self) -> Vec<OrderId> {
        self.watched.lock().keys().copied().collect()
    }

    /// Call it once the order's end is committed.
    pub fn wake(&self, id: OrderId) {
        if let Some((shared, _)) = self.watched.lock().get(&id) {
            shared.has_ended.cancel();
        }
    }

    /// None if another task on this node has the order already.
    pub fn queue(&self, id: OrderId) -> Option<Queued<'_>> {
        let new = self.queued.lock().insert(id);
        new.then(|| Queued(self, id))
    }

    pub fn queued_count(&self) -> usize {
        self.queued.lock().len()
    }

    pub fn is_queued(&self, id: OrderId) -> bool {
        self.queued.lock().contains(&id)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut watched = self.waiters.watched.lock();
        if let Some((shared, count @ 2..)) = watched.remove(&self.id) {
            watched.insert(self.id, (shared, count - 1));
        }
    }
}

impl Drop for Queued<'_> {
    fn drop(&mut self) {
        self.0.queued.lock().remove(&self.1);
    }
}
