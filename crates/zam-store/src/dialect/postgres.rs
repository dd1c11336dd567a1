//! PostgreSQL: session settings, row locks, and statements over arrays.

use diesel::connection::SimpleConnection;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Binary, Bool, Integer, Nullable, Text};
use zam_core::admission::{Budget, Quota};
use zam_core::{Account, ApiKeyId, OrderId, ProviderId, Timestamp, WalletId};

use super::prepared::Prepared;
use crate::schema::wallets;
use crate::{Advance, Balance, DeliveryRow, EntryRow, Error, IdempotencyKey, Job, NewOrderRow, Payload, Result, Tally};

pub(crate) const BEGIN_WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
/// A snapshot is for work that reads whole tables.
pub(crate) const BEGIN_SNAPSHOT: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = '10min'; SET LOCAL enable_seqscan = on";
/// The number is "zam" in ASCII.
pub(crate) const LOCK_FOR_MIGRATION: &str = "SET LOCAL lock_timeout = '10min'; SET LOCAL statement_timeout = '1h'; \
    SET LOCAL enable_seqscan = on; SELECT pg_advisory_xact_lock(8020333)";

/// The timeouts keep a frozen node from holding its locks. A plan that was cached while a table was nearly empty
/// would go on scanning it as it grows, so scans are a last resort.
const SESSION: &str = "SET idle_in_transaction_session_timeout = '5s'; SET lock_timeout = '10s'; \
    SET statement_timeout = '20s'; SET enable_seqscan = off; SET jit = off; SET client_min_messages = error";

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
    Prepared::<Pg, BigInt>::new("SELECT (extract(epoch FROM clock_timestamp()) * 1000)::bigint").get_result(conn)
}

/// A statement with one array parameter for each listed column of `$rows`.
macro_rules! over_columns {
    ($result:ty, $sql:expr, $rows:expr, |$row:pat_param| [$($type:ty: $value:expr),+ $(,)?]) => {{
        #[allow(unused_variables, reason = "each column uses its own part of the row")]
        let statement = Prepared::<Pg, $result>::new($sql)
            $(.bind::<Array<$type>>($rows.iter().map(|$row| $value).collect::<Vec<_>>()))+;
        statement
    }};
}

pub(crate) fn lock_wallets(conn: &mut PgConnection, ids: &[WalletId]) -> QueryResult<Vec<Balance>> {
    let chosen = wallets::table.filter(wallets::id.eq_any(ids)).order(wallets::id);
    chosen.select(Balance::as_select()).for_no_key_update().load(conn)
}

pub(crate) fn save_accounts(conn: &mut PgConnection, rows: &[(WalletId, Account)]) -> QueryResult<()> {
    let sql = "UPDATE wallets SET available_millicents = n.available, held_millicents = n.held, fees_millicents = n.fees \
        FROM unnest(?, ?, ?, ?) AS n (id, available, held, fees) WHERE wallets.id = n.id";
    let statement = over_columns!((), sql, rows, |(id, account)| [
        Binary: id, BigInt: account.available, BigInt: account.held, BigInt: account.fees,
    ]);
    statement.execute(conn).map(drop)
}

pub(crate) fn save_budgets(conn: &mut PgConnection, rows: &[(ApiKeyId, Budget)]) -> QueryResult<()> {
    let sql = "UPDATE api_keys SET spent_millicents = n.spent, spent_since = n.since \
        FROM unnest(?, ?, ?) AS n (id, spent, since) WHERE api_keys.id = n.id";
    let statement =
        over_columns!((), sql, rows, |(id, budget)| [Binary: id, BigInt: budget.spent, BigInt: budget.since]);
    statement.execute(conn).map(drop)
}

pub(crate) fn save_quotas(conn: &mut PgConnection, rows: &[(ProviderId, Quota)]) -> QueryResult<()> {
    let sql = "INSERT INTO invocation_counts SELECT * FROM unnest(?, ?, ?) \
        ON CONFLICT (provider_id) DO UPDATE SET used = excluded.used, since = excluded.since";
    let statement = over_columns!((), sql, rows, |(id, quota)| [Binary: id, BigInt: quota.used, BigInt: quota.since]);
    statement.execute(conn).map(drop)
}

pub(crate) fn orders_by_key(
    conn: &mut PgConnection,
    keys: &[IdempotencyKey<'_>],
) -> QueryResult<Vec<(WalletId, String, OrderId)>> {
    // The LIMIT keeps the planner from anything but one index look-up for each key.
    let sql = "SELECT n.buyer, n.key, found.id FROM unnest(?, ?) AS n (buyer, key), \
        LATERAL (SELECT id FROM orders WHERE buyer_id = n.buyer AND idempotency_key = n.key LIMIT 1) AS found";
    over_columns!((Binary, Text, Binary), sql, keys, |(buyer, key)| [Binary: buyer, Text: *key]).load(conn)
}

pub(crate) fn insert_orders(conn: &mut PgConnection, rows: &[NewOrderRow<'_>]) -> QueryResult<()> {
    let sql = "INSERT INTO orders (id, buyer_id, api_key_id, provider_id, seller_id, price_millicents, fee_millicents, \
        idempotency_key, created_at, state, claim, deadline_at, started_at, request_body) \
        SELECT * FROM unnest(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
    let statement = over_columns!((), sql, rows, |row| [
        Binary: row.terms.id,
        Binary: row.terms.buyer_id,
        Binary: row.terms.api_key_id,
        Binary: row.terms.provider_id,
        Binary: row.terms.seller_id,
        BigInt: row.terms.price_millicents,
        BigInt: row.terms.fee_millicents,
        Nullable<Text>: row.idempotency_key,
        BigInt: row.terms.created_at,
        Text: row.progress.state,
        Nullable<BigInt>: row.progress.claim,
        Nullable<BigInt>: row.progress.deadline_at,
        Nullable<BigInt>: row.progress.started_at,
        Binary: row.request_body,
    ]);
    statement.execute(conn).map(drop)
}

pub(crate) fn advance_orders(conn: &mut PgConnection, rows: &[Advance<'_>]) -> QueryResult<Vec<OrderId>> {
    let sql = "UPDATE orders SET state = n.state, claim = n.claim, deadline_at = n.deadline_at, \
        started_at = n.started_at, completed_at = n.completed_at, failure_code = n.failure_code, \
        upstream_status = n.upstream_status, upstream_content_type = n.upstream_content_type, \
        result_encoding = n.result_encoding, output_valid = n.output_valid, failure_detail = n.failure_detail, \
        upstream_body = n.upstream_body, result = n.result \
        FROM unnest(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) AS n (id, was, state, claim, deadline_at, started_at, \
        completed_at, failure_code, upstream_status, upstream_content_type, result_encoding, output_valid, \
        failure_detail, upstream_body, result) \
        WHERE orders.id = n.id AND orders.state = n.was RETURNING orders.id";
    let statement = over_columns!(Binary, sql, rows, |row| [
        Binary: row.id,
        Text: row.from,
        Text: row.to.state,
        Nullable<BigInt>: row.to.claim,
        Nullable<BigInt>: row.to.deadline_at,
        Nullable<BigInt>: row.to.started_at,
        Nullable<BigInt>: row.to.completed_at,
        Nullable<Text>: row.to.failure_code,
        Nullable<Integer>: row.to.upstream_status,
        Nullable<Text>: row.to.upstream_content_type.as_deref(),
        Nullable<Text>: row.to.result_encoding,
        Nullable<Bool>: row.to.output_valid,
        Nullable<Text>: row.to.failure_detail.as_deref(),
        Nullable<Binary>: row.to.upstream_body.as_deref(),
        Nullable<Binary>: row.result,
    ]);
    statement.load(conn)
}

pub(crate) fn append_entries(conn: &mut PgConnection, rows: &[EntryRow]) -> QueryResult<()> {
    let sql = "INSERT INTO ledger (id, kind, payer_id, payee_id, amount_millicents, fee_millicents, order_id, \
        reference, created_at) SELECT * FROM unnest(?, ?, ?, ?, ?, ?, ?, ?, ?)";
    let statement = over_columns!((), sql, rows, |row| [
        Binary: row.id,
        Text: row.kind,
        Nullable<Binary>: row.payer_id,
        Nullable<Binary>: row.payee_id,
        BigInt: row.amount_millicents,
        BigInt: row.fee_millicents,
        Nullable<Binary>: row.order_id,
        Nullable<Text>: row.reference.as_deref(),
        BigInt: row.created_at,
    ]);
    statement.execute(conn).map(drop)
}

pub(crate) fn schedule_jobs(conn: &mut PgConnection, rows: &[Job]) -> QueryResult<()> {
    let sql = "INSERT INTO jobs (kind, subject, target, due_at) SELECT * FROM unnest(?, ?, ?, ?) \
        ON CONFLICT (kind, subject) DO UPDATE SET target = excluded.target, due_at = excluded.due_at, lease = NULL";
    let statement = over_columns!((), sql, rows, |job| [Text: job.kind, Binary: job.subject, Text: &job.target, BigInt: job.due_at]);
    statement.execute(conn).map(drop)
}

pub(crate) fn add_tallies(conn: &mut PgConnection, rows: &[Tally]) -> QueryResult<()> {
    let sql = "INSERT INTO tallies SELECT * FROM unnest(?, ?, ?, ?) \
        ON CONFLICT (provider_id, hour, bucket) DO UPDATE SET amount = tallies.amount + excluded.amount";
    let statement = over_columns!((), sql, rows, |row| [
        Binary: row.provider_id, BigInt: row.hour, Integer: row.bucket, BigInt: row.amount,
    ]);
    statement.execute(conn).map(drop)
}

pub(crate) fn insert_deliveries(conn: &mut PgConnection, rows: &[(DeliveryRow, &Payload)]) -> QueryResult<()> {
    let sql = "INSERT INTO deliveries (id, webhook_id, event_id, event_type, created_at, state, next_attempt_at, \
        attempt_count, attempts, order_id, data) SELECT * FROM unnest(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
    let statement = over_columns!((), sql, rows, |(row, payload)| [
        Binary: row.id,
        Binary: row.webhook_id,
        Binary: row.event_id,
        Text: row.event_type,
        BigInt: row.created_at,
        Text: row.course.state,
        Nullable<BigInt>: row.course.next_attempt_at,
        Integer: row.course.attempt_count,
        Text: &row.course.attempts,
        Nullable<Binary>: payload.order_id,
        Nullable<Text>: payload.data.as_deref(),
    ]);
    statement.execute(conn).map(drop)
}
