//! Turns a request's credential into a permit.

use std::marker::PhantomData;
use std::net::IpAddr;
use std::sync::Arc;

use zam_core::Scope;
use zam_store::Tx;
use zam_wire::{API_KEY_HEADER, ErrorCode};

use super::tokens::{self, TokenHash};
use super::{Actor, Key, Need, Permit, check, needs};
use crate::limits::Tenant;
use crate::{Error, Market, Result};

impl Market {
    /// Counts a request against the rate limits, and never waits. It counts against a wallet only if its key is known to
    /// be in force, so that neither a stranger nor a revoked key can use up that wallet's allowance.
    pub fn check_rate_limit(self: &Arc<Self>, credential: Option<&str>, address: IpAddr) -> Result<Tenant> {
        let known = credential
            .map(tokens::hash)
            .and_then(|hash| Some((hash, self.credentials.tenant(&hash, self.clock.now())?)));
        // Public routes check no key, so without this refresh they would never learn of a revocation.
        if let Some((hash, _)) =
            known.filter(|(hash, _)| self.rules.rate_limit > 0 && self.credentials.needs_refresh(*hash))
        {
            let market = Arc::clone(self);
            tokio::spawn(async move { market.load_key(hash, &[]).await.is_ok() });
        }
        let tenant = known.map_or(address.into(), |(_, tenant)| tenant);
        self.rate_limiter.check_request(tenant).map(|()| tenant)
    }

    pub async fn authorize<N: Need>(&self, credential: Option<&str>) -> Result<Permit<N>> {
        let token = credential.filter(|token| tokens::is_api_key(token)).ok_or_else(|| {
            let message =
                format!("Send an API key (zam_ and 40 hex digits) as {API_KEY_HEADER}, or as a bearer token.");
            Error::new(ErrorCode::Unauthorized, message)
        })?;
        let (hash, any_of) = (tokens::hash(token), N::ANY_OF);
        let cached = (any_of == needs::OrderCreate::ANY_OF).then(|| self.credentials.cached(&hash)).flatten();
        let key = match cached.and_then(|limits| check(Some(limits), any_of, self.clock.now()).ok()) {
            Some(limits) => Key { limits, hash, any_of },
            None => self.load_key(hash, any_of).await?,
        };
        Ok(self.permit_for(key))
    }

    pub(super) fn permit_for<N>(&self, key: Key) -> Permit<N> {
        self.last_use.note(&key.limits, self.clock.now());
        Permit { key, need: PhantomData }
    }

    /// Checks a permit against the database. An order that is refused before its commit has had no such check.
    pub async fn recheck_key<N>(&self, permit: &Permit<N>) -> Result<()> {
        self.load_key(permit.key.hash, permit.key.any_of).await.map(drop)
    }

    /// Writes under the lock of the key's wallet, if the key still passes its check.
    pub(crate) async fn write_as<T: Send + 'static>(
        &self,
        key: &Key,
        work: impl FnOnce(&mut Tx<'_>, &Actor) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (key, clock, policy) = (*key, self.clock.clone(), self.rules.listings);
        let checked = move |tx: &mut Tx<'_>| {
            let wallet = tx.lock_wallet(key.wallet_id())?;
            let now = clock.now();
            let limits = key.check_again(tx, now)?;
            work(tx, &Actor { limits, wallet, policy, now })
        };
        self.store.write(checked).await
    }

    pub(super) async fn load_key(&self, hash: TokenHash, any_of: &'static [Scope]) -> Result<Key> {
        let stored = self.store.read(move |db| db.key_limits_by_hash(&hash)).await?;
        if let Some(limits) = stored {
            self.credentials.cache(hash, limits);
        }
        Ok(Key { limits: check(stored, any_of, self.clock.now())?, hash, any_of })
    }
}
