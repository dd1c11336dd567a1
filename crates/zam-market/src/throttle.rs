//! Rate limits, for each node. A request counts against its wallet if its key is known to be in force, and else against
//! its address, so that neither a stranger nor a revoked key can use up a wallet's allowance.

use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::Arc;

use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use zam_core::WalletId;
use zam_wire::ErrorCode;

use crate::{Error, Market, Result};

/// Whoever answers for a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Party {
    Operator,
    Wallet(WalletId),
    Address(IpAddr),
}

impl From<WalletId> for Party {
    fn from(wallet: WalletId) -> Self {
        Self::Wallet(wallet)
    }
}

impl From<IpAddr> for Party {
    /// One IPv6 user has a whole /64.
    fn from(address: IpAddr) -> Self {
        Self::Address(match address.to_canonical() {
            IpAddr::V6(address) => IpAddr::V6((address.to_bits() >> 64 << 64).into()),
            address => address,
        })
    }
}

pub(crate) struct Throttle {
    wallets: Limit,
    addresses: Limit,
    sign_ups: Limit,
}

/// None when limits are off.
struct Limit(Option<DefaultKeyedRateLimiter<Party>>);

impl Throttle {
    pub fn new(per_second: u32) -> Self {
        let limit =
            |rate: u32, burst: u32| {
                let at_least_one = |number| NonZeroU32::new(number).unwrap_or(NonZeroU32::MIN);
                Limit((per_second > 0).then(|| {
                    RateLimiter::keyed(Quota::per_second(at_least_one(rate)).allow_burst(at_least_one(burst)))
                }))
            };
        Self {
            wallets: limit(per_second, per_second),
            addresses: limit(per_second / 5, (per_second / 2).max(20)),
            sign_ups: limit(per_second / 200, (per_second / 10).max(10)),
        }
    }

    pub fn forget_idle(&self) {
        for limiter in [&self.wallets, &self.addresses, &self.sign_ups].into_iter().filter_map(|limit| limit.0.as_ref())
        {
            limiter.retain_recent();
            limiter.shrink_to_fit();
        }
    }
}

impl Limit {
    fn check(&self, party: Party, message: &str) -> Result<()> {
        let Some(limiter) = &self.0 else { return Ok(()) };
        limiter.check_key(&party).map_err(|denied| {
            Error::new(ErrorCode::RateLimited, message).retry_after(denied.wait_time_from(limiter.clock().now()))
        })
    }
}

impl Market {
    /// Counts a request, before anything else is done for it. It never waits.
    pub fn throttle(self: &Arc<Self>, credential: Option<&str>, address: IpAddr) -> Result<Party> {
        let party =
            credential.and_then(|token| self.credentials.party(token, self.clock.now())).unwrap_or(address.into());
        match party {
            Party::Operator => {}
            Party::Wallet(_) => {
                if let Some(token) = credential.filter(|_| self.throttle.wallets.0.is_some()) {
                    self.refresh_key(token);
                }
                self.throttle.wallets.check(party, "This wallet sends too many requests. Slow down.")?
            }
            Party::Address(_) => self
                .throttle
                .addresses
                .check(party, "Too many requests without a valid key. Slow down, or send one.")?,
        }
        Ok(party)
    }

    pub(crate) fn throttle_sign_up(&self, address: IpAddr) -> Result<()> {
        self.throttle
            .sign_ups
            .check(address.into(), "This address asks for too many sign-ups and recoveries. Slow down.")
    }
}
