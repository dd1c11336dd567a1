//! Statements that PostgreSQL gets in one round trip, as the parts of a `WITH`.

use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, QueryFragment, QueryId};

#[derive(Default)]
pub(crate) struct MultiStatement<'a>(pub Vec<Box<dyn QueryFragment<Pg> + 'a>>);

impl QueryFragment<Pg> for MultiStatement<'_> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        for (number, statement) in self.0.iter().enumerate() {
            pass.push_sql(&format!("{} part{number} AS (", if number == 0 { "WITH" } else { ")," }));
            statement.walk_ast(pass.reborrow())?;
        }
        pass.push_sql(") SELECT");
        Ok(())
    }
}

impl RunQueryDsl<PgConnection> for MultiStatement<'_> {}

/// The parts vary, so the connection caches the statement under its text.
impl QueryId for MultiStatement<'_> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}
