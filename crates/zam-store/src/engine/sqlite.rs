//! SQLite: connection settings. One writer at a time makes row locks needless.

use std::path::Path;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;

use crate::{Error, Result};

/// A deferred transaction fails when it reads and then writes, whatever the busy timeout.
pub(crate) const BEGIN_WRITE: &str = "BEGIN IMMEDIATE";
pub(crate) const BEGIN_SNAPSHOT: &str = "BEGIN DEFERRED";

const SESSION: &str = "PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; \
    PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864";

/// A page that every commit changes is copied once for each checkpoint, so rarer checkpoints write less.
/// A commit that has split a page walks the whole cache, so a larger one is no quicker.
pub(crate) const FOR_BATCHES: &str = "PRAGMA cache_size = -8000; PRAGMA wal_autocheckpoint = 8000";

pub(crate) fn connect(path: &Path) -> Result<SqliteConnection> {
    let unusable = |error: &dyn std::fmt::Display| Error::Unavailable(format!("{}: {error}", path.display()));
    let mut conn = SqliteConnection::establish(&path.to_string_lossy()).map_err(|error| unusable(&error))?;
    conn.batch_execute(SESSION).map_err(|error| unusable(&error))?;
    Ok(conn)
}
