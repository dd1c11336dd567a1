//! Whom a limit counts work against.

use std::net::IpAddr;

use zam_core::WalletId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tenant {
    Operator,
    Wallet(WalletId),
    /// A caller without a valid key.
    Address(IpAddr),
}

impl From<WalletId> for Tenant {
    fn from(wallet: WalletId) -> Self {
        Self::Wallet(wallet)
    }
}

impl From<IpAddr> for Tenant {
    /// One IPv6 user has a whole /64.
    fn from(address: IpAddr) -> Self {
        Self::Address(match address.to_canonical() {
            IpAddr::V6(address) => IpAddr::V6((address.to_bits() >> 64 << 64).into()),
            address => address,
        })
    }
}
