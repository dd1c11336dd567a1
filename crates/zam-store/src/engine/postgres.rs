//! PostgreSQL: connections and their session settings.

use diesel::connection::SimpleConnection;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::BigInt;
use zam_core::Timestamp;

use super::postgres_url;
use crate::sql::prepared::prepared;
use crate::{Error, Result};

pub(super) const BEGIN_WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
/// A snapshot is for work that reads whole tables.
pub(super) const BEGIN_SNAPSHOT: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; \
    SET LOCAL statement_timeout = '10min'; SET LOCAL enable_seqscan = on";

/// The timeouts keep a frozen node from holding its locks. Sequential scans are off because a plan that was cached
/// while a table was nearly empty would go on scanning it as it grows. Hash and merge joins are off because the
/// planner prefers them to a thousand index lookups that take a fifth of the time.
const SESSION_SETTINGS: &str = "SET idle_in_transaction_session_timeout = '5s'; SET lock_timeout = '10s'; \
    SET statement_timeout = '20s'; SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; \
    SET jit = off; SET client_min_messages = error";

/// A batch's statements all use primary keys, and planning one again takes longer than running it.
pub(super) const BATCH_SETTINGS: &str = "SET plan_cache_mode = force_generic_plan";

/// Fails on a read-only server. It also pins `synchronous_commit` to its configured value, or to `on` if that is `off`.
/// So no reload can make a commit asynchronous, and a stronger value takes effect at the next ping.
pub(super) const PING: &str = "DO $$ BEGIN
    IF current_setting('transaction_read_only')::bool THEN
        RAISE 'the server is a standby or read-only; name the primary among the hosts of the URL';
    END IF;
    RESET synchronous_commit;
    PERFORM set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false);
END $$";

/// Connects to a server that accepts writes, and sets up the session.
pub(super) fn connect(url: &str) -> Result<PgConnection> {
    let mut conn = establish(url, &[])?;
    for statement in [SESSION_SETTINGS, PING] {
        conn.batch_execute(statement).map_err(|error| Error::Unavailable(error.to_string()))?;
    }
    Ok(conn)
}

/// Only connects. `overrides` are `name=value` parameters that replace the URL's own.
pub(super) fn establish(url: &str, overrides: &[&str]) -> Result<PgConnection> {
    let full = postgres_url::complete(url, overrides)?;
    // libpq's error quotes a URL, or the part of it, that it cannot parse.
    let password = url.rsplit_once('@').and_then(|(user, _)| user.splitn(3, ':').nth(2)).unwrap_or(url);
    PgConnection::establish(&full).map_err(|error| {
        Error::Unavailable(
            error.to_string().trim().replace(&full, "the URL").replace(&format!("\"{password}\""), "the password"),
        )
    })
}

pub(crate) fn now(conn: &mut PgConnection) -> QueryResult<Timestamp> {
    prepared!(Pg, BigInt, "SELECT (extract(epoch FROM clock_timestamp()) * 1000)::bigint").get_result(conn)
}
