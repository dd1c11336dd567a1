//! Limits how many requests a second each wallet and each address may send.

use std::net::IpAddr;
use std::num::NonZeroU32;

use governor::clock::Clock;
use governor::{DefaultKeyedRateLimiter, Quota};
use zam_wire::ErrorCode;

use super::Tenant;
use crate::{Error, Result};

/// None when rate limits are off.
type Limit = Option<DefaultKeyedRateLimiter<Tenant>>;

pub(crate) struct RateLimiter {
    wallets: Limit,
    addresses: Limit,
    sign_ups: Limit,
    embeddings_by_address: Limit,
    embeddings_on_node: Limit,
}

impl RateLimiter {
    pub fn new(per_second: u32) -> Self {
        let at_least_one = |number| NonZeroU32::new(number).unwrap_or(NonZeroU32::MIN);
        let limit = |rate: u32, burst: u32| {
            let quota = Quota::per_second(at_least_one(rate)).allow_burst(at_least_one(burst));
            (per_second > 0).then(|| DefaultKeyedRateLimiter::keyed(quota))
        };
        Self {
            wallets: limit(per_second, per_second),
            addresses: limit(per_second / 5, (per_second / 2).max(20)),
            sign_ups: limit(per_second / 200, (per_second / 10).max(10)),
            embeddings_by_address: limit(per_second / 500, (per_second / 20).max(5)),
            embeddings_on_node: limit(per_second / 50, (per_second / 5).max(20)),
        }
    }

    pub fn check_request(&self, tenant: Tenant) -> Result<()> {
        match tenant {
            Tenant::Operator => Ok(()),
            Tenant::Wallet(_) => check(&self.wallets, tenant, "This wallet sends too many requests. Slow down."),
            Tenant::Address(_) => {
                check(&self.addresses, tenant, "Too many requests without a valid key. Slow down, or send one.")
            }
        }
    }

    pub fn check_sign_up(&self, address: IpAddr) -> Result<()> {
        check(&self.sign_ups, address.into(), "This address asks for too many sign-ups and recoveries. Slow down.")
    }

    /// Whether a search from this address may cost the operator a call to the embeddings service.
    pub fn allows_embedding(&self, address: IpAddr) -> bool {
        let limits = [(&self.embeddings_by_address, address.into()), (&self.embeddings_on_node, Tenant::Operator)];
        limits.into_iter().all(|(limit, tenant)| limit.as_ref().is_none_or(|limit| limit.check_key(&tenant).is_ok()))
    }

    pub fn forget_idle(&self) {
        for limiter in
            [&self.wallets, &self.addresses, &self.sign_ups, &self.embeddings_by_address].into_iter().flatten()
        {
            limiter.retain_recent();
            limiter.shrink_to_fit();
        }
    }
}

fn check(limit: &Limit, tenant: Tenant, message: &str) -> Result<()> {
    let Some(limiter) = limit else { return Ok(()) };
    limiter.check_key(&tenant).map_err(|denied| {
        Error::new(ErrorCode::RateLimited, message).retry_after(denied.wait_time_from(limiter.clock().now()))
    })
}
