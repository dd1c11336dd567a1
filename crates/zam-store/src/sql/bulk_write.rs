//! Writes a set of rows. On PostgreSQL, where each statement is a round trip, that is one, whose `?` stands for all the
//! rows. On SQLite, where it is a function call, it is one for each row. Both take the same values in the same order.

use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary, Bool, Integer, Nullable, Text};
use diesel::sqlite::Sqlite;
use zam_core::admission::{Budget, Quota};
use zam_core::{Account, ApiKeyId, DeliveryId, OrderId, ProviderId, SubjectId, Timestamp, WalletId};

use super::multi_statement::MultiStatement;
use super::prepared::prepared;
use super::rows::{Form, rows};
use crate::engine::connection::AnyConnection;
use crate::{
    DeliveryProgress, DeliveryRow, EntryRow, Job, Lease, NewOrderRow, OrderUpdate, Payload, Result, StatsRow, Tx,
};

macro_rules! for_row {
    ($sql:expr, [$($type:ty: $value:expr),+ $(,)?]) => { prepared!(Sqlite, (), $sql)$(.bind::<$type>($value))+ };
}

macro_rules! write_set {
    ($sets:ident, $rows:expr, $postgres:expr, $sqlite:expr, |$row:pat_param| $values:tt) => {{
        match &mut *$sets.conn {
            _ if $rows.is_empty() => {}
            AnyConnection::Postgres(_) => {
                $sets.held.add(prepared!(Pg, (), $postgres).embed(rows!($sets.form, $rows, |$row| $values)))
            }
            AnyConnection::Sqlite(conn) => {
                $rows.iter().try_for_each(|$row| for_row!($sqlite, $values).execute(conn).map(drop))?
            }
        }
        Ok($sets)
    }};
}

/// `$postgres` ends with its conditions.
macro_rules! update_set {
    ($sets:ident, $rows:expr, $postgres:expr, $sqlite:expr, |$row:pat_param| $values:tt) => {
        write_set!($sets, $rows, concat!($postgres, " AND (TABLE allowed)"), $sqlite, |$row| $values)
    };
}

/// Gives the field `$key` of each row that took effect. The PostgreSQL statement calls that `n.$key`.
macro_rules! write_set_returning {
    ($tx:expr, $rows:expr, $postgres:expr, $sqlite:expr, |$row:pat_param| $values:tt -> $key:ident) => {
        Ok(match &mut $tx.conn {
            _ if $rows.is_empty() => Vec::new(),
            AnyConnection::Postgres(conn) => {
                prepared!(Pg, Binary, concat!($postgres, " RETURNING n.", stringify!($key)))
                    .embed(rows!(Form::Arrays, $rows, |$row| $values))
                    .load(conn)?
            }
            AnyConnection::Sqlite(conn) => {
                let mut keys = Vec::with_capacity($rows.len());
                for row in $rows {
                    let $row = row;
                    keys.extend((for_row!($sqlite, $values).execute(conn)? == 1).then_some(row.$key));
                }
                keys
            }
        })
    };
}

/// `$marks` has a `?` for each column, and `$rest` says what to do on a conflict.
macro_rules! insert_set {
    ($sets:ident, $rows:expr, $target:literal, $marks:literal, $rest:literal, |$row:pat_param| $values:tt) => {
        write_set!(
            $sets,
            $rows,
            concat!("INSERT INTO ", $target, " SELECT * FROM ? AS n WHERE (TABLE allowed) ", $rest),
            // Any failure ends the transaction, so SQLite need not keep pages for undoing this statement alone.
            concat!("INSERT OR FAIL INTO ", $target, " VALUES (", $marks, ") ", $rest),
            |$row| $values
        )
    };
}

macro_rules! order_moves {
    ($write:ident, $target:ident, $rows:expr, $($rest:tt)*) => {
        $write!(
            $target, $rows,
            "UPDATE orders SET state = n.state, claim = n.claim, deadline_at = n.deadline_at, \
                started_at = n.started_at, completed_at = n.completed_at, failure_code = n.failure_code, \
                upstream_status = n.upstream_status, upstream_content_type = n.upstream_content_type, \
                result_encoding = n.result_encoding, output_valid = n.output_valid, \
                failure_detail = n.failure_detail, upstream_body = n.upstream_body, result = n.result \
                FROM ? AS n (state, claim, deadline_at, started_at, completed_at, failure_code, upstream_status, \
                upstream_content_type, result_encoding, output_valid, failure_detail, upstream_body, result, id, was) \
                WHERE orders.id = n.id AND orders.state = n.was",
            "UPDATE orders SET state = ?, claim = ?, deadline_at = ?, started_at = ?, completed_at = ?, \
                failure_code = ?, upstream_status = ?, upstream_content_type = ?, result_encoding = ?, \
                output_valid = ?, failure_detail = ?, upstream_body = ?, result = ? WHERE id = ? AND state = ?",
            |row| [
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
                Binary: row.id,
                Text: row.from,
            ] $($rest)*
        )
    };
}

/// Sets that are written together, which on PostgreSQL is in one statement. So no two may touch the same row, and
/// none sees what another writes.
#[must_use = "nothing is sure to be written before `write`"]
pub struct BulkWrite<'a> {
    pub(crate) conn: &'a mut AnyConnection,
    pub(crate) held: MultiStatement<'a>,
    pub(crate) form: Form,
}

impl<'a> BulkWrite<'a> {
    pub fn write(self) -> Result<()> {
        self.send().map(drop)
    }

    /// False if they met a veto.
    pub(crate) fn send(self) -> Result<bool> {
        match self.conn {
            AnyConnection::Postgres(conn) => Ok(self.held.send(conn)?),
            AnyConnection::Sqlite(_) => Ok(true),
        }
    }

    /// Adds to each wallet's amounts.
    pub fn add_to_accounts(mut self, rows: &'a [(WalletId, Account)]) -> Result<Self> {
        update_set!(
            self, rows,
            "UPDATE wallets SET available_millicents = available_millicents + n.available, \
                held_millicents = held_millicents + n.held, fees_millicents = fees_millicents + n.fees \
                FROM ? AS n (available, held, fees, id) WHERE wallets.id = n.id",
            "UPDATE wallets SET available_millicents = available_millicents + ?, \
                held_millicents = held_millicents + ?, fees_millicents = fees_millicents + ? WHERE id = ?",
            |(id, account)| [BigInt: account.available, BigInt: account.held, BigInt: account.fees, Binary: id]
        )
    }

    pub fn save_budgets(mut self, rows: &'a [(ApiKeyId, Budget)]) -> Result<Self> {
        update_set!(
            self, rows,
            "UPDATE api_keys SET spent_millicents = n.spent, spent_since = n.since \
                FROM ? AS n (spent, since, id) WHERE api_keys.id = n.id",
            "UPDATE api_keys SET spent_millicents = ?, spent_since = ? WHERE id = ?",
            |(id, budget)| [BigInt: budget.spent, BigInt: budget.since, Binary: id]
        )
    }

    pub fn save_quotas(mut self, rows: &'a [(ProviderId, Quota)]) -> Result<Self> {
        insert_set!(
            self, rows, "invocation_counts (provider_id, used, since)", "?, ?, ?",
            "ON CONFLICT (provider_id) DO UPDATE SET used = excluded.used, since = excluded.since",
            |(id, quota)| [Binary: id, BigInt: quota.used, BigInt: quota.since]
        )
    }

    pub fn insert_orders(mut self, rows: &'a [NewOrderRow<'_>]) -> Result<Self> {
        insert_set!(
            self, rows,
            "orders (id, buyer_id, api_key_id, provider_id, seller_id, price_millicents, fee_millicents, \
                idempotency_key, created_at, state, claim, deadline_at, started_at, request_body)",
            "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?", "",
            |row| [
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
            ]
        )
    }

    /// For moves that are known to take effect.
    pub(crate) fn advance_orders(mut self, rows: &'a [OrderUpdate<'_>]) -> Result<Self> {
        order_moves!(update_set, self, rows,)
    }

    pub fn append_entries(mut self, rows: &'a [EntryRow]) -> Result<Self> {
        insert_set!(
            self, rows,
            "ledger (id, kind, payer_id, payee_id, amount_millicents, fee_millicents, order_id, reference, created_at)",
            "?, ?, ?, ?, ?, ?, ?, ?, ?", "",
            |row| [
                Binary: row.id,
                Text: row.kind,
                Nullable<Binary>: row.payer_id,
                Nullable<Binary>: row.payee_id,
                BigInt: row.amount_millicents,
                BigInt: row.fee_millicents,
                Nullable<Binary>: row.order_id,
                Nullable<Text>: row.reference.as_deref(),
                BigInt: row.created_at,
            ]
        )
    }

    /// Each job replaces any of the same kind and subject, and voids its lease.
    pub fn schedule_jobs(mut self, rows: &'a [Job]) -> Result<Self> {
        insert_set!(
            self, rows, "jobs (kind, subject, target, due_at)", "?, ?, ?, ?",
            "ON CONFLICT (subject, kind) DO UPDATE SET target = excluded.target, due_at = excluded.due_at, lease = NULL",
            |job| [Text: job.kind, Binary: job.subject, Text: &job.target, BigInt: job.due_at]
        )
    }

    // Here and in `finish_jobs` the no-op keeps PostgreSQL on the primary key. While the table is small it would as soon take an
    // index that starts with the kind, and go on reading every job of that kind for each row as the table grows.
    pub fn lease_jobs(mut self, rows: &'a [Lease], until: Timestamp) -> Result<Self> {
        update_set!(
            self,
            rows,
            "UPDATE jobs SET lease = n.lease, due_at = n.until FROM ? AS n (lease, until, subject, kind) \
                WHERE jobs.subject = n.subject AND jobs.kind || '' = n.kind",
            "UPDATE jobs SET lease = ?, due_at = ? WHERE subject = ? AND kind = ?",
            |lease| [BigInt: lease.token, BigInt: until, Binary: lease.subject, Text: lease.kind]
        )
    }

    /// Adds each amount to its row, which may be named once. Nodes take turns at this by the treasury's lock.
    pub fn add_stats(mut self, rows: &'a [StatsRow]) -> Result<Self> {
        insert_set!(
            self, rows, "tallies (provider_id, hour, bucket, amount)", "?, ?, ?, ?",
            "ON CONFLICT (provider_id, hour, bucket) DO UPDATE SET amount = tallies.amount + excluded.amount",
            |row| [Binary: row.provider_id, BigInt: row.hour, Integer: row.bucket, BigInt: row.amount]
        )
    }

    /// Give them in order, or two transactions with the same new words could wait for each other.
    pub fn add_words(mut self, rows: &'a [&str]) -> Result<Self> {
        insert_set!(self, rows, "catalog_words (word)", "?", "ON CONFLICT DO NOTHING", |word| [Text: *word])
    }

    pub fn insert_deliveries(mut self, rows: &'a [(DeliveryRow, &Payload)]) -> Result<Self> {
        insert_set!(
            self, rows,
            "deliveries (id, webhook_id, event_id, event_type, created_at, state, next_attempt_at, attempt_count, \
                attempts, order_id, data)",
            "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?", "",
            |(row, payload)| [
                Binary: row.id,
                Binary: row.webhook_id,
                Binary: row.event_id,
                Text: row.event_type,
                BigInt: row.created_at,
                Text: row.progress.state,
                Nullable<BigInt>: row.progress.next_attempt_at,
                Integer: row.progress.attempt_count,
                Text: &row.progress.attempts,
                Nullable<Binary>: payload.order_id,
                Nullable<Text>: payload.data.as_deref(),
            ]
        )
    }

    pub fn save_delivery_progress(mut self, rows: &'a [(DeliveryId, &DeliveryProgress)]) -> Result<Self> {
        update_set!(
            self, rows,
            "UPDATE deliveries SET state = n.state, next_attempt_at = n.next, attempt_count = n.count, attempts = n.log \
                FROM ? AS n (state, next, count, log, id) WHERE deliveries.id = n.id",
            "UPDATE deliveries SET state = ?, next_attempt_at = ?, attempt_count = ?, attempts = ? WHERE id = ?",
            |(id, progress)| [
                Text: progress.state,
                Nullable<BigInt>: progress.next_attempt_at,
                Integer: progress.attempt_count,
                Text: &progress.attempts,
                Binary: id,
            ]
        )
    }
}

impl Tx<'_> {
    pub fn bulk_write(&mut self) -> BulkWrite<'_> {
        BulkWrite { conn: &mut self.conn, held: MultiStatement::default(), form: Form::Arrays }
    }

    /// Gives the orders that did move. Each order may be named once.
    pub fn advance_orders(&mut self, rows: &[OrderUpdate<'_>]) -> Result<Vec<OrderId>> {
        order_moves!(write_set_returning, self, rows, -> id)
    }

    /// Removes the jobs whose leases still hold, and gives their subjects.
    pub fn finish_jobs(&mut self, rows: &[Lease]) -> Result<Vec<SubjectId>> {
        write_set_returning!(
            self, rows,
            "DELETE FROM jobs USING ? AS n (kind, subject, lease) \
                WHERE jobs.subject = n.subject AND jobs.kind || '' = n.kind AND jobs.lease = n.lease",
            "DELETE FROM jobs WHERE kind = ? AND subject = ? AND lease = ?",
            |lease| [Text: lease.kind, Binary: lease.subject, BigInt: lease.token] -> subject
        )
    }
}
