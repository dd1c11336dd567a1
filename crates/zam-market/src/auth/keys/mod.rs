//! API keys. No key can make, change or delete one that is wider than itself.

mod edit;
mod spending;

use zam_core::{ApiKeyId, Scopes, Timestamp, WalletId, limits};
use zam_store::{Db, KeyLimits, KeyRow};
use zam_wire::{ApiKey, ApiKeyInput, ErrorCode, NewApiKey, Page, PageQuery, Patch, SpendLimit};

use self::spending::Spending;
use crate::auth::{Actor, AllowList, tokens};
use crate::needs::{AnyKey, ApiKeyCreate, ApiKeyDelete, ApiKeyRead, ApiKeyUpdate};
use crate::{Error, Market, Permit, Result, paging};

impl Market {
    pub async fn create_key(&self, permit: &Permit<ApiKeyCreate>, input: ApiKeyInput) -> Result<NewApiKey> {
        self.write_as(&permit.key, move |tx, actor| {
            let (key, plaintext_key) = new_key(tx, input, actor)?;
            tx.insert_key(&key)?;
            Ok(NewApiKey { key: view(key, actor.now)?, plaintext_key })
        })
        .await
    }

    pub async fn update_key(&self, permit: &Permit<ApiKeyUpdate>, id: ApiKeyId, input: ApiKeyInput) -> Result<ApiKey> {
        let (wallet, now) = (permit.key.wallet_id(), self.clock.now());
        let spending = match input.spend_limit {
            Patch::Set(SpendLimit { period, .. }) => {
                let count = move |db: &mut Db| {
                    owned(db, wallet, id).and_then(|key| Spending::settled(db, &key.limits, period, now))
                };
                Some(self.store.read(count).await?)
            }
            _ => None,
        };
        self.write_as(&permit.key, move |tx, actor| {
            let mut key = owned(tx, wallet, id)?;
            edit::ensure_no_wider(&key.limits, actor)?;
            edit::apply(tx, &mut key, input, actor)?;
            if let Some(spending) = spending {
                spending.complete(tx, &mut key.limits)?;
            }
            tx.update_key(&key)?;
            view(key, actor.now)
        })
        .await
    }

    pub async fn delete_key(&self, permit: &Permit<ApiKeyDelete>, id: ApiKeyId) -> Result<()> {
        self.write_as(&permit.key, move |tx, actor| {
            let mut key = owned(tx, actor.wallet.id, id)?;
            edit::ensure_no_wider(&key.limits, actor)?;
            key.limits.revoked_at = Some(actor.now);
            Ok(tx.update_key(&key)?)
        })
        .await
    }

    pub async fn keys(&self, permit: &Permit<ApiKeyRead>, page: PageQuery) -> Result<Page<ApiKey>> {
        let (wallet, range, now) = (permit.key.wallet_id(), paging::range(&page)?, self.clock.now());
        let rows = self.store.read(move |db| db.keys_of(wallet, range)).await?;
        paging::page(rows, range, |key| key.limits.id.0).try_map(|key| view(key, now))
    }

    pub async fn key(&self, permit: &Permit<ApiKeyRead>, id: ApiKeyId) -> Result<ApiKey> {
        self.own_key(permit.key.wallet_id(), id).await
    }

    pub async fn current_key(&self, permit: &Permit<AnyKey>) -> Result<ApiKey> {
        self.own_key(permit.key.wallet_id(), permit.key.limits.id).await
    }

    async fn own_key(&self, wallet: WalletId, id: ApiKeyId) -> Result<ApiKey> {
        view(self.store.read(move |db| owned(db, wallet, id)).await?, self.clock.now())
    }
}

/// The row, which is not stored yet, and the key's text.
pub(super) fn new_key(db: &mut Db, input: ApiKeyInput, actor: &Actor) -> Result<(KeyRow, String)> {
    if input.scopes.is_keep() {
        return Err(Error::invalid("/scopes", "this field is required"));
    }
    let (mut key, text) = tokens::new_api_key(KeyLimits::new(actor.wallet.id, Scopes::default()), "", actor.now);
    edit::apply(db, &mut key, input, actor)?;
    if db.count_keys(actor.wallet.id)? >= limits::KEYS_PER_WALLET {
        let message = format!("A wallet has at most {} keys. Delete one first.", limits::KEYS_PER_WALLET);
        return Err(Error::new(ErrorCode::LimitReached, message));
    }
    Ok((key, text))
}

fn owned(db: &mut Db, wallet: WalletId, id: ApiKeyId) -> Result<KeyRow> {
    db.key_of(wallet, id)?.ok_or_else(|| Error::not_found("API key"))
}

fn view(key: KeyRow, now: Timestamp) -> Result<ApiKey> {
    let allowed = AllowList::read(key.allow_list.as_deref())?;
    let (limits, budget) = (key.limits, key.limits.budget());
    Ok(ApiKey {
        id: limits.id,
        name: key.name,
        key_prefix: key.key_prefix,
        scopes: limits.scopes.iter().collect(),
        spend_limit: budget.map(|budget| SpendLimit { amount_millicents: budget.limit, period: budget.period }),
        max_price_millicents: limits.max_price_millicents,
        allowed_listings: allowed.listings,
        allowed_sellers: allowed.sellers.map(|sellers| sellers.into_iter().map(|(_, address)| address).collect()),
        own_orders_only: limits.own_orders_only,
        oauth_client: key.oauth_client.as_deref().map(serde_json::from_str).transpose()?,
        remaining_millicents: budget.map(|budget| budget.remaining(now)),
        resets_at: budget.and_then(|budget| budget.period.end(now)),
        last_used_at: key.last_used_at,
        expires_at: limits.expires_at,
        created_at: key.created_at,
    })
}
