//! Statements that PostgreSQL gets in one round trip, as the parts of a `WITH`.

use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::sql_types::Bool;

pub(crate) type Fragment<'a> = Box<dyn QueryFragment<Pg> + 'a>;

/// It is kept under its whole text. Each part must change nothing unless `(TABLE allowed)`, which also makes it wait
/// for the vetoes.
#[derive(Default)]
pub(crate) struct MultiStatement<'a> {
    vetoes: Vec<Fragment<'a>>,
    parts: Vec<Fragment<'a>>,
}

impl<'a> MultiStatement<'a> {
    /// Each veto is a boolean. They are tried in order, until one is true.
    pub(crate) fn unless(vetoes: Vec<Fragment<'a>>) -> Self {
        Self { vetoes, parts: Vec::new() }
    }

    pub(crate) fn add(&mut self, statement: impl QueryFragment<Pg> + 'a) {
        self.parts.push(Box::new(statement));
    }

    /// False if there was a veto.
    pub(crate) fn send(self, conn: &mut PgConnection) -> QueryResult<bool> {
        if self.vetoes.is_empty() && self.parts.is_empty() { Ok(true) } else { self.get_result(conn) }
    }
}

impl QueryFragment<Pg> for MultiStatement<'_> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        if self.vetoes.is_empty() {
            pass.push_sql("WITH allowed AS NOT MATERIALIZED (SELECT true");
        } else {
            // Unlike AND and OR, a CASE keeps to its order.
            pass.push_sql("WITH allowed AS MATERIALIZED (SELECT CASE");
            for veto in &self.vetoes {
                pass.push_sql(" WHEN ");
                veto.walk_ast(pass.reborrow())?;
                pass.push_sql(" THEN false");
            }
            pass.push_sql(" ELSE true END");
        }
        for (number, statement) in self.parts.iter().enumerate() {
            pass.push_sql(&format!("), part{number} AS ("));
            statement.walk_ast(pass.reborrow())?;
        }
        pass.push_sql(") TABLE allowed");
        Ok(())
    }
}

impl Query for MultiStatement<'_> {
    type SqlType = Bool;
}

impl RunQueryDsl<PgConnection> for MultiStatement<'_> {}

impl QueryId for MultiStatement<'_> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}
