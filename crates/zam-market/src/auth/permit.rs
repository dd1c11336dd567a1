//! Proofs that a request may do something, and the check of a key that they rest on.

use std::marker::PhantomData;

use zam_core::{Scope, Scopes, Timestamp, WalletId};
use zam_store::{Db, KeyLimits, OrderTerms, WalletState};
use zam_wire::ErrorCode;

use super::tokens::TokenHash;
use crate::{Error, ListingPolicy, Result};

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
        WalletRead; WalletWrite; WalletDeposit; WalletPayout;
        AnyDeposit = [WalletRead, WalletDeposit];
        AnyPayout = [WalletRead, WalletPayout];
        WebhookRead; WebhookWrite;
    }
}

/// Proof that a request's key meets the need `N`.
pub struct Permit<N> {
    pub(crate) key: Key,
    pub(super) need: PhantomData<N>,
}

impl<N> Permit<N> {
    pub fn wallet_id(&self) -> WalletId {
        self.key.wallet_id()
    }

    pub fn scopes(&self) -> Scopes {
        self.key.limits.scopes
    }

    /// For a use case that shows or changes orders which other keys have placed.
    pub(crate) fn ensure_sees_all_orders(&self) -> Result<()> {
        if self.key.limits.own_orders_only {
            return Err(Error::new(
                ErrorCode::MissingScope,
                "This key has ownOrdersOnly, and this is about other orders too.",
            ));
        }
        Ok(())
    }
}

/// A key that passed its check, and what it was checked for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Key {
    pub limits: KeyLimits,
    pub(super) hash: TokenHash,
    pub(super) any_of: &'static [Scope],
}

impl Key {
    pub fn wallet_id(&self) -> WalletId {
        self.limits.wallet_id
    }

    /// For a write, which has locked the key's wallet.
    pub fn check_again(&self, db: &mut Db, now: Timestamp) -> Result<KeyLimits> {
        check(db.key_limits(&[self.limits.id])?.pop(), self.any_of, now)
    }
}

/// The caller of a write, as read under its wallet's lock.
pub(crate) struct Actor {
    pub limits: KeyLimits,
    pub wallet: WalletState,
    pub policy: ListingPolicy,
    pub now: Timestamp,
}

impl Actor {
    pub fn ensure_not_frozen(&self) -> Result<()> {
        if self.wallet.frozen { Err(frozen()) } else { Ok(()) }
    }
}

/// Whether an order is one of this key's wallet that the key may know of.
pub(crate) fn sees(key: &KeyLimits, order: &OrderTerms) -> bool {
    order.buyer_id == key.wallet_id && (!key.own_orders_only || order.api_key_id == key.id)
}

pub(crate) fn frozen() -> Error {
    Error::new(ErrorCode::WalletFrozen, "The operator has frozen this wallet. It can read, but not buy or sell.")
}

/// Passes a key that is in force and has one of the scopes.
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
