//! Bounds this node's calls to each provider, and the line of orders that wait for one.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use zam_core::{ProviderId, WalletId};
use zam_wire::ErrorCode;

use super::reply_room::{Places, ReplyRoom};
use crate::{Error, Result};

const MAX_WAITING: usize = 5000;

struct Line {
    calls: Arc<Semaphore>,
    seller: WalletId,
    replies: Arc<Places>,
    /// Both calling and waiting.
    tickets: usize,
}

pub(super) struct Slots {
    concurrency: usize,
    replies: Places,
    lines: Mutex<Lines>,
}

#[derive(Default)]
struct Lines {
    of_providers: HashMap<ProviderId, Line>,
    /// Shared by a seller's lines, and kept while it has any.
    replies: HashMap<WalletId, Arc<Places>>,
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

    pub fn join(self: &Arc<Self>, provider: ProviderId, seller: WalletId) -> Result<Ticket> {
        let Lines { of_providers, replies } = &mut *self.lines.lock();
        let line = of_providers.entry(provider).or_insert_with(|| Line {
            calls: Arc::new(Semaphore::new(self.concurrency)),
            seller,
            replies: Arc::clone(replies.entry(seller).or_insert_with(|| Arc::new(Places::of_seller()))),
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
        let reply_room = ReplyRoom::new(Places::clone(&line.replies), self.replies.clone());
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
        let Lines { of_providers, replies } = &mut *self.slots.lines.lock();
        let left = of_providers.get_mut(&self.provider).map(|line| {
            line.tickets -= 1;
            line.tickets
        });
        // Of the last line's share, one reference is its own and one the map's.
        if left == Some(0)
            && let Some(line) = of_providers.remove(&self.provider)
            && Arc::strong_count(&line.replies) == 2
        {
            replies.remove(&line.seller);
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use zam_outbound::Room;

    use super::*;

    #[test]
    fn a_full_line_refuses_and_an_empty_one_is_forgotten() {
        let (slots, provider, seller) = (Arc::new(Slots::new(2)), ProviderId::generate(), WalletId::generate());
        let tickets: Vec<_> = (0..2 + MAX_WAITING).map(|_| slots.join(provider, seller).unwrap()).collect();
        assert_eq!(tickets.iter().filter(|ticket| ticket.has_slot()).count(), 2);
        assert_eq!(slots.join(provider, seller).err().unwrap().code, ErrorCode::SellerBusy);
        drop(tickets);
        let lines = slots.lines.lock();
        assert!(lines.of_providers.is_empty() && lines.replies.is_empty());
    }

    #[test]
    fn a_sellers_providers_share_its_room_for_replies_and_leave_anothers_free() {
        let (slots, seller) = (Arc::new(Slots::new(2)), WalletId::generate());
        let large_reply = |seller| {
            let ticket = slots.join(ProviderId::generate(), seller).unwrap();
            ticket.reply_room.grow_to(16 << 10).now_or_never().map(|()| ticket)
        };
        let held: Vec<_> = (0..2000).filter_map(|_| large_reply(seller)).collect();
        assert_eq!(held.len(), 128);
        assert!(large_reply(WalletId::generate()).is_some());
    }
}
