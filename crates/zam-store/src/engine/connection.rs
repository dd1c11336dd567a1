//! One connection to either engine, and transactions on it.

use std::ops::{Deref, DerefMut};
use std::path::PathBuf;

use diesel::connection::{AnsiTransactionManager, SimpleConnection, TransactionManager};
use diesel::prelude::*;

use crate::engine::{postgres, sqlite};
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
    /// Set from the start of a transaction to its clean end. A connection left so is never used again.
    pub(crate) suspect: bool,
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
            Location::Postgres(url) => AnyConnection::Postgres(postgres::connect(url)?),
        };
        Ok(Self { conn, suspect: false })
    }

    pub(crate) fn tune_for_batches(mut self) -> Result<Self> {
        self.conn.batch_execute(self.by_engine(postgres::FOR_BATCHES, sqlite::FOR_BATCHES))?;
        Ok(self)
    }

    pub fn ping(&mut self) -> Result<()> {
        self.conn.batch_execute("SELECT 1").map_err(|error| Error::Unavailable(error.to_string()))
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
        self.suspect = true;
        on_either!(&mut self.conn, |conn| AnsiTransactionManager::begin_transaction_sql(conn, begin))
            .map_err(|error| Error::Unavailable(error.to_string()))?;
        let outcome = work(self);
        if outcome.is_ok() {
            on_either!(&mut self.conn, |conn| AnsiTransactionManager::commit_transaction(conn))
                .map_err(|error| Error::OutcomeUnknown(error.to_string()))?;
        } else {
            // A rollback fails when the connection is gone, which is then the real cause.
            on_either!(&mut self.conn, |conn| AnsiTransactionManager::rollback_transaction(conn))
                .map_err(|error| Error::Unavailable(error.to_string()))?;
        }
        self.suspect = false;
        outcome
    }
}
