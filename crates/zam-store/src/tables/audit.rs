//! Sums over whole tables, for the audit. The database does the adding, so memory does not grow with the ledger.

use diesel::dsl::sql;
use diesel::expression::SqlLiteral;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary, Text};
use zam_core::{EntryKind, Millicents, OrderId, WalletId};

use crate::connection::on_either;
use crate::schema::wallets;
use crate::{Db, Result};

/// A sum as a 64-bit integer on both engines, and zero over no rows.
pub(super) fn sum(column: &'static str) -> SqlLiteral<BigInt> {
    sql(&format!("CAST(COALESCE(SUM({column}), 0) AS BIGINT)"))
}

#[derive(Debug, QueryableByName)]
pub struct KindTotal {
    #[diesel(sql_type = Text)]
    pub kind: EntryKind,
    #[diesel(sql_type = BigInt)]
    pub amount: Millicents,
    #[diesel(sql_type = BigInt)]
    pub fee: Millicents,
}

/// By how much a wallet's stored amounts exceed what the ledger and the open orders make them.
#[derive(Debug, QueryableByName)]
pub struct Discrepancy {
    #[diesel(sql_type = Binary)]
    pub wallet: WalletId,
    #[diesel(sql_type = BigInt)]
    pub balance: Millicents,
    #[diesel(sql_type = BigInt)]
    pub held: Millicents,
    #[diesel(sql_type = BigInt)]
    pub fees: Millicents,
}

#[derive(QueryableByName)]
struct Mispaid {
    #[diesel(sql_type = Binary)]
    id: OrderId,
}

const KIND_TOTALS: &str = "SELECT kind, CAST(SUM(amount_millicents) AS BIGINT) AS amount, \
    CAST(SUM(fee_millicents) AS BIGINT) AS fee FROM ledger GROUP BY kind";

// In a refund the seller pays, and gets back the fee that the sale cost it.
const DISCREPANCIES: &str = "SELECT wallet, CAST(SUM(balance) AS BIGINT) AS balance, \
    CAST(SUM(held) AS BIGINT) AS held, CAST(SUM(fees) AS BIGINT) AS fees FROM (
        SELECT id AS wallet, available_millicents + held_millicents AS balance, held_millicents AS held,
            fees_millicents AS fees FROM wallets
        UNION ALL SELECT payer_id, SUM(amount_millicents - CASE kind WHEN 'refund' THEN fee_millicents ELSE 0 END), 0,
            SUM(CASE kind WHEN 'refund' THEN fee_millicents ELSE 0 END)
            FROM ledger WHERE payer_id IS NOT NULL GROUP BY payer_id
        UNION ALL SELECT payee_id, -SUM(amount_millicents - CASE kind WHEN 'sale' THEN fee_millicents ELSE 0 END), 0,
            -SUM(CASE kind WHEN 'sale' THEN fee_millicents ELSE 0 END)
            FROM ledger WHERE payee_id IS NOT NULL GROUP BY payee_id
        UNION ALL SELECT buyer_id, 0, -price_millicents, 0 FROM orders WHERE deadline_at IS NOT NULL
    ) AS parts GROUP BY wallet HAVING SUM(balance) <> 0 OR SUM(held) <> 0 OR SUM(fees) <> 0 LIMIT 100";

const MISPAID_ORDERS: &str = "SELECT id FROM (
        SELECT id, price_millicents AS amount FROM orders WHERE state = 'completed' AND refunded_at IS NULL
        UNION ALL SELECT order_id, CASE kind WHEN 'sale' THEN -amount_millicents ELSE amount_millicents END
            FROM ledger WHERE order_id IS NOT NULL
    ) AS parts GROUP BY id HAVING SUM(amount) <> 0 LIMIT 100";

impl Db {
    pub fn ledger_totals(&mut self) -> Result<Vec<KindTotal>> {
        Ok(on_either!(&mut self.conn, |conn| diesel::sql_query(KIND_TOTALS).load(conn))?)
    }

    /// What all wallets have available, and on hold.
    pub fn wallet_totals(&mut self) -> Result<(Millicents, Millicents)> {
        Ok(wallets::table.select((sum("available_millicents"), sum("held_millicents"))).get_result(&mut self.conn)?)
    }

    pub fn discrepancies(&mut self) -> Result<Vec<Discrepancy>> {
        Ok(on_either!(&mut self.conn, |conn| diesel::sql_query(DISCREPANCIES).load(conn))?)
    }

    /// Orders for which the ledger holds anything but one payment if completed, or none if not.
    pub fn mispaid_orders(&mut self) -> Result<Vec<OrderId>> {
        let rows: Vec<Mispaid> = on_either!(&mut self.conn, |conn| diesel::sql_query(MISPAID_ORDERS).load(conn))?;
        Ok(rows.into_iter().map(|row| row.id).collect())
    }
}
