//! What is stored about the marketplace as a whole.

use diesel::prelude::*;
use zam_core::{Millicents, Timestamp};

use crate::engine::connection::AnyConnection;
use crate::engine::postgres;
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

impl Db {
    pub fn treasury(&mut self) -> Result<Treasury> {
        let total = treasury::table.select(treasury::total_millicents).get_result(&mut self.conn)?;
        Ok(Treasury { total, fees: fee_shards::table.select(sum("millicents")).get_result(&mut self.conn)? })
    }

    /// The database server's time. SQLite has no clock of its own.
    pub fn server_time(&mut self) -> Result<Option<Timestamp>> {
        match &mut self.conn {
            AnyConnection::Postgres(conn) => Ok(Some(postgres::now(conn)?)),
            AnyConnection::Sqlite(_) => Ok(None),
        }
    }
}

impl Tx<'_> {
    /// Take this lock after those of wallets.
    pub fn lock_treasury(&mut self) -> Result<()> {
        diesel::update(treasury::table).set(treasury::id.eq(treasury::id)).execute(&mut self.conn)?;
        Ok(())
    }

    /// Gives the stored value that identifies the master key. A new database takes `own` as that value.
    pub fn master_key_check(&mut self, own: &[u8]) -> Result<Option<Vec<u8>>> {
        let unset = treasury::table.filter(treasury::master_key_check.is_null());
        diesel::update(unset).set(treasury::master_key_check.eq(own)).execute(&mut self.conn)?;
        Ok(treasury::table.select(treasury::master_key_check).get_result(&mut self.conn)?)
    }
}
