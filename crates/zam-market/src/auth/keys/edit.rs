//! Applies an owner's changes to a key, within what the key that asks may give.

use zam_core::{Millicents, Scope, Timestamp, limits, text};
use zam_store::{Db, KeyLimits, KeyRow};
use zam_wire::{ApiKeyInput, ErrorCode};

use crate::auth::{Actor, AllowList};
use crate::{Error, Result, fields};

pub(super) fn apply(db: &mut Db, key: &mut KeyRow, input: ApiKeyInput, actor: &Actor) -> Result<()> {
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
    if let Some(own_only) = input.own_orders_only.change() {
        limits.own_orders_only = own_only.unwrap_or_default();
    }
    let mut allowed = AllowList::read(key.allow_list.as_deref())?;
    allowed.change(db, input.allowed_listings, input.allowed_sellers)?;
    key.allow_list = allowed.stored()?;
    limits.has_allow_list = key.allow_list.is_some();
    ensure_no_wider(limits, actor)?;
    match limits.scopes.iter().find_map(|scope| Some((scope, limit_escaped_by(scope, limits)?))) {
        Some((scope, limit)) => Err(Error::invalid("/scopes", format!("a key with {limit} cannot have {scope}"))),
        None => Ok(()),
    }
}

/// The limit that a key could get around with this scope: by making a key, by taking money out, or by hearing of others' orders.
fn limit_escaped_by(scope: Scope, key: &KeyLimits) -> Option<&'static str> {
    use Scope::*;
    let is_capped = key.limit_millicents.is_some() || key.max_price_millicents.is_some();
    let limits: [(bool, _, &[Scope]); 3] = [
        (is_capped, "a spend limit or a price ceiling", &[ApiKeyCreate, ApiKeyUpdate, WalletPayout]),
        (key.has_allow_list, "an allow-list", &[ApiKeyCreate, ApiKeyUpdate, ApiKeyDelete, WalletPayout]),
        (key.own_orders_only, "ownOrdersOnly", &[ApiKeyCreate, ApiKeyUpdate, ApiKeyDelete, WebhookRead, WebhookWrite]),
    ];
    limits.into_iter().find(|(applies, _, escapes)| *applies && escapes.contains(&scope)).map(|(_, limit, _)| limit)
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
