//! SQLite: connections and their settings. It has one writer at a time, so it needs no row locks.

use std::path::Path;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;

use crate::{Error, Result};

/// A deferred transaction fails when it reads and then writes, whatever the busy timeout.
pub(super) const BEGIN_WRITE: &str = "BEGIN IMMEDIATE";
pub(super) const BEGIN_SNAPSHOT: &str = "BEGIN DEFERRED";

const SESSION_SETTINGS: &str = "PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; \
    PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864";

/// A page that every commit changes is copied once for each checkpoint, so rarer checkpoints write less.
/// A commit that has split a page walks the whole cache, so a larger cache is no quicker.
pub(super) const BATCH_SETTINGS: &str = "PRAGMA cache_size = -8000; PRAGMA wal_autocheckpoint = 8000";

pub(super) fn connect(path: &Path) -> Result<SqliteConnection> {
    let unusable = |error: &dyn std::fmt::Display| Error::Unavailable(format!("{}: {error}", path.display()));
    let mut conn = SqliteConnection::establish(&path.to_string_lossy()).map_err(|error| unusable(&error))?;
    conn.batch_execute(SESSION_SETTINGS).map_err(|error| unusable(&error))?;
    Ok(conn)
}
