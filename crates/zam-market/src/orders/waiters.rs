//! Wakes those who wait for an order's end: at once if it ended here, and by one shared poll if on another node.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio_util::sync::CancellationToken;
use zam_core::OrderId;

use crate::{Market, Result};

pub(super) const POLL_EVERY: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(super) struct Waiters {
    /// For each order: its signal, and how many wait for it.
    watched: Mutex<HashMap<OrderId, (CancellationToken, usize)>>,
    /// Pending orders that have a task here.
    queued: Mutex<HashSet<OrderId>>,
}

/// Watches an order until it is dropped. Make it before reading the order, so that no end slips between the two.
pub(super) struct Watch<'a> {
    waiters: &'a Waiters,
    id: OrderId,
    ended: CancellationToken,
}

/// Marks a pending order as this node's until it is dropped.
pub(super) struct Queued<'a>(&'a Waiters, OrderId);

impl Waiters {
    pub fn watch(&self, id: OrderId) -> Watch<'_> {
        let mut watched = self.watched.lock();
        let (ended, count) = watched.entry(id).or_default();
        *count += 1;
        Watch { waiters: self, id, ended: ended.clone() }
    }

    pub fn wake(&self, id: OrderId) {
        if let Some((ended, _)) = self.watched.lock().get(&id) {
            ended.cancel();
        }
    }

    /// None if another task here has the order already.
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

impl Watch<'_> {
    pub async fn ended(&self) {
        self.ended.cancelled().await;
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        let mut watched = self.waiters.watched.lock();
        if let Some((ended, count @ 2..)) = watched.remove(&self.id) {
            watched.insert(self.id, (ended, count - 1));
        }
    }
}

impl Drop for Queued<'_> {
    fn drop(&mut self) {
        self.0.queued.lock().remove(&self.1);
    }
}

impl Market {
    pub(super) async fn wake_for_other_nodes(self: Arc<Self>) -> Result<()> {
        let ids: Vec<_> = self.desk.waiters.watched.lock().keys().copied().collect();
        if !ids.is_empty() {
            let ended = self.store.read(move |db| db.ended_orders(&ids)).await?;
            ended.into_iter().for_each(|id| self.desk.waiters.wake(id));
        }
        Ok(())
    }
}
