//! The origins that wallets claim. A row changes only under its wallet's lock.

use diesel::prelude::*;
use zam_core::{OriginId, Timestamp, WalletId};

use crate::schema::origins;
use crate::{Db, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = origins, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct OriginRow {
    pub id: OriginId,
    pub wallet_id: WalletId,
    pub origin: String,
    /// No secret, since the origin publishes it.
    pub token: String,
    pub is_exclusive: bool,
    /// When the token was last found. None while the origin is not verified.
    pub verified_at: Option<Timestamp>,
    pub failure: Option<String>,
    pub created_at: Timestamp,
}

impl Db {
    pub fn origin(&mut self, id: OriginId) -> Result<Option<OriginRow>> {
        Ok(origins::table.find(id).select(OriginRow::as_select()).get_result(&mut self.conn).optional()?)
    }

    /// Newest first.
    pub fn origins_of(&mut self, wallet: WalletId) -> Result<Vec<OriginRow>> {
        let own = origins::table.filter(origins::wallet_id.eq(wallet)).order(origins::id.desc());
        Ok(own.select(OriginRow::as_select()).load(&mut self.conn)?)
    }

    pub fn is_origin_verified(&mut self, wallet: WalletId, origin: &str) -> Result<bool> {
        let claim = origins::table.filter(origins::wallet_id.eq(wallet)).filter(origins::origin.eq(origin));
        Ok(diesel::select(diesel::dsl::exists(claim.filter(origins::verified_at.is_not_null())))
            .get_result(&mut self.conn)?)
    }

    /// The wallet that has verified this origin and made it exclusive.
    pub fn origin_reserved_by(&mut self, origin: &str) -> Result<Option<WalletId>> {
        let reserved = origins::table.filter(origins::is_exclusive).filter(origins::verified_at.is_not_null());
        let owner = reserved.filter(origins::origin.eq(origin)).select(origins::wallet_id);
        Ok(owner.get_result(&mut self.conn).optional()?)
    }
}

impl Tx<'_> {
    pub fn save_origin(&mut self, row: &OriginRow) -> Result<()> {
        if diesel::update(origins::table.find(row.id)).set(row).execute(&mut self.conn)? == 0 {
            diesel::insert_into(origins::table).values(row).execute(&mut self.conn)?;
        }
        Ok(())
    }

    pub fn delete_origin(&mut self, id: OriginId) -> Result<()> {
        diesel::delete(origins::table.find(id)).execute(&mut self.conn)?;
        Ok(())
    }
}
