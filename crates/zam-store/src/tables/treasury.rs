//! The one row that is about the marketplace as a whole.

use diesel::prelude::*;
use zam_core::{Millicents, Timestamp};

use crate::engine::connection::AnyConnection;
use crate::engine::postgres;
use crate::schema::{treasury, wallets};
use crate::sql::sum;
use crate::{Db, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, AsChangeset)]
#[diesel(table_name = treasury)]
pub struct Treasury {
    /// All that came in and has not left.
    pub total_millicents: Millicents,
    pub fees_withdrawn_millicents: Millicents,
    /// Tells whether a master key is the one that sealed this database's secrets.
    pub master_key_check: Option<Vec<u8>>,
}

impl Db {
    pub fn treasury(&mut self) -> Result<Treasury> {
        Ok(treasury::table.select(Treasury::as_select()).get_result(&mut self.conn)?)
    }

    /// All fees ever taken, less those refunded.
    pub fn fees_earned(&mut self) -> Result<Millicents> {
        Ok(wallets::table.select(sum("fees_millicents")).get_result(&mut self.conn)?)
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
    /// Comes after any wallet's lock.
    pub fn lock_treasury(&mut self) -> Result<Treasury> {
        let touch = diesel::update(treasury::table).set(treasury::id.eq(treasury::id));
        touch.execute(&mut self.conn)?;
        self.treasury()
    }

    pub fn save_treasury(&mut self, row: &Treasury) -> Result<()> {
        diesel::update(treasury::table).set(row).execute(&mut self.conn)?;
        Ok(())
    }
}
