//! OAuth's codes and tokens. Only their hashes are here. A row changes only under the lock of its key's wallet.

use diesel::prelude::*;
use zam_core::{ApiKeyId, Timestamp, TokenId};

use crate::schema::oauth_tokens;
use crate::{Db, Result, Tx};

const FORGOTTEN_AT_ONCE: i64 = 1000;

#[derive(Debug, Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = oauth_tokens, treat_none_as_default_value = false)]
pub struct OauthTokenRow {
    pub id: TokenId,
    pub token_hash: Vec<u8>,
    /// The key that is its grant.
    pub key_id: ApiKeyId,
    /// This and the next are a code's.
    pub challenge: Option<String>,
    pub redirect_uri: Option<String>,
    /// When a code or a refresh token was first exchanged.
    pub used_at: Option<Timestamp>,
    pub expires_at: Timestamp,
}

impl Db {
    pub fn oauth_token(&mut self, hash: &[u8]) -> Result<Option<OauthTokenRow>> {
        let found = oauth_tokens::table.filter(oauth_tokens::token_hash.eq(hash)).select(OauthTokenRow::as_select());
        Ok(found.get_result(&mut self.conn).optional()?)
    }

    pub fn expired_oauth_tokens(&mut self, now: Timestamp) -> Result<Vec<(ApiKeyId, TokenId)>> {
        let expired = oauth_tokens::table.filter(oauth_tokens::expires_at.lt(now));
        Ok(expired.select((oauth_tokens::key_id, oauth_tokens::id)).limit(FORGOTTEN_AT_ONCE).load(&mut self.conn)?)
    }

    pub fn has_oauth_token(&mut self, key_id: ApiKeyId) -> Result<bool> {
        let own = oauth_tokens::table.filter(oauth_tokens::key_id.eq(key_id)).select(oauth_tokens::id);
        Ok(own.first::<TokenId>(&mut self.conn).optional()?.is_some())
    }
}

impl Tx<'_> {
    /// Only the newest `most` of its key's rows are kept.
    pub fn insert_oauth_token(&mut self, row: &OauthTokenRow, most: i64) -> Result<()> {
        diesel::insert_into(oauth_tokens::table).values(row).execute(&mut self.conn)?;
        let own = oauth_tokens::table.filter(oauth_tokens::key_id.eq(row.key_id)).order(oauth_tokens::id.desc());
        let surplus = own.select(oauth_tokens::id).offset(most).limit(FORGOTTEN_AT_ONCE).load(&mut self.conn)?;
        self.delete_oauth_tokens(&surplus)
    }

    pub fn mark_oauth_token_used(&mut self, id: TokenId, at: Timestamp) -> Result<()> {
        diesel::update(oauth_tokens::table.find(id)).set(oauth_tokens::used_at.eq(at)).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn delete_oauth_tokens(&mut self, ids: &[TokenId]) -> Result<()> {
        diesel::delete(oauth_tokens::table.filter(oauth_tokens::id.eq_any(ids))).execute(&mut self.conn)?;
        Ok(())
    }
}
