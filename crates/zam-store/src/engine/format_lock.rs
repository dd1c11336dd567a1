//! Keeps nodes of different data formats from serving one PostgreSQL database together.
//!
//! Every connection holds a shared advisory lock on its binary's format, which is the number of migrations that the
//! binary knows. A node migrates only if no connection has an older format, and serves only if the database has no
//! newer one. The locks' key, 8020333, is "zam" in ASCII.

use diesel::connection::SimpleConnection;
use diesel::dsl::{select, sql};
use diesel::migration::MigrationSource;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Nullable, Text};

use crate::{Error, Result};

/// One node migrates at a time. A migration may wait for a backup, and may read whole tables.
pub(super) const LOCK_FOR_MIGRATION: &str = "SET LOCAL lock_timeout = '10min'; SET LOCAL statement_timeout = '1h'; \
    SET LOCAL enable_seqscan = on; SET LOCAL enable_hashjoin = on; SELECT pg_advisory_xact_lock(8020333)";

fn format_version() -> usize {
    MigrationSource::<Pg>::migrations(&zam_migrations::POSTGRES).map_or(0, |migrations| migrations.len())
}

/// The lock is held until the connection closes.
pub(super) fn acquire(conn: &mut PgConnection) -> Result<()> {
    Ok(conn.batch_execute(&format!("SELECT pg_advisory_lock_shared(8020333, {})", format_version()))?)
}

/// A node that had lost all its connections may have missed an upgrade, or one may be under way.
pub(super) fn ensure_not_upgraded(conn: &mut PgConnection) -> Result<()> {
    conn.batch_execute("SELECT pg_advisory_xact_lock_shared(8020333)")?;
    let is_newer = format!("count(*) > {} FROM __diesel_schema_migrations", format_version());
    if select(sql::<Bool>(&is_newer)).get_result(conn)? {
        return Err(Error::Unavailable("a newer zam has migrated it; upgrade this node".to_owned()));
    }
    Ok(())
}

/// Whether any other connection of a node has the lock.
pub(crate) fn is_shared(conn: &mut PgConnection) -> Result<bool> {
    const QUERY: &str = "EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND classid = 8020333 AND objsubid = 2 \
        AND pid <> pg_backend_pid() AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))";
    Ok(select(sql::<Bool>(QUERY)).get_result(conn)?)
}

/// Describes the connections of older nodes, if there are any.
///
/// Nodes of formats 1 and 2 take no lock. They are known by their default application name or, since their URL may set
/// another, by their last statement: they poll all the time, in diesel's own style of quoting.
pub(super) fn older_nodes(conn: &mut PgConnection) -> Result<Option<String>> {
    let query = format!(
        r#"string_agg(format('"%s" from %s (pids %s)', application_name, client, pids), ', ') FROM (
            SELECT application_name, coalesce(host(client_addr), 'a local socket or another role') AS client,
                string_agg(activity.pid::text, ' ' ORDER BY activity.pid) AS pids
            FROM pg_stat_activity AS activity LEFT JOIN pg_locks AS held
                ON held.pid = activity.pid AND locktype = 'advisory' AND classid = 8020333 AND objsubid = 2
            WHERE datname = current_database() AND coalesce(objid::bigint < {},
                application_name = 'zam' OR query ~ '^SELECT "(api_keys|jobs|orders|providers|tallies|wallets)"\."')
            GROUP BY 1, 2
        ) AS nodes"#,
        format_version()
    );
    Ok(select(sql::<Nullable<Text>>(&query)).get_result(conn)?)
}
