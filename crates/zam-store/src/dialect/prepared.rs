//! SQL text with bound values whose plan the connection keeps. Diesel prepares its own `sql_query` and every
//! UPDATE anew each time, and writes an INSERT's text anew to look it up.

use std::marker::PhantomData;

use diesel::backend::Backend;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::serialize::ToSql;
use diesel::sql_types::HasSqlType;

/// `$sql` must be a constant: the statement is known by a type that only this place in the code has.
macro_rules! prepared {
    ($db:ty, $row:ty, $sql:expr) => {{
        struct ThisStatement;
        const TEXT: &str = $sql;
        static PIECES: std::sync::LazyLock<Vec<&str>> = std::sync::LazyLock::new(|| TEXT.split('?').collect());
        $crate::dialect::prepared::Prepared::<$db, $row, ThisStatement>::new(&PIECES)
    }};
}
pub(super) use prepared;

/// A statement that gives rows of the SQL type `Row`. Each `?` in its text stands for the next bound value.
pub(super) struct Prepared<'a, DB, Row, Id> {
    /// The text around the values.
    pieces: &'static [&'static str],
    values: Vec<Box<dyn QueryFragment<DB> + 'a>>,
    types: PhantomData<(Row, Id)>,
}

impl<'a, DB: Backend + 'a, Row, Id> Prepared<'a, DB, Row, Id> {
    pub(super) fn new(pieces: &'static [&'static str]) -> Self {
        Self { pieces, values: Vec::with_capacity(16), types: PhantomData }
    }

    pub(super) fn bind<Sql: 'a>(mut self, value: impl ToSql<Sql, DB> + 'a) -> Self
    where
        DB: HasSqlType<Sql>,
    {
        self.values.push(Box::new(Bound(value, PhantomData::<Sql>)));
        self
    }
}

struct Bound<Value, Sql>(Value, PhantomData<Sql>);

impl<DB: Backend + HasSqlType<Sql>, Sql, Value: ToSql<Sql, DB>> QueryFragment<DB> for Bound<Value, Sql> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, DB>) -> QueryResult<()> {
        pass.push_bind_param(&self.0)
    }
}

impl<DB: Backend, Row, Id> QueryFragment<DB> for Prepared<'_, DB, Row, Id> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, DB>) -> QueryResult<()> {
        let mut values = self.values.iter();
        for piece in self.pieces {
            pass.push_sql(piece);
            if let Some(value) = values.next() {
                value.walk_ast(pass.reborrow())?;
            }
        }
        Ok(())
    }
}

impl<DB, Row, Id: 'static> QueryId for Prepared<'_, DB, Row, Id> {
    type QueryId = Id;
}

impl<DB, Row, Id> Query for Prepared<'_, DB, Row, Id> {
    type SqlType = Row;
}

impl<DB, Row, Id, Conn> RunQueryDsl<Conn> for Prepared<'_, DB, Row, Id> {}

/// Statements that PostgreSQL gets in one round trip, as the parts of a `WITH`. It is kept under its whole text.
#[derive(Default)]
pub(super) struct Together<'a>(Vec<Box<dyn QueryFragment<Pg> + 'a>>);

impl<'a> Together<'a> {
    pub(super) fn add(&mut self, statement: impl QueryFragment<Pg> + 'a) {
        self.0.push(Box::new(statement));
    }

    pub(super) fn send(self, conn: &mut PgConnection) -> QueryResult<()> {
        if self.0.is_empty() { Ok(()) } else { conn.execute_returning_count(&self).map(drop) }
    }
}

impl QueryFragment<Pg> for Together<'_> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        let Some((last, others)) = self.0.split_last() else { return Ok(()) };
        for (number, statement) in others.iter().enumerate() {
            pass.push_sql(&format!("{} part{number} AS (", if number == 0 { "WITH" } else { "," }));
            statement.walk_ast(pass.reborrow())?;
            pass.push_sql(") ");
        }
        last.walk_ast(pass)
    }
}

impl QueryId for Together<'_> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}
