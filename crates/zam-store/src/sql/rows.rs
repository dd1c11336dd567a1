//! Rows of bound values, as a subquery that PostgreSQL can select from. Each column is one array, so one statement
//! text, and one cached plan, serves any number of rows.

use std::marker::PhantomData;

use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, QueryFragment};
use diesel::serialize::ToSql;
use diesel::sql_types::{Array, HasSqlType};

use super::prepared::Bound;

/// Makes [`Rows`] with a column for each value.
macro_rules! rows {
    ($rows:expr, |$row:pat_param| [$($type:ty: $value:expr),+ $(,)?]) => {{
        #[allow(unused_variables, reason = "each column uses its own part of the row")]
        let rows = $crate::sql::rows::Rows::default()$(.column::<$type, _>($rows.iter().map(|$row| $value).collect()))+;
        rows
    }};
}
pub(crate) use rows;

#[derive(Default)]
pub(crate) struct Rows<'a>(Vec<Box<dyn QueryFragment<Pg> + 'a>>);

impl<'a> Rows<'a> {
    pub(crate) fn column<Sql: 'static, Value: ToSql<Sql, Pg> + 'a>(mut self, values: Vec<Value>) -> Self
    where
        Pg: HasSqlType<Sql>,
    {
        self.0.push(Box::new(Bound(values, PhantomData::<Array<Sql>>)));
        self
    }
}

impl QueryFragment<Pg> for Rows<'_> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        // `FROM unnest(a, b)` gives the same rows, but first copies each array.
        for (number, column) in self.0.iter().enumerate() {
            pass.push_sql(if number == 0 { "(SELECT unnest(" } else { "), unnest(" });
            column.walk_ast(pass.reborrow())?;
        }
        pass.push_sql("))");
        Ok(())
    }
}
