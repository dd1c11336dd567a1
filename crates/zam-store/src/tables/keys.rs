//! API keys. Only a key's hash is ever here.

use diesel::prelude::*;
use zam_core::Budget;
use zam_core::{ApiKeyId, Millicents, Scopes, SpendPeriod, Timestamp, WalletId};

use crate::schema::api_keys;
use crate::sql::load_by_keys;
use crate::{Db, PageRange, Result, Tx};

/// What a key may do, which is all that checking a request needs.
#[derive(Debug, Clone, Copy, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = api_keys, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct KeyLimits {
    pub id: ApiKeyId,
    pub wallet_id: WalletId,
    pub scopes: Scopes,
    pub max_price_millicents: Option<Millicents>,
    pub limit_millicents: Option<Millicents>,
    pub limit_period: Option<SpendPeriod>,
    /// Updated only while the key has a limit.
    pub spent_millicents: Millicents,
    pub spent_since: Timestamp,
    pub expires_at: Option<Timestamp>,
    pub revoked_at: Option<Timestamp>,
    pub own_orders_only: bool,
    pub has_allow_list: bool,
}

impl KeyLimits {
    /// For a new key, with no ceiling, spend limit or expiry.
    pub fn new(wallet_id: WalletId, scopes: Scopes) -> Self {
        Self {
            id: ApiKeyId::generate(),
            wallet_id,
            scopes,
            max_price_millicents: None,
            limit_millicents: None,
            limit_period: None,
            spent_millicents: Millicents::ZERO,
            spent_since: Timestamp::default(),
            expires_at: None,
            revoked_at: None,
            own_orders_only: false,
            has_allow_list: false,
        }
    }

    pub fn budget(&self) -> Option<Budget> {
        let (limit, period) = self.limit_millicents.zip(self.limit_period)?;
        Some(Budget { limit, period, spent: self.spent_millicents, since: self.spent_since })
    }
}

#[derive(Debug, Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = api_keys, treat_none_as_default_value = false)]
pub struct KeyRow {
    #[diesel(embed)]
    pub limits: KeyLimits,
    pub key_hash: Vec<u8>,
    pub key_prefix: String,
    pub name: String,
    /// This and the next are JSON.
    pub allow_list: Option<String>,
    pub oauth_client: Option<String>,
    pub last_used_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

impl Db {
    pub fn key_limits_by_hash(&mut self, key_hash: &[u8]) -> Result<Option<KeyLimits>> {
        let found = api_keys::table.filter(api_keys::key_hash.eq(key_hash)).select(KeyLimits::as_select());
        Ok(found.get_result(&mut self.conn).optional()?)
    }

    pub fn key_limits(&mut self, ids: &[ApiKeyId]) -> Result<Vec<KeyLimits>> {
        Ok(load_by_keys!(self, api_keys::table.select(KeyLimits::as_select()), api_keys::id, ids))
    }

    pub fn key_names(&mut self, ids: &[ApiKeyId]) -> Result<Vec<(ApiKeyId, String)>> {
        Ok(load_by_keys!(self, api_keys::table.select((api_keys::id, api_keys::name)), api_keys::id, ids))
    }

    pub fn allow_lists(&mut self, ids: &[ApiKeyId]) -> Result<Vec<(ApiKeyId, Option<String>)>> {
        Ok(load_by_keys!(self, api_keys::table.select((api_keys::id, api_keys::allow_list)), api_keys::id, ids))
    }

    /// Of any wallet, and revoked or not.
    pub fn any_key(&mut self, id: ApiKeyId) -> Result<KeyRow> {
        Ok(api_keys::table.find(id).select(KeyRow::as_select()).get_result(&mut self.conn)?)
    }

    /// A revoked key is not found.
    pub fn key_of(&mut self, wallet: WalletId, id: ApiKeyId) -> Result<Option<KeyRow>> {
        Ok(in_force(wallet)
            .filter(api_keys::id.eq(id))
            .select(KeyRow::as_select())
            .get_result(&mut self.conn)
            .optional()?)
    }

    pub fn keys_of(&mut self, wallet: WalletId, range: PageRange) -> Result<Vec<KeyRow>> {
        let newest = in_force(wallet).filter(api_keys::id.lt(range.before::<ApiKeyId>())).order(api_keys::id.desc());
        Ok(newest.limit(range.rows).select(KeyRow::as_select()).load(&mut self.conn)?)
    }

    pub fn count_keys(&mut self, wallet: WalletId) -> Result<i64> {
        Ok(in_force(wallet).count().get_result(&mut self.conn)?)
    }
}

#[diesel::dsl::auto_type]
fn in_force(wallet: WalletId) -> _ {
    api_keys::table.filter(api_keys::wallet_id.eq(wallet)).filter(api_keys::revoked_at.is_null())
}

impl Tx<'_> {
    pub fn insert_key(&mut self, key: &KeyRow) -> Result<()> {
        diesel::insert_into(api_keys::table).values(key).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn update_key(&mut self, key: &KeyRow) -> Result<()> {
        let changes = (&key.limits, api_keys::name.eq(&key.name), api_keys::allow_list.eq(&key.allow_list));
        diesel::update(api_keys::table.find(key.limits.id)).set(changes).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn revoke_keys_of(&mut self, wallet: WalletId, now: Timestamp) -> Result<()> {
        diesel::update(in_force(wallet)).set(api_keys::revoked_at.eq(now)).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn mark_keys_used(&mut self, ids: &[ApiKeyId], now: Timestamp) -> Result<()> {
        let used = api_keys::table.filter(api_keys::id.eq_any(ids));
        diesel::update(used).set(api_keys::last_used_at.eq(now)).execute(&mut self.conn)?;
        Ok(())
    }
}
