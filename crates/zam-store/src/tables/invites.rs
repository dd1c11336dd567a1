//! Invites. Only a code's hash is ever here.

use diesel::prelude::*;
use zam_core::{InviteId, Millicents, Timestamp};

use crate::schema::invites;
use crate::{Db, PageRange, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = invites, treat_none_as_default_value = false)]
pub struct InviteRow {
    pub id: InviteId,
    pub code_hash: Vec<u8>,
    pub label: Option<String>,
    pub uses: i64,
    pub used: i64,
    pub credit_millicents: Option<Millicents>,
    pub expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

impl Db {
    pub fn invite_by_hash(&mut self, code_hash: &[u8]) -> Result<Option<InviteRow>> {
        let found = invites::table.filter(invites::code_hash.eq(code_hash)).select(InviteRow::as_select());
        Ok(found.get_result(&mut self.conn).optional()?)
    }

    pub fn invites(&mut self, range: PageRange) -> Result<Vec<InviteRow>> {
        let newest = invites::table.filter(invites::id.lt(range.before::<InviteId>())).order(invites::id.desc());
        Ok(newest.limit(range.rows).select(InviteRow::as_select()).load(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub fn insert_invite(&mut self, row: &InviteRow) -> Result<()> {
        diesel::insert_into(invites::table).values(row).execute(&mut self.conn)?;
        Ok(())
    }

    /// False if it is used up, or was deleted.
    pub fn use_invite(&mut self, id: InviteId) -> Result<bool> {
        let usable = invites::table.find(id).filter(invites::used.lt(invites::uses));
        Ok(diesel::update(usable).set(invites::used.eq(invites::used + 1)).execute(&mut self.conn)? == 1)
    }

    /// False if there is none.
    pub fn delete_invite(&mut self, id: InviteId) -> Result<bool> {
        Ok(diesel::delete(invites::table.find(id)).execute(&mut self.conn)? == 1)
    }
}
