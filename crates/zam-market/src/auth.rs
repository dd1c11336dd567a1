//! Who is asking, and whether they may. A key is read from the database for each request and again as a write
//! commits, so a revocation holds at once on every node.

use std::marker::PhantomData;
use std::sync::Arc;
use std::time::{Duration, Instant};

use quick_cache::sync::Cache;
use secrecy::{ExposeSecret, SecretString};
use subtle::ConstantTimeEq;
use zam_core::{Scope, Timestamp, WalletId};
use zam_store::{KeyLimits, Tx, WalletState};
use zam_wire::{API_KEY_HEADER, ErrorCode};

use crate::tokens::{self, TokenHash};
use crate::{Error, Market, Party, Result};

const REMEMBERED_KEYS: usize = 20_000;
const REREAD_KEY_AFTER: Duration = Duration::from_secs(2);

/// What a use case asks of a key.
pub trait Need: Send + Sync + 'static {
    /// The key must have one of these, unless there are none.
    const ANY_OF: &'static [Scope];
}

/// The needs that use cases have.
pub mod needs {
    use zam_core::Scope;

    macro_rules! needs {
        ($($name:ident $(= [$($scope:ident),*])?;)+) => {$(
            pub struct $name;

            impl super::Need for $name {
                const ANY_OF: &'static [Scope] = needs!(@scopes $name $([$($scope),*])?);
            }
        )+};
        (@scopes $name:ident) => { &[Scope::$name] };
        (@scopes $name:ident [$($scope:ident),*]) => { &[$(Scope::$scope),*] };
    }

    needs! {
        AnyKey = [];
        AnyCreate = [ListingCreate, ProviderCreate];
        ListingCreate; ListingRead; ListingUpdate; ListingDelete;
        ProviderCreate; ProviderRead; ProviderUpdate; ProviderDelete;
        ApiKeyCreate; ApiKeyRead; ApiKeyUpdate; ApiKeyDelete;
        OrderCreate; OrderRead;
        WalletRead;
        WebhookRead; WebhookWrite;
    }
}

/// Proof that a request's key meets the need `N`.
pub struct Permit<N> {
    pub(crate) key: Key,
    need: PhantomData<N>,
}

/// Proof that a request came with the operator's token.
pub struct Operator(());

/// A key that passed its check, and what it was checked for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Key {
    pub limits: KeyLimits,
    hash: TokenHash,
    any_of: &'static [Scope],
}

impl Key {
    pub fn wallet_id(&self) -> WalletId {
        self.limits.wallet_id
    }
}

/// The caller of a write, as it stands under its wallet's lock.
pub(crate) struct Actor {
    pub limits: KeyLimits,
    pub wallet: WalletState,
    pub now: Timestamp,
}

impl Actor {
    pub fn ensure_not_frozen(&self) -> Result<()> {
        if self.wallet.frozen { Err(frozen()) } else { Ok(()) }
    }
}

pub(crate) fn frozen() -> Error {
    Error::new(ErrorCode::WalletFrozen, "The operator has frozen this wallet. It can read, but not buy or sell.")
}

pub(crate) struct Credentials {
    admin_token: TokenHash,
    /// Keys as they were when last read. Rate limits go by these, and so does the start of an order, whose commit
    /// checks again.
    remembered: Cache<TokenHash, (KeyLimits, Instant)>,
}

impl Credentials {
    pub fn new(admin_token: &SecretString) -> Self {
        Self { admin_token: tokens::hash(admin_token.expose_secret()), remembered: Cache::new(REMEMBERED_KEYS) }
    }

    /// Whose token this is, as far as memory tells.
    pub fn party(&self, token: &str, now: Timestamp) -> Option<Party> {
        let hash = tokens::hash(token);
        if hash.ct_eq(&self.admin_token).into() {
            return Some(Party::Operator);
        }
        check(self.limits(&hash), &[], now).ok().map(|limits| limits.wallet_id.into())
    }

    fn limits(&self, hash: &TokenHash) -> Option<KeyLimits> {
        self.remembered.get(hash).map(|(limits, _)| limits)
    }

    fn remember(&self, hash: TokenHash, limits: KeyLimits) {
        self.remembered.insert(hash, (limits, Instant::now()));
    }
}

/// Gives the limits if it is in force and has one of the scopes.
pub(crate) fn check(limits: Option<KeyLimits>, any_of: &[Scope], now: Timestamp) -> Result<KeyLimits> {
    let refused = |why: &str| Error::new(ErrorCode::Unauthorized, format!("This API key {why}."));
    let limits = limits.ok_or_else(|| refused("is not known here"))?;
    if limits.revoked_at.is_some() {
        return Err(refused("was revoked"));
    }
    if let Some(expiry) = limits.expires_at.filter(|expiry| *expiry <= now) {
        return Err(refused(&format!("expired at {expiry}")));
    }
    if !any_of.is_empty() && !any_of.iter().any(|scope| limits.scopes.contains(*scope)) {
        let names: Vec<_> = any_of.iter().map(|scope| scope.as_str()).collect();
        return Err(Error::new(
            ErrorCode::MissingScope,
            format!("This takes a key with the scope {}.", names.join(" or ")),
        ));
    }
    Ok(limits)
}

impl Market {
    pub async fn authorize<N: Need>(&self, credential: Option<&str>) -> Result<Permit<N>> {
        let token = credential.filter(|token| tokens::is_api_key(token)).ok_or_else(|| {
            let message =
                format!("Send an API key (zam_ and 40 hex digits) as {API_KEY_HEADER}, or as a bearer token.");
            Error::new(ErrorCode::Unauthorized, message)
        })?;
        let (hash, any_of) = (tokens::hash(token), N::ANY_OF);
        let remembered = (any_of == needs::OrderCreate::ANY_OF).then(|| self.credentials.limits(&hash)).flatten();
        let key = match remembered.and_then(|limits| check(Some(limits), any_of, self.clock.now()).ok()) {
            Some(limits) => Key { limits, hash, any_of },
            None => self.load_key(hash, any_of).await?,
        };
        self.last_use.note(&key.limits, self.clock.now());
        Ok(Permit { key, need: PhantomData })
    }

    /// Checks a permit against the database. An order that is refused before its commit has had no such check.
    pub async fn confirm<N>(&self, permit: &Permit<N>) -> Result<()> {
        self.load_key(permit.key.hash, permit.key.any_of).await.map(drop)
    }

    pub fn authorize_operator(&self, credential: Option<&str>) -> Result<Operator> {
        if credential.and_then(|token| self.credentials.party(token, self.clock.now())) == Some(Party::Operator) {
            return Ok(Operator(()));
        }
        Err(Error::new(
            ErrorCode::Unauthorized,
            "Send the operator's token as Authorization: Bearer <ZAM_ADMIN_TOKEN>.",
        ))
    }

    /// Writes under the lock of the key's wallet, if the key still passes its check.
    pub(crate) async fn write_as<T: Send + 'static>(
        &self,
        key: &Key,
        work: impl FnOnce(&mut Tx<'_>, &Actor) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (key, clock) = (*key, self.clock.clone());
        let checked = move |tx: &mut Tx<'_>| {
            let wallet = tx.lock_wallet(key.wallet_id())?;
            let now = clock.now();
            let limits = check(tx.key_limits(&[key.limits.id])?.pop(), key.any_of, now)?;
            work(tx, &Actor { limits, wallet, now })
        };
        self.store.write(checked).await
    }

    /// Reads a remembered key again in the background, now and then. Public routes check no key, so without this a
    /// revoked one could go on using up its wallet's rate limit there.
    pub(crate) fn refresh_key(self: &Arc<Self>, token: &str) {
        let hash = tokens::hash(token);
        let old = self.credentials.remembered.get(&hash).filter(|(_, read_at)| read_at.elapsed() > REREAD_KEY_AFTER);
        if let Some((limits, _)) = old {
            self.credentials.remember(hash, limits);
            let market = Arc::clone(self);
            tokio::spawn(async move { market.load_key(hash, &[]).await.is_ok() });
        }
    }

    async fn load_key(&self, hash: TokenHash, any_of: &'static [Scope]) -> Result<Key> {
        let stored = self.store.read(move |db| db.key_limits_by_hash(&hash)).await?;
        if let Some(limits) = stored {
            self.credentials.remember(hash, limits);
        }
        Ok(Key { limits: check(stored, any_of, self.clock.now())?, hash, any_of })
    }
}
