//! Bounds this node's calls to each provider, and the line of orders that wait for one.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use zam_core::ProviderId;
use zam_wire::ErrorCode;

use super::reply_room::{Places, ReplyRoom};
use crate::{Error, Result};

const MAX_WAITING: usize = 5000;

struct Line {
    calls: Arc<Semaphore>,
    replies: Places,
    /// Both calling and waiting.
    tickets: usize,
}

pub(super) struct Slots {
    concurrency: usize,
    replies: Places,
    lines: Mutex<HashMap<ProviderId, Line>>,
}

/// A place in a provider's line, and in time a call slot. Dropping it gives both back.
pub(super) struct Ticket {
    slots: Arc<Slots>,
    provider: ProviderId,
    calls: Arc<Semaphore>,
    slot: Option<OwnedSemaphorePermit>,
    pub reply_room: ReplyRoom,
}

impl Slots {
    pub fn new(concurrency: usize) -> Self {
        Self { concurrency, replies: Places::of_node(), lines: Mutex::default() }
    }

    pub fn join(self: &Arc<Self>, provider: ProviderId) -> Result<Ticket> {
        let mut lines = self.lines.lock();
        let line = lines.entry(provider).or_insert_with(|| Line {
            calls: Arc::new(Semaphore::new(self.concurrency)),
            replies: Places::of_provider(),
            tickets: 0,
        });
        if line.tickets >= self.concurrency + MAX_WAITING {
            return Err(Error::new(
                ErrorCode::SellerBusy,
                "Too many orders are waiting for this seller. Try again shortly.",
            ));
        }
        line.tickets += 1;
        let calls = Arc::clone(&line.calls);
        let reply_room = ReplyRoom::new(line.replies.clone(), self.replies.clone());
        // A freed permit goes to the longest waiter first, so this cannot jump the line.
        Ok(Ticket {
            slots: Arc::clone(self),
            provider,
            slot: Arc::clone(&calls).try_acquire_owned().ok(),
            reply_room,
            calls,
        })
    }
}

impl Ticket {
    pub fn has_slot(&self) -> bool {
        self.slot.is_some()
    }

    pub fn free_slot(&mut self) {
        self.slot = None;
    }

    pub async fn wait_for_slot(&mut self) {
        if self.slot.is_none() {
            self.slot = Arc::clone(&self.calls).acquire_owned().await.ok();
        }
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.free_slot();
        let mut lines = self.slots.lines.lock();
        let left = lines.get_mut(&self.provider).map(|line| {
            line.tickets -= 1;
            line.tickets
        });
        if left == Some(0) {
            lines.remove(&self.provider);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_line_refuses_and_an_empty_one_is_forgotten() {
        let (slots, provider) = (Arc::new(Slots::new(2)), ProviderId::generate());
        let tickets: Vec<_> = (0..2 + MAX_WAITING).map(|_| slots.join(provider).unwrap()).collect();
        assert_eq!(tickets.iter().filter(|ticket| ticket.has_slot()).count(), 2);
        assert_eq!(slots.join(provider).err().unwrap().code, ErrorCode::SellerBusy);
        drop(tickets);
        assert!(slots.lines.lock().is_empty());
    }
}
