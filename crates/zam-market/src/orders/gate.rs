//! Bounds the orders that a node has open, and their bytes. No wallet can take more than half of either.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use zam_core::WalletId;
use zam_wire::ErrorCode;

use crate::{Error, Result};

pub(super) const NODE: Load = Load { orders: 12_000, bytes: 64 << 20 };
const WALLET: Load = Load { orders: NODE.orders / 2, bytes: NODE.bytes / 2 };

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Load {
    pub orders: usize,
    bytes: usize,
}

impl Load {
    fn with(self, bytes: usize, limit: Self) -> Option<Self> {
        Some(Self { orders: self.orders + 1, bytes: self.bytes + bytes })
            .filter(|load| load.orders <= limit.orders && load.bytes <= limit.bytes)
    }

    fn without(self, bytes: usize) -> Self {
        Self { orders: self.orders - 1, bytes: self.bytes - bytes }
    }
}

#[derive(Default)]
pub(super) struct Gate(Mutex<(Load, HashMap<WalletId, Load>)>);

/// One order's room. Dropping it gives the room back.
pub(super) struct Pass {
    gate: Arc<Gate>,
    wallet: WalletId,
    bytes: usize,
}

impl Gate {
    pub fn enter(self: &Arc<Self>, wallet: WalletId, bytes: usize) -> Result<Pass> {
        let (node, wallets) = &mut *self.0.lock();
        let own = wallets.get(&wallet).copied().unwrap_or_default().with(bytes, WALLET).ok_or_else(|| {
            Error::new(ErrorCode::RateLimited, "This wallet has too many orders open. Wait until some have ended.")
        })?;
        *node = node.with(bytes, NODE).ok_or_else(|| Error::overloaded("orders open"))?;
        wallets.insert(wallet, own);
        Ok(Pass { gate: Arc::clone(self), wallet, bytes })
    }
}

impl Drop for Pass {
    fn drop(&mut self) {
        let (node, wallets) = &mut *self.gate.0.lock();
        *node = node.without(self.bytes);
        if let Some(own) = wallets.remove(&self.wallet).map(|own| own.without(self.bytes)).filter(|own| own.orders > 0)
        {
            wallets.insert(self.wallet, own);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wallet_that_fills_its_share_leaves_room_for_another() {
        let (gate, [greedy, second, third]) = (Arc::<Gate>::default(), [(); 3].map(|()| WalletId::generate()));
        let full = gate.enter(greedy, WALLET.bytes).unwrap();
        assert_eq!(gate.enter(greedy, 1).err().unwrap().code, ErrorCode::RateLimited);
        let _other_half = gate.enter(second, WALLET.bytes).unwrap();
        assert_eq!(gate.enter(third, 1).err().unwrap().code, ErrorCode::Unavailable);
        drop(full);
        assert!(gate.enter(third, 1).is_ok());
    }
}
