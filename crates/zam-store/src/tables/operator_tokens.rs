//! The operators' named tokens. Only a token's hash is ever here.

use diesel::prelude::*;
use zam_core::{Role, Timestamp, TokenId};

use crate::schema::operator_tokens as tokens;
use crate::{Db, PageRange, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = tokens, treat_none_as_default_value = false)]
pub struct TokenRow {
    pub id: TokenId,
    pub token_hash: Vec<u8>,
    pub name: String,
    pub role: Role,
    pub expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

impl Db {
    pub fn token_by_hash(&mut self, token_hash: &[u8]) -> Result<Option<TokenRow>> {
        let found = tokens::table.filter(tokens::token_hash.eq(token_hash)).select(TokenRow::as_select());
        Ok(found.get_result(&mut self.conn).optional()?)
    }

    pub fn tokens(&mut self, range: PageRange) -> Result<Vec<TokenRow>> {
        let newest = tokens::table.filter(tokens::id.lt(range.before::<TokenId>())).order(tokens::id.desc());
        Ok(newest.limit(range.rows).select(TokenRow::as_select()).load(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub fn insert_token(&mut self, row: &TokenRow) -> Result<()> {
        diesel::insert_into(tokens::table).values(row).execute(&mut self.conn)?;
        Ok(())
    }

    /// False if there is none.
    pub fn delete_token(&mut self, id: TokenId) -> Result<bool> {
        Ok(diesel::delete(tokens::table.find(id)).execute(&mut self.conn)? == 1)
    }
}
