//! Finds the orders or ledger rows of one owner. PostgreSQL has an index for each kind of owner. SQLite has a list,
//! which is written behind: a trigger notes each new row as unfiled, and many are later filed at once, in order.
//! A read looks in both places, so no answer depends on when that happens.

use diesel::backend::Backend;
use diesel::connection::SimpleConnection;
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::sql_types::Bool;

use crate::{Db, Error, Result, Store};

/// One SQLite list, as statements.
#[derive(Clone, Copy)]
pub(crate) struct List {
    /// Makes the table's name stand for the same rows, reached through the list. SQLite merges the two halves by id.
    reading: &'static str,
    filing: &'static str,
}

#[rustfmt::skip]
macro_rules! list {
    ($list:literal, $owner:literal, $table:literal, $unfiled:literal, $columns:expr) => {
        List {
            reading: concat!(
                "WITH ", $table, " AS (SELECT ", $columns, " FROM ", $list,
                " CROSS JOIN main.", $table, " USING (", $owner, ", id) ",
                "UNION ALL SELECT ", $columns, " FROM (SELECT ", $owner, ", id FROM ", $unfiled, ") ",
                "CROSS JOIN main.", $table, " USING (", $owner, ", id)) ",
            ),
            filing: concat!(
                "INSERT OR IGNORE INTO ", $list, " SELECT ", $owner, ", id FROM ", $unfiled,
                " WHERE ", $owner, " IS NOT NULL ORDER BY 1, 2",
            ),
        }
    };
}

pub(crate) const BY_BUYER: List = list!("buyers_orders", "buyer_id", "orders", "unfiled_orders", "*");
pub(crate) const BY_PROVIDER: List = list!("providers_orders", "provider_id", "orders", "unfiled_orders", "*");
pub(crate) const BY_PAYER: List = list!("payers_entries", "payer_id", "ledger", "unfiled_entries", "*");
pub(crate) const BY_PAYEE: List = list!("payees_entries", "payee_id", "ledger", "unfiled_entries", "*");
/// Under a sum, SQLite reads every column that the list names, so this one leaves out the bodies.
pub(crate) const PRICES_BY_BUYER: List = list!(
    "buyers_orders",
    "buyer_id",
    "orders",
    "unfiled_orders",
    "id, buyer_id, api_key_id, price_millicents, created_at, state, refunded_at"
);

const UNFILED: [(&str, [List; 2]); 2] =
    [("unfiled_orders", [BY_BUYER, BY_PROVIDER]), ("unfiled_entries", [BY_PAYER, BY_PAYEE])];

impl Store {
    /// Files all that is unfiled on SQLite. Each table has its own commit, so that orders get a turn in between.
    pub async fn file_lists(&self) -> Result<()> {
        if !self.is_exclusive() {
            return Ok(());
        }
        for (unfiled, lists) in UNFILED {
            let has_rows = diesel::select(sql::<Bool>(&format!("EXISTS (SELECT 1 FROM {unfiled})")));
            if self.read(move |db| Ok::<_, Error>(has_rows.get_result(&mut db.conn)?)).await? {
                let statements = format!("{}; DELETE FROM {unfiled}", lists.map(|list| list.filing).join("; "));
                self.write(move |tx| Ok::<_, Error>(tx.conn.batch_execute(&statements)?)).await?;
            }
        }
        Ok(())
    }
}

impl Db {
    /// The query must name one owner of the list's kind.
    pub(crate) fn through<Q>(&self, list: Option<List>, query: Q) -> Through<Q> {
        Through { prefix: self.by_engine(None, list).map_or("", |list| list.reading), query }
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
