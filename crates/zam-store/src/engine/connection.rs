//! One connection to either engine, and transactions on it.

use std::ops::{Deref, DerefMut};
use std::path::PathBuf;
use std::time::Instant;

use diesel::connection::{AnsiTransactionManager, SimpleConnection, TransactionManager};
use diesel::prelude::*;

use super::{format_lock, postgres, sqlite};
use crate::{Error, Result};

/// Where the data is. It has no `Debug`, since a URL may hold a password.
#[derive(Clone)]
pub enum Location {
    Sqlite(PathBuf),
    Postgres(String),
}

#[derive(diesel::MultiConnection)]
pub(crate) enum AnyConnection {
    Postgres(PgConnection),
    Sqlite(SqliteConnection),
}

/// Runs the same code on the engine's own connection type, for what diesel's shared backend cannot express.
macro_rules! on_either {
    ($any:expr, |$conn:ident| $body:expr) => {
        match $any {
            $crate::engine::connection::AnyConnection::Postgres($conn) => $body,
            $crate::engine::connection::AnyConnection::Sqlite($conn) => $body,
        }
    };
}
pub(crate) use on_either;

/// A connection that can read.
pub struct Db {
    pub(crate) conn: AnyConnection,
    /// Set by a failed ping, and from the start of a transaction to its clean end. The pool drops such a connection.
    pub(super) poisoned: bool,
    pub(super) last_ping: Instant,
}

/// An open transaction that can write.
pub struct Tx<'a>(&'a mut Db);

impl Deref for Tx<'_> {
    type Target = Db;

    fn deref(&self) -> &Db {
        self.0
    }
}

impl DerefMut for Tx<'_> {
    fn deref_mut(&mut self) -> &mut Db {
        self.0
    }
}

impl Db {
    pub(crate) fn connect(location: &Location) -> Result<Self> {
        let conn = match location {
            Location::Sqlite(path) => AnyConnection::Sqlite(sqlite::connect(path)?),
            Location::Postgres(url) => {
                let mut conn = postgres::connect(url)?;
                format_lock::acquire(&mut conn)?;
                AnyConnection::Postgres(conn)
            }
        };
        Ok(Self { conn, poisoned: false, last_ping: Instant::now() })
    }

    pub(super) fn connect_for_pool(location: &Location, for_batches: bool) -> Result<Self> {
        let mut db = Self::connect(location)?;
        if let AnyConnection::Postgres(conn) = &mut db.conn {
            format_lock::ensure_not_upgraded(conn)?;
        }
        if for_batches {
            db.conn.batch_execute(db.by_engine(postgres::BATCH_SETTINGS, sqlite::BATCH_SETTINGS))?;
        }
        Ok(db)
    }

    /// Checks that the database answers and, on PostgreSQL, that it accepts writes.
    pub fn ping(&mut self) -> Result<()> {
        let result = self.conn.batch_execute(self.by_engine(postgres::PING, "SELECT 1"));
        self.poisoned |= result.is_err();
        self.last_ping = Instant::now();
        result.map_err(|error| Error::Unavailable(error.to_string()))
    }

    pub(crate) fn write<T, E: From<Error>>(&mut self, work: impl FnOnce(&mut Tx<'_>) -> Result<T, E>) -> Result<T, E> {
        let begin = self.by_engine(postgres::BEGIN_WRITE, sqlite::BEGIN_WRITE);
        self.transaction(begin, |db| work(&mut Tx(db)))
    }

    pub(crate) fn snapshot<T, E: From<Error>>(&mut self, work: impl FnOnce(&mut Db) -> Result<T, E>) -> Result<T, E> {
        self.transaction(self.by_engine(postgres::BEGIN_SNAPSHOT, sqlite::BEGIN_SNAPSHOT), work)
    }

    pub(crate) fn by_engine<T>(&self, postgres: T, sqlite: T) -> T {
        match self.conn {
            AnyConnection::Postgres(_) => postgres,
            AnyConnection::Sqlite(_) => sqlite,
        }
    }

    fn transaction<T, E: From<Error>>(
        &mut self,
        begin: &str,
        work: impl FnOnce(&mut Db) -> Result<T, E>,
    ) -> Result<T, E> {
        self.poisoned = true;
        on_either!(&mut self.conn, |conn| AnsiTransactionManager::begin_transaction_sql(conn, begin))
            .map_err(|error| Error::Unavailable(error.to_string()))?;
        let result = work(self);
        if result.is_ok() {
            on_either!(&mut self.conn, |conn| AnsiTransactionManager::commit_transaction(conn))
                .map_err(|error| Error::OutcomeUnknown(error.to_string()))?;
        } else {
            // A rollback fails when the connection is gone, which is then the real cause.
            on_either!(&mut self.conn, |conn| AnsiTransactionManager::rollback_transaction(conn))
                .map_err(|error| Error::Unavailable(error.to_string()))?;
        }
        self.poisoned = false;
        result
    }
}
