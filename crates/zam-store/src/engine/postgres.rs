//! PostgreSQL: connecting, and session settings.

use diesel::connection::SimpleConnection;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::BigInt;
use zam_core::Timestamp;

use crate::sql::prepared::prepared;
use crate::{Error, Result};

pub(crate) const BEGIN_WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
/// A snapshot is for work that reads whole tables.
pub(crate) const BEGIN_SNAPSHOT: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = '10min'; SET LOCAL enable_seqscan = on";
/// The number is "zam" in ASCII.
pub(crate) const LOCK_FOR_MIGRATION: &str = "SET LOCAL lock_timeout = '10min'; SET LOCAL statement_timeout = '1h'; \
    SET LOCAL enable_seqscan = on; SET LOCAL enable_hashjoin = on; SELECT pg_advisory_xact_lock(8020333)";

/// The timeouts keep a frozen node from holding its locks. A plan that was cached while a table was nearly empty
/// would go on scanning it as it grows, so scans are a last resort. So are the joins that read a table whole, which
/// the planner also picks over a thousand look-ups that take a fifth of the time.
const SESSION: &str = "SET idle_in_transaction_session_timeout = '5s'; SET lock_timeout = '10s'; \
    SET statement_timeout = '20s'; SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; \
    SET jit = off; SET client_min_messages = error";

/// A batch's statements all go by primary keys, and planning one anew takes longer than running it.
pub(crate) const FOR_BATCHES: &str = "SET plan_cache_mode = force_generic_plan";

const URL_DEFAULTS: [(&str, &str); 4] =
    [("application_name", "zam"), ("connect_timeout", "5"), ("tcp_user_timeout", "15000"), ("keepalives_idle", "10")];

pub(crate) fn connect(url: &str) -> Result<PgConnection> {
    let mut full = url.to_owned();
    for (name, value) in URL_DEFAULTS.iter().filter(|(name, _)| !url.contains(&format!("{name}="))) {
        full += &format!("{}{name}={value}", if full.contains('?') { '&' } else { '?' });
    }
    // libpq repeats a URL, or the part of it, that it cannot parse.
    let password = url.rsplit_once('@').and_then(|(user, _)| user.splitn(3, ':').nth(2)).unwrap_or(url);
    let hide_url = |error: ConnectionError| {
        Error::Unavailable(
            error.to_string().trim().replace(&full, "the URL").replace(&format!("\"{password}\""), "the password"),
        )
    };
    let mut conn = PgConnection::establish(&full).map_err(hide_url)?;
    conn.batch_execute(SESSION)?;
    Ok(conn)
}

pub(crate) fn now(conn: &mut PgConnection) -> QueryResult<Timestamp> {
    prepared!(Pg, BigInt, "SELECT (extract(epoch FROM clock_timestamp()) * 1000)::bigint").get_result(conn)
}
