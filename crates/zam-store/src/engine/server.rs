//! What only a database server can tell.

use zam_core::Timestamp;

use super::connection::AnyConnection;
use super::{format_lock, postgres};
use crate::{Db, Result};

impl Db {
    /// Whether a node is connected beside this process, which must have no other connection. SQLite's file lock rules that out.
    pub fn has_other_nodes(&mut self) -> Result<bool> {
        match &mut self.conn {
            AnyConnection::Postgres(conn) => format_lock::is_shared(conn),
            AnyConnection::Sqlite(_) => Ok(false),
        }
    }

    /// The database server's time. SQLite has no clock of its own.
    pub fn server_time(&mut self) -> Result<Option<Timestamp>> {
        match &mut self.conn {
            AnyConnection::Postgres(conn) => Ok(Some(postgres::now(conn)?)),
            AnyConnection::Sqlite(_) => Ok(None),
        }
    }
}
