//! Finds the orders or ledger rows of one owner. PostgreSQL uses an ordinary index. On SQLite that would cost each order
//! a page in every commit, so the index is a table that is written behind: a trigger appends each new row to an
//! `unfiled_` table, and a flush moves many of those at once. A read looks in both, so no answer depends on the flush.

use diesel::backend::Backend;
use diesel::connection::SimpleConnection;
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::sql_types::Bool;

use crate::{Db, Error, Result, Store};

/// The SQL for one such index.
#[derive(Clone, Copy)]
pub(crate) struct DeferredIndex {
    /// Makes the table's name stand for the same rows, reached through the index. SQLite merges the two halves by id.
    read_prefix: &'static str,
    flush: &'static str,
}

#[rustfmt::skip]
macro_rules! index {
    ($index:literal, $owner:literal, $table:literal, $unfiled:literal, $columns:expr) => {
        DeferredIndex {
            read_prefix: concat!(
                "WITH ", $table, " AS (SELECT ", $columns, " FROM ", $index,
                " CROSS JOIN main.", $table, " USING (", $owner, ", id) ",
                "UNION ALL SELECT ", $columns, " FROM (SELECT ", $owner, ", id FROM ", $unfiled, ") ",
                "CROSS JOIN main.", $table, " USING (", $owner, ", id)) ",
            ),
            flush: concat!(
                "INSERT OR IGNORE INTO ", $index, " SELECT ", $owner, ", id FROM ", $unfiled,
                " WHERE ", $owner, " IS NOT NULL ORDER BY 1, 2",
            ),
        }
    };
}

pub(crate) const BY_BUYER: DeferredIndex = index!("buyers_orders", "buyer_id", "orders", "unfiled_orders", "*");
pub(crate) const BY_PROVIDER: DeferredIndex =
    index!("providers_orders", "provider_id", "orders", "unfiled_orders", "*");
pub(crate) const BY_PAYER: DeferredIndex = index!("payers_entries", "payer_id", "ledger", "unfiled_entries", "*");
pub(crate) const BY_PAYEE: DeferredIndex = index!("payees_entries", "payee_id", "ledger", "unfiled_entries", "*");
/// Under a sum, SQLite reads every column that the index names, so this one leaves out the bodies.
pub(crate) const PRICES_BY_BUYER: DeferredIndex = index!(
    "buyers_orders",
    "buyer_id",
    "orders",
    "unfiled_orders",
    "id, buyer_id, api_key_id, price_millicents, created_at, state, refunded_at"
);

const UNFILED: [(&str, [DeferredIndex; 2]); 2] =
    [("unfiled_orders", [BY_BUYER, BY_PROVIDER]), ("unfiled_entries", [BY_PAYER, BY_PAYEE])];

impl Store {
    /// Only for SQLite. Each table has its own commit, so that orders can commit in between.
    pub async fn flush_deferred_indexes(&self) -> Result<()> {
        for (unfiled, indexes) in UNFILED {
            let has_rows = diesel::select(sql::<Bool>(&format!("EXISTS (SELECT 1 FROM {unfiled})")));
            if self.read(move |db| Ok::<_, Error>(has_rows.get_result(&mut db.conn)?)).await? {
                let statements = format!("{}; DELETE FROM {unfiled}", indexes.map(|index| index.flush).join("; "));
                self.write(move |tx| Ok::<_, Error>(tx.conn.batch_execute(&statements)?)).await?;
            }
        }
        Ok(())
    }
}

impl Db {
    /// The query must name one owner of the index's kind.
    pub(crate) fn through<Q>(&self, index: Option<DeferredIndex>, query: Q) -> Through<Q> {
        Through { prefix: self.by_engine(None, index).map_or("", |index| index.read_prefix), query }
    }
}

pub(crate) struct Through<Q> {
    prefix: &'static str,
    query: Q,
}

impl<DB: Backend, Q: QueryFragment<DB>> QueryFragment<DB> for Through<Q> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, DB>) -> QueryResult<()> {
        pass.push_sql(self.prefix);
        self.query.walk_ast(pass)
    }
}

impl<Q> QueryId for Through<Q> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<Q: Query> Query for Through<Q> {
    type SqlType = Q::SqlType;
}

impl<Q, Conn> RunQueryDsl<Conn> for Through<Q> {}
