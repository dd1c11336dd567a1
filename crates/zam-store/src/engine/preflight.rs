//! Checks at the start that a PostgreSQL server suits zam, so that a wrong setup does not fail later and obscurely.

use diesel::dsl::{select, sql};
use diesel::prelude::*;
use diesel::sql_types::{Bool, Integer, Text};

use super::postgres::establish;
use crate::{Error, OpenError, Result};

/// The name keeps a migrating node from taking these connections, which hold no format lock, for an older node's.
const APPLICATION_NAME: &str = "application_name=zam-preflight";
const POOLER_PROBES: usize = 5;

/// Uses no session setting and no named statement, which a pooler would pass on to its other clients.
pub(super) fn run(url: &str) -> Result<(), OpenError> {
    let connect = || establish(url, &[APPLICATION_NAME]);
    let mut conn = connect()?;
    if !have_own_sessions(&mut conn, &mut connect()?)? {
        return Err(OpenError::TransactionPooling);
    }
    let facts = select((
        sql::<Text>("current_setting('server_encoding')"),
        sql::<Bool>("current_setting('fsync')::bool"),
        sql::<Bool>("to_regclass('__diesel_schema_migrations') IS NULL"),
    ));
    let (encoding, fsync, is_new): (String, bool, bool) = facts.get_result(&mut conn).map_err(Error::from)?;
    // SQL_ASCII converts nothing, so UTF-8 comes back as it was stored.
    if !matches!(encoding.as_str(), "UTF8" | "SQL_ASCII") {
        if is_new {
            return Err(OpenError::Encoding(encoding));
        }
        tracing::warn!(
            "the database's encoding is {encoding}, so requests with text outside it fail; to \
            convert it, stop every node, run `pg_dump --format=custom`, and `pg_restore` into a database made with \
            `createdb --encoding=UTF8 --locale=C --template=template0`"
        );
    }
    if !fsync {
        tracing::warn!(
            "PostgreSQL runs with fsync=off, so a power cut or a crash of its machine can lose paid orders and \
            corrupt the database; set fsync=on"
        );
    }
    Ok(())
}

/// Whether each connection has a server process to itself. A pooler in transaction mode gives both the same process
/// when it is idle, and changing ones when it is busy or takes them in turn.
fn have_own_sessions(first: &mut PgConnection, second: &mut PgConnection) -> Result<bool> {
    let pid = |conn: &mut PgConnection| select(sql::<Integer>("pg_backend_pid()")).get_result::<i32>(conn);
    let (first_pid, second_pid) = (pid(first)?, pid(second)?);
    for _ in 0..POOLER_PROBES {
        if [pid(first)?, pid(first)?, pid(second)?] != [first_pid, first_pid, second_pid] {
            return Ok(false);
        }
    }
    Ok(first_pid != second_pid)
}
