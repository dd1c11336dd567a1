//! Brings a database to this binary's schema in one transaction. It refuses a database that is newer, and does not
//! migrate one that an older node is serving.

use std::time::{Duration, Instant};

use diesel::backend::Backend;
use diesel::connection::SimpleConnection;
use diesel::migration::MigrationSource;
use diesel_migrations::{EmbeddedMigrations, MigrationHarness};

use super::connection::AnyConnection;
use super::format_lock;
use crate::{Db, Error, OpenError, Tx};

/// A stopped node's connections take a moment to close, and a starting node's take a moment to get their format lock.
const OLDER_NODES_WAIT: Duration = Duration::from_secs(3);
const RETRY_INTERVAL: Duration = Duration::from_millis(100);

pub(super) fn run(db: &mut Db) -> Result<(), OpenError> {
    let mut first_seen = None;
    loop {
        match db.write(migrate) {
            Err(OpenError::OlderNodes(_))
                if first_seen.get_or_insert_with(Instant::now).elapsed() < OLDER_NODES_WAIT =>
            {
                std::thread::sleep(RETRY_INTERVAL);
            }
            result => return result,
        }
    }
}

fn migrate(tx: &mut Tx<'_>) -> Result<(), OpenError> {
    match &mut tx.conn {
        // The file lock keeps every other node out.
        AnyConnection::Sqlite(conn) => {
            needs_upgrade(conn, &zam_migrations::SQLITE)?;
            conn.run_pending_migrations(zam_migrations::SQLITE).map(drop).map_err(failed)
        }
        AnyConnection::Postgres(conn) => {
            conn.batch_execute(format_lock::LOCK_FOR_MIGRATION).map_err(Error::from)?;
            if needs_upgrade(conn, &zam_migrations::POSTGRES)?
                && let Some(connections) = format_lock::older_nodes(conn)?
            {
                return Err(OpenError::OlderNodes(connections));
            }
            conn.run_pending_migrations(zam_migrations::POSTGRES).map(drop).map_err(failed)
        }
    }
}

/// Whether an older release has written this database. One that a newer release has written is an error.
fn needs_upgrade<DB: Backend>(
    conn: &mut impl MigrationHarness<DB>,
    migrations: &EmbeddedMigrations,
) -> Result<bool, OpenError> {
    let known = MigrationSource::<DB>::migrations(migrations).map_err(failed)?;
    let applied = conn.applied_migrations().map_err(failed)?;
    match applied.iter().find(|version| !known.iter().any(|migration| migration.name().version() == **version)) {
        Some(unknown) => Err(OpenError::Newer(unknown.to_string())),
        None => Ok(!applied.is_empty() && applied.len() < known.len()),
    }
}

fn failed(error: Box<dyn std::error::Error + Send + Sync>) -> OpenError {
    OpenError::Migration(error.to_string())
}
