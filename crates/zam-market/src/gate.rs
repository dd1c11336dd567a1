//! Bounds the work of one kind that a node has under way, and its bytes, with a share for each party.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use zam_wire::ErrorCode;

use crate::{Error, Party, Result};

#[derive(Debug, Clone, Copy, Default)]
pub struct Load {
    pub items: usize,
    pub bytes: usize,
}

impl Load {
    fn with(self, bytes: usize, limit: Self) -> Option<Self> {
        Some(Self { items: self.items + 1, bytes: self.bytes + bytes })
            .filter(|load| load.items <= limit.items && load.bytes <= limit.bytes)
    }

    fn without(self, bytes: usize) -> Self {
        Self { items: self.items - 1, bytes: self.bytes - bytes }
    }
}

pub struct Gate {
    /// In the plural, for messages.
    what: &'static str,
    node_limit: Load,
    party_limit: Load,
    loads: Mutex<(Load, HashMap<Party, Load>)>,
}

/// Room for one item. Dropping it gives the room back.
pub struct Pass {
    gate: Arc<Gate>,
    party: Party,
    bytes: usize,
}

impl Gate {
    /// One party may take one part in `shares`.
    pub fn new(what: &'static str, node_limit: Load, shares: usize) -> Arc<Self> {
        let party_limit = Load { items: node_limit.items / shares, bytes: node_limit.bytes / shares };
        Arc::new(Self { what, node_limit, party_limit, loads: Mutex::default() })
    }

    pub fn items(&self) -> usize {
        self.loads.lock().0.items
    }

    pub fn enter(self: &Arc<Self>, party: impl Into<Party>, bytes: usize) -> Result<Pass> {
        let party = party.into();
        let (node, parties) = &mut *self.loads.lock();
        let own = parties.get(&party).copied().unwrap_or_default().with(bytes, self.party_limit).ok_or_else(|| {
            Error::new(ErrorCode::RateLimited, format!("You have too many {}. Wait until some have ended.", self.what))
        })?;
        // The last eighth is kept for parties that have little under way, so that a few cannot shut out all.
        let (whole, share) = (self.node_limit, self.party_limit);
        let is_modest = own.items <= share.items / 32 && own.bytes <= share.bytes / 32;
        let limit = if is_modest { whole } else { Load { items: whole.items / 8 * 7, bytes: whole.bytes / 8 * 7 } };
        *node = node.with(bytes, limit).ok_or_else(|| Error::overloaded(self.what))?;
        parties.insert(party, own);
        Ok(Pass { gate: Arc::clone(self), party, bytes })
    }
}

impl Drop for Pass {
    fn drop(&mut self) {
        let (node, parties) = &mut *self.gate.loads.lock();
        *node = node.without(self.bytes);
        if let Some(own) = parties.remove(&self.party).map(|own| own.without(self.bytes)).filter(|own| own.items > 0) {
            parties.insert(self.party, own);
        }
    }
}

#[cfg(test)]
mod tests {
    use zam_core::WalletId;

    use super::*;

    #[test]
    fn wallets_that_fill_their_shares_leave_room_for_a_modest_one() {
        let gate = Gate::new("orders", Load { items: 1000, bytes: 800 }, 2);
        let [greedy, second, modest] = [(); 3].map(|()| WalletId::generate());
        let full = gate.enter(greedy, 400).unwrap();
        assert_eq!(gate.enter(greedy, 1).err().unwrap().code, ErrorCode::RateLimited);
        let _the_rest = gate.enter(second, 300).unwrap();
        assert_eq!(gate.enter(second, 1).err().unwrap().code, ErrorCode::Unavailable);
        assert!(gate.enter(modest, 10).is_ok());
        drop(full);
        assert!(gate.enter(second, 1).is_ok());
    }
}
