//! The operator's token, and a cache of API keys. Rate limits go by the cache, and so does the start of an order, whose
//! commit checks the key again.

use std::time::{Duration, Instant};

use quick_cache::sync::Cache;
use secrecy::{ExposeSecret, SecretString};
use subtle::ConstantTimeEq;
use zam_core::Timestamp;
use zam_store::KeyLimits;

use super::check;
use super::tokens::{self, TokenHash};
use crate::limits::Tenant;

const CACHED_KEYS: usize = 20_000;
const REFRESH_AFTER: Duration = Duration::from_secs(2);

pub(crate) struct Credentials {
    admin_token: TokenHash,
    /// Each key, and when it was read.
    keys: Cache<TokenHash, (KeyLimits, Instant)>,
}

impl Credentials {
    pub fn new(admin_token: &SecretString) -> Self {
        Self { admin_token: tokens::hash(admin_token.expose_secret()), keys: Cache::new(CACHED_KEYS) }
    }

    /// Whose token this is, as far as the cache tells.
    pub(super) fn tenant(&self, hash: &TokenHash, now: Timestamp) -> Option<Tenant> {
        if hash.ct_eq(&self.admin_token).into() {
            return Some(Tenant::Operator);
        }
        check(self.cached(hash), &[], now).ok().map(|key| key.wallet_id.into())
    }

    pub(super) fn cached(&self, hash: &TokenHash) -> Option<KeyLimits> {
        self.keys.get(hash).map(|(key, _)| key)
    }

    pub(super) fn cache(&self, hash: TokenHash, key: KeyLimits) {
        self.keys.insert(hash, (key, Instant::now()));
    }

    /// True once in a while for a cached key, and then the caller should read it again.
    pub(super) fn needs_refresh(&self, hash: TokenHash) -> bool {
        let old = self.keys.get(&hash).filter(|(_, read_at)| read_at.elapsed() > REFRESH_AFTER);
        old.map(|(key, _)| self.cache(hash, key)).is_some()
    }
}
