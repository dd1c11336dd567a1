//! What is stored about the marketplace as a whole.

use diesel::prelude::*;
use zam_core::Millicents;

use crate::schema::{fee_shards, treasury};
use crate::sql::sum;
use crate::{Db, Result, Tx};

#[derive(Debug, Clone, Copy)]
pub struct Treasury {
    /// All the money that came in and has not left.
    pub total: Millicents,
    /// The fees that were earned and are neither refunded nor withdrawn. Sales add to them without the treasury's lock.
    pub fees: Millicents,
}

#[derive(Debug, Queryable)]
pub struct MasterKeyRow {
    /// A value that identifies the master key. A new database has none.
    pub check: Option<Vec<u8>>,
    /// The keys that it has replaced, sealed with it.
    pub former_keys: Option<Vec<u8>>,
}

impl Db {
    pub fn treasury(&mut self) -> Result<Treasury> {
        let total = treasury::table.select(treasury::total_millicents).get_result(&mut self.conn)?;
        Ok(Treasury { total, fees: fee_shards::table.select(sum("millicents")).get_result(&mut self.conn)? })
    }
}

impl Tx<'_> {
    /// Take this lock after those of wallets.
    pub fn lock_treasury(&mut self) -> Result<()> {
        diesel::update(treasury::table).set(treasury::id.eq(treasury::id)).execute(&mut self.conn)?;
        Ok(())
    }

    /// This takes the treasury's lock, and so waits for a rotation.
    pub fn master_key(&mut self) -> Result<MasterKeyRow> {
        self.lock_treasury()?;
        Ok(treasury::table.select((treasury::master_key_check, treasury::former_keys)).get_result(&mut self.conn)?)
    }

    pub fn set_master_key(&mut self, check: &[u8], former_keys: Option<&[u8]>) -> Result<()> {
        let key = (treasury::master_key_check.eq(check), treasury::former_keys.eq(former_keys));
        diesel::update(treasury::table).set(key).execute(&mut self.conn)?;
        Ok(())
    }
}
