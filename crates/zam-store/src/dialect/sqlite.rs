//! SQLite: connection settings, and sets written row by row. One writer at a time makes row locks needless.

use std::path::Path;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use zam_core::admission::{Budget, Quota};
use zam_core::{Account, ApiKeyId, OrderId, ProviderId, WalletId};

use crate::schema::{api_keys, deliveries, invocation_counts, jobs, ledger, orders, tallies, wallets};
use crate::{Advance, Balance, DeliveryRow, EntryRow, Error, IdempotencyKey, Job, NewOrderRow, Payload, Result, Tally};

/// A deferred transaction fails when it reads and then writes, whatever the busy timeout.
pub(crate) const BEGIN_WRITE: &str = "BEGIN IMMEDIATE";
pub(crate) const BEGIN_SNAPSHOT: &str = "BEGIN DEFERRED";

const SESSION: &str = "PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; \
    PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864";

pub(crate) fn connect(path: &Path) -> Result<SqliteConnection> {
    let unusable = |error: &dyn std::fmt::Display| Error::Unavailable(format!("{}: {error}", path.display()));
    let mut conn = SqliteConnection::establish(&path.to_string_lossy()).map_err(|error| unusable(&error))?;
    conn.batch_execute(SESSION).map_err(|error| unusable(&error))?;
    Ok(conn)
}

pub(crate) fn lock_wallets(conn: &mut SqliteConnection, ids: &[WalletId]) -> QueryResult<Vec<Balance>> {
    let find = |id| wallets::table.find(id).select(Balance::as_select()).get_result(conn).optional().transpose();
    ids.iter().filter_map(find).collect()
}

pub(crate) fn save_accounts(conn: &mut SqliteConnection, rows: &[(WalletId, Account)]) -> QueryResult<()> {
    rows.iter().try_for_each(|(id, account)| {
        let amounts = (
            wallets::available_millicents.eq(account.available),
            wallets::held_millicents.eq(account.held),
            wallets::fees_millicents.eq(account.fees),
        );
        diesel::update(wallets::table.find(id)).set(amounts).execute(conn).map(drop)
    })
}

pub(crate) fn save_budgets(conn: &mut SqliteConnection, rows: &[(ApiKeyId, Budget)]) -> QueryResult<()> {
    rows.iter().try_for_each(|(id, budget)| {
        let spent = (api_keys::spent_millicents.eq(budget.spent), api_keys::spent_since.eq(budget.since));
        diesel::update(api_keys::table.find(id)).set(spent).execute(conn).map(drop)
    })
}

pub(crate) fn save_quotas(conn: &mut SqliteConnection, rows: &[(ProviderId, Quota)]) -> QueryResult<()> {
    use invocation_counts::{provider_id, since, table, used};
    rows.iter().try_for_each(|(id, quota)| {
        let row = (provider_id.eq(id), used.eq(quota.used), since.eq(quota.since));
        diesel::replace_into(table).values(row).execute(conn).map(drop)
    })
}

pub(crate) fn orders_by_key(
    conn: &mut SqliteConnection,
    keys: &[IdempotencyKey<'_>],
) -> QueryResult<Vec<(WalletId, String, OrderId)>> {
    let find = |&(buyer, key): &IdempotencyKey<'_>| {
        let used = orders::table.filter(orders::buyer_id.eq(buyer)).filter(orders::idempotency_key.eq(key));
        used.select(orders::id).get_result(conn).map(|id| (buyer, key.to_owned(), id)).optional().transpose()
    };
    keys.iter().filter_map(find).collect()
}

pub(crate) fn insert_orders(conn: &mut SqliteConnection, rows: &[NewOrderRow<'_>]) -> QueryResult<()> {
    rows.iter().try_for_each(|row| {
        let rest = (orders::idempotency_key.eq(row.idempotency_key), orders::request_body.eq(row.request_body));
        diesel::insert_into(orders::table).values((row.terms, row.progress, rest)).execute(conn).map(drop)
    })
}

pub(crate) fn advance_orders(conn: &mut SqliteConnection, rows: &[Advance<'_>]) -> QueryResult<Vec<OrderId>> {
    let mut advanced = Vec::with_capacity(rows.len());
    for row in rows {
        let unchanged = orders::table.find(row.id).filter(orders::state.eq(row.from));
        if diesel::update(unchanged).set((row.to, orders::result.eq(row.result))).execute(conn)? == 1 {
            advanced.push(row.id);
        }
    }
    Ok(advanced)
}

pub(crate) fn append_entries(conn: &mut SqliteConnection, rows: &[EntryRow]) -> QueryResult<()> {
    rows.iter().try_for_each(|row| diesel::insert_into(ledger::table).values(row).execute(conn).map(drop))
}

pub(crate) fn schedule_jobs(conn: &mut SqliteConnection, rows: &[Job]) -> QueryResult<()> {
    rows.iter().try_for_each(|job| diesel::replace_into(jobs::table).values(job).execute(conn).map(drop))
}

pub(crate) fn add_tallies(conn: &mut SqliteConnection, rows: &[Tally]) -> QueryResult<()> {
    use tallies::{amount, bucket, hour, provider_id, table};
    rows.iter().try_for_each(|row| {
        let insert = diesel::insert_into(table).values(row).on_conflict((provider_id, hour, bucket));
        insert.do_update().set(amount.eq(amount + row.amount)).execute(conn).map(drop)
    })
}

pub(crate) fn insert_deliveries(conn: &mut SqliteConnection, rows: &[(DeliveryRow, &Payload)]) -> QueryResult<()> {
    rows.iter().try_for_each(|(row, payload)| {
        diesel::insert_into(deliveries::table).values((row, *payload)).execute(conn).map(drop)
    })
}
