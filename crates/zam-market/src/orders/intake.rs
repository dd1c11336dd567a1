//! Keeps a node from taking on more orders than it can soon commit. A burst may make a long line, but once an order
//! has waited long for either of its commits, the line stays short for as long as more keep coming.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use zam_core::WalletId;

use crate::{Error, Result};

const LONG_WAIT: Duration = Duration::from_millis(100);
/// More than one wallet's rate limit lets through at once.
const LONG_LINE: usize = 1024;
/// Enough to fill batches.
const SHORT_LINE: usize = 256;
/// How long after its last refusal a node lets bursts in again.
const RECOVERY: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(super) struct Intake(Mutex<Line>);

#[derive(Default)]
struct Line {
    /// When each order came, by its number.
    waiting: BTreeMap<u64, Instant>,
    last_number: u64,
    wallets: HashMap<WalletId, usize>,
    short_until: Option<Instant>,
}

/// An order's place, until its commit is answered.
pub(super) struct Place {
    intake: Arc<Intake>,
    number: u64,
    wallet: WalletId,
}

impl Intake {
    /// Asked before any work is done for an order.
    pub fn ensure_room(&self, wallet: WalletId, now: Instant) -> Result<()> {
        let mut line = self.0.lock();
        let is_behind = line.short_until.is_some_and(|until| now < until)
            || line.waiting.values().next().is_some_and(|first| now > *first + LONG_WAIT);
        // A wallet that has no order in the line counts each other wallet once, so that a few cannot shut it out.
        let ahead = if line.wallets.contains_key(&wallet) { line.waiting.len() } else { line.wallets.len() };
        if ahead >= if is_behind { SHORT_LINE } else { LONG_LINE } {
            line.short_until = Some(now + RECOVERY);
            return Err(Error::overloaded("new orders"));
        }
        Ok(())
    }

    pub fn join(self: &Arc<Self>, wallet: WalletId, now: Instant) -> Place {
        let mut line = self.0.lock();
        line.last_number += 1;
        let number = line.last_number;
        line.waiting.insert(number, now);
        *line.wallets.entry(wallet).or_default() += 1;
        Place { intake: Arc::clone(self), number, wallet }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut line = self.intake.0.lock();
        line.waiting.remove(&self.number);
        if let Some(count @ 2..) = line.wallets.remove(&self.wallet) {
            line.wallets.insert(self.wallet, count - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_let_in_but_a_flood_is_held_to_a_short_line_until_it_ends() {
        let (intake, start) = (Arc::new(Intake::default()), Instant::now());
        let [crowd, newcomer] = [(); 2].map(|()| WalletId::generate());
        let order = |wallet, now| intake.ensure_room(wallet, now).map(|()| intake.join(wallet, now));
        let send = |count, now| (0..count).filter_map(|_| order(crowd, now).ok()).collect::<Vec<_>>();

        let burst = send(2 * SHORT_LINE, start);
        assert_eq!(burst.len(), 2 * SHORT_LINE);
        let behind = start + 2 * LONG_WAIT;
        assert!(order(crowd, behind).is_err());
        drop(burst);

        let flood = send(LONG_LINE, behind);
        assert_eq!(flood.len(), SHORT_LINE);
        let settlements: Vec<_> = (0..LONG_LINE).map(|_| intake.join(crowd, behind)).collect();
        assert!(order(newcomer, behind).is_ok());
        drop((flood, settlements));
        let strangers: Vec<_> = (0..LONG_LINE).filter_map(|_| order(WalletId::generate(), behind).ok()).collect();
        assert_eq!(strangers.len(), SHORT_LINE);
        drop(strangers);

        assert_eq!(send(2 * LONG_LINE, behind + RECOVERY).len(), LONG_LINE);
        assert!(intake.0.lock().wallets.is_empty());
    }
}
