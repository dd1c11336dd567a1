//! Applies an owner's changes to a key, within what the key that asks may give.

use zam_core::{Millicents, Scope, Timestamp, limits, text};
use zam_store::{KeyLimits, KeyRow};
use zam_wire::{ApiKeyInput, ErrorCode};

use crate::auth::Actor;
use crate::{Error, Result, fields};

/// With any of these scopes, a key could escape its own limits: by making or editing a key, or by taking money out.
const ESCAPES: [Scope; 3] = [Scope::ApiKeyCreate, Scope::ApiKeyUpdate, Scope::WalletPayout];

pub(super) fn apply(key: &mut KeyRow, input: ApiKeyInput, actor: &Actor) -> Result<()> {
    let limits = &mut key.limits;
    if let Some(name) = input.name.change() {
        key.name = name.unwrap_or_default().trim().to_owned();
    }
    if !text::is_name(&key.name) {
        return Err(Error::invalid("/name", text::NAME_RULE));
    }
    if let Some(scopes) = input.scopes.change() {
        limits.scopes = scopes.ok_or_else(|| Error::invalid("/scopes", "expected an array"))?.into_iter().collect();
    }
    if let Some(expiry) = input.expires_at.change().filter(|expiry| *expiry != limits.expires_at) {
        limits.expires_at = fields::expiry(expiry, actor.now)?;
    }
    if let Some(limit) = input.spend_limit.change() {
        limits.limit_millicents = amount("/spendLimit/amountMillicents", limit.map(|limit| limit.amount_millicents))?;
        limits.limit_period = limit.map(|limit| limit.period);
    }
    if let Some(ceiling) = input.max_price_millicents.change() {
        limits.max_price_millicents = amount("/maxPriceMillicents", ceiling)?;
    }
    ensure_no_wider(limits, actor)?;
    let is_limited = limits.limit_millicents.is_some() || limits.max_price_millicents.is_some();
    match ESCAPES.into_iter().find(|scope| is_limited && limits.scopes.contains(*scope)) {
        Some(scope) => {
            Err(Error::invalid("/scopes", format!("a key with a spend limit or a price ceiling cannot have {scope}")))
        }
        None => Ok(()),
    }
}

pub(super) fn ensure_no_wider(limits: &KeyLimits, actor: &Actor) -> Result<()> {
    if let Some(scope) = limits.scopes.iter().find(|scope| !actor.limits.scopes.contains(*scope)) {
        let message = format!("A key manages only keys that are no wider than itself, and this one lacks {scope}.");
        return Err(Error::new(ErrorCode::MissingScope, message));
    }
    match actor.limits.expires_at.filter(|own| limits.expires_at.unwrap_or(Timestamp::NEVER) > *own) {
        Some(own) => Err(Error::new(
            ErrorCode::KeyTooWide,
            format!("This key manages only keys whose expiresAt is {own} or earlier."),
        )),
        None => Ok(()),
    }
}

fn amount(path: &str, given: Option<Millicents>) -> Result<Option<Millicents>> {
    if given.is_some_and(|amount| !(Millicents::ZERO..=limits::ALL_MONEY).contains(&amount)) {
        return Err(Error::invalid(path, "expected 0 or more, and under 2^53"));
    }
    Ok(given)
}
