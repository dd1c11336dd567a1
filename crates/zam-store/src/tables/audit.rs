//! Sums for the audit, over one range of ids at a time. The database adds by sorting, so one sum over a whole table
//! would take more than twice as long for twice the rows.

use std::ops::Range;

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary};
use zam_core::{EntryId, EntryKind, Millicents, OrderId, Uuid, WalletId};

use crate::engine::connection::on_either;
use crate::schema::{ledger, orders};
use crate::sql::prepared::prepared;
use crate::sql::sum;
use crate::{Db, Result};

const RANGE_ROWS: i64 = 10_000;

/// The sum of the ledger's rows that have the same kind and sides.
#[derive(Debug, Queryable)]
pub struct LedgerSum {
    pub kind: EntryKind,
    pub payer: Option<WalletId>,
    pub payee: Option<WalletId>,
    pub amount: Millicents,
    pub fee: Millicents,
}

impl Db {
    /// The next range of ids. It has a bounded number of orders and of ledger rows, and the last ends at the highest id.
    pub fn id_range_from(&mut self, start: Uuid) -> Result<Range<Uuid>> {
        let orders = orders::table.filter(orders::id.ge(OrderId(start))).order(orders::id).select(orders::id);
        let entries = ledger::table.filter(ledger::id.ge(EntryId(start))).order(ledger::id).select(ledger::id);
        let order: Option<OrderId> = orders.offset(RANGE_ROWS).first(&mut self.conn).optional()?;
        let entry: Option<EntryId> = entries.offset(RANGE_ROWS).first(&mut self.conn).optional()?;
        Ok(start..order.map_or(Uuid::max(), |id| id.0).min(entry.map_or(Uuid::max(), |id| id.0)))
    }

    pub fn ledger_sums(&mut self, ids: &Range<Uuid>) -> Result<Vec<LedgerSum>> {
        let rows = ledger::table.filter(ledger::id.ge(EntryId(ids.start))).filter(ledger::id.lt(EntryId(ids.end)));
        let (kind, payer, payee) = (ledger::kind, ledger::payer_id, ledger::payee_id);
        let sums = (kind, payer, payee, sum("amount_millicents"), sum("fee_millicents"));
        Ok(rows.group_by((kind, payer, payee)).select(sums).load(&mut self.conn)?)
    }

    /// For each order, its price if it was paid, less what the ledger took for it; zeros are left out. Only the rows in
    /// this range count, and an order's rows may lie in several, so the caller adds the results up.
    pub fn unpaid(&mut self, ids: &Range<Uuid>) -> Result<Vec<(OrderId, Millicents)>> {
        const SQL: &str = "SELECT id, CAST(SUM(amount) AS BIGINT) FROM (
                SELECT id, price_millicents AS amount FROM orders
                    WHERE id >= ? AND id < ? AND state = 'completed' AND refunded_at IS NULL
                UNION ALL SELECT order_id, CASE kind WHEN 'sale' THEN -1 WHEN 'refund' THEN 1 ELSE 0 END * amount_millicents
                    FROM ledger WHERE id >= ? AND id < ? AND order_id IS NOT NULL
            ) AS parts GROUP BY id HAVING SUM(amount) <> 0";
        let (start, end) = (OrderId(ids.start), OrderId(ids.end));
        Ok(on_either!(&mut self.conn, |conn| {
            let of_orders = prepared!(_, (Binary, BigInt), SQL).bind::<Binary>(start).bind::<Binary>(end);
            of_orders.bind::<Binary>(start).bind::<Binary>(end).load(conn)
        })?)
    }

    /// The buyer and the price of each open order.
    pub fn holds(&mut self) -> Result<Vec<(WalletId, Millicents)>> {
        let open = orders::table.filter(orders::deadline_at.is_not_null());
        Ok(open.select((orders::buyer_id, orders::price_millicents)).load(&mut self.conn)?)
    }
}
