//! Limits how many items of one kind a node has under way, and their bytes. Each tenant may take only a share.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use zam_wire::ErrorCode;

use super::Tenant;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, Default)]
pub struct Load {
    pub items: usize,
    pub bytes: usize,
}

impl Load {
    fn plus(self, other: Self) -> Self {
        Self { items: self.items + other.items, bytes: self.bytes + other.bytes }
    }

    fn minus(self, other: Self) -> Self {
        Self { items: self.items - other.items, bytes: self.bytes - other.bytes }
    }

    fn divided_by(self, parts: usize) -> Self {
        Self { items: self.items / parts, bytes: self.bytes / parts }
    }

    fn fits(self, limit: Self) -> bool {
        self.items <= limit.items && self.bytes <= limit.bytes
    }
}

pub struct ConcurrencyLimiter {
    /// The items' name in the plural, for error messages.
    what: &'static str,
    node_limit: Load,
    tenant_limit: Load,
    loads: Mutex<(Load, HashMap<Tenant, Load>)>,
}

/// The capacity that one item has taken. Dropping it frees that capacity.
pub struct Reservation {
    limiter: Arc<ConcurrencyLimiter>,
    tenant: Tenant,
    bytes: usize,
}

impl ConcurrencyLimiter {
    /// One tenant may take one part in `shares`.
    pub fn new(what: &'static str, node_limit: Load, shares: usize) -> Arc<Self> {
        Arc::new(Self { what, node_limit, tenant_limit: node_limit.divided_by(shares), loads: Mutex::default() })
    }

    pub fn items(&self) -> usize {
        self.loads.lock().0.items
    }

    /// Never waits. Fails with 429 past the tenant's share, and with 503 past the node's limit.
    pub fn reserve(self: &Arc<Self>, tenant: impl Into<Tenant>, bytes: usize) -> Result<Reservation> {
        let tenant = tenant.into();
        self.add(tenant, Load { items: 1, bytes }).map(|()| Reservation { limiter: Arc::clone(self), tenant, bytes })
    }

    fn add(&self, tenant: Tenant, more: Load) -> Result<()> {
        let (total, tenants) = &mut *self.loads.lock();
        let own = tenants.get(&tenant).copied().unwrap_or_default().plus(more);
        if !own.fits(self.tenant_limit) {
            let message = format!("You have too many {}. Wait until some have ended.", self.what);
            return Err(Error::new(ErrorCode::RateLimited, message));
        }
        // The last eighth is kept for tenants that use little, so that a few heavy ones cannot block everyone.
        let uses_little = own.fits(self.tenant_limit.divided_by(32));
        let kept_back = if uses_little { Load::default() } else { self.node_limit.divided_by(8) };
        if !total.plus(more).fits(self.node_limit.minus(kept_back)) {
            return Err(Error::overloaded(self.what));
        }
        *total = total.plus(more);
        tenants.insert(tenant, own);
        Ok(())
    }
}

impl Reservation {
    pub(crate) fn grow(&mut self, bytes: usize) -> Result<()> {
        self.limiter.add(self.tenant, Load { items: 0, bytes }).map(|()| self.bytes += bytes)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        let ((total, tenants), freed) = (&mut *self.limiter.loads.lock(), Load { items: 1, bytes: self.bytes });
        *total = total.minus(freed);
        if let Some(own) = tenants.remove(&self.tenant).map(|own| own.minus(freed)).filter(|own| own.items > 0) {
            tenants.insert(self.tenant, own);
        }
    }
}

#[cfg(test)]
mod tests {
    use zam_core::WalletId;

    use super::*;

    #[test]
    fn wallets_that_fill_their_shares_leave_room_for_a_light_one() {
        let limiter = ConcurrencyLimiter::new("orders", Load { items: 1000, bytes: 800 }, 2);
        let [heavy, second, light] = [(); 3].map(|()| WalletId::generate());
        let full = limiter.reserve(heavy, 400).unwrap();
        assert_eq!(limiter.reserve(heavy, 1).err().unwrap().code, ErrorCode::RateLimited);
        let _the_rest = limiter.reserve(second, 300).unwrap();
        assert_eq!(limiter.reserve(second, 1).err().unwrap().code, ErrorCode::Unavailable);
        assert!(limiter.reserve(light, 10).is_ok());
        drop(full);
        assert!(limiter.reserve(second, 1).is_ok());
    }
}
