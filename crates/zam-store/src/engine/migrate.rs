//! Brings a database to this binary's schema, in one transaction, and refuses one that is newer.

use diesel::backend::Backend;
use diesel::connection::SimpleConnection;
use diesel::migration::MigrationSource;
use diesel_migrations::{EmbeddedMigrations, MigrationHarness};

use crate::engine::connection::AnyConnection;
use crate::engine::postgres;
use crate::{Db, Error, OpenError};

pub(crate) fn run(db: &mut Db) -> Result<(), OpenError> {
    db.write(|tx| match &mut tx.conn {
        AnyConnection::Sqlite(conn) => apply(conn, zam_migrations::SQLITE),
        AnyConnection::Postgres(conn) => {
            conn.batch_execute(postgres::LOCK_FOR_MIGRATION).map_err(Error::from)?;
            apply(conn, zam_migrations::POSTGRES)
        }
    })
}

fn apply<DB: Backend>(conn: &mut impl MigrationHarness<DB>, migrations: EmbeddedMigrations) -> Result<(), OpenError> {
    let failed = |error: Box<dyn std::error::Error + Send + Sync>| OpenError::Migration(error.to_string());
    let known = MigrationSource::<DB>::migrations(&migrations).map_err(failed)?;
    for applied in conn.applied_migrations().map_err(failed)? {
        if !known.iter().any(|migration| migration.name().version() == applied) {
            return Err(OpenError::Newer(applied.to_string()));
        }
    }
    conn.run_pending_migrations(migrations).map(drop).map_err(failed)
}
