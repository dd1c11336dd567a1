//! SQL text with bound values whose plan the connection keeps. Diesel prepares its own `sql_query` and every
//! UPDATE anew each time, and writes an INSERT's text anew to look it up.

use std::marker::PhantomData;

use diesel::backend::Backend;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::serialize::ToSql;
use diesel::sql_types::{Bool, HasSqlType};

/// `$sql` must be a constant: the statement is known by a type that only this place in the code has.
macro_rules! prepared {
    ($db:ty, $row:ty, $sql:expr) => {{
        struct ThisStatement;
        const TEXT: &str = $sql;
        static PIECES: std::sync::LazyLock<Vec<&str>> = std::sync::LazyLock::new(|| TEXT.split('?').collect());
        $crate::dialect::prepared::Prepared::<$db, $row, ThisStatement>::new(&PIECES)
    }};
}
pub(crate) use prepared;

/// A statement that gives rows of the SQL type `Row`. Each `?` in its text stands for the next bound value.
pub(crate) struct Prepared<'a, DB, Row, Id> {
    /// The text around the values.
    pieces: &'static [&'static str],
    values: Vec<Box<dyn QueryFragment<DB> + 'a>>,
    types: PhantomData<(Row, Id)>,
}

impl<'a, DB: Backend + 'a, Row, Id> Prepared<'a, DB, Row, Id> {
    pub(crate) fn new(pieces: &'static [&'static str]) -> Self {
        Self { pieces, values: Vec::with_capacity(16), types: PhantomData }
    }

    pub(crate) fn bind<Sql: 'a>(mut self, value: impl ToSql<Sql, DB> + 'a) -> Self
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
/// Each part must change nothing unless `(TABLE allowed)`, which also makes it wait for the condition.
#[derive(Default)]
pub(super) struct Together<'a> {
    condition: Option<Box<dyn QueryFragment<Pg> + 'a>>,
    parts: Vec<Box<dyn QueryFragment<Pg> + 'a>>,
}

impl<'a> Together<'a> {
    /// `condition` selects one boolean.
    pub(super) fn only_if(condition: impl QueryFragment<Pg> + 'a) -> Self {
        Self { condition: Some(Box::new(condition)), parts: Vec::new() }
    }

    pub(super) fn add(&mut self, statement: impl QueryFragment<Pg> + 'a) {
        self.parts.push(Box::new(statement));
    }

    /// Gives whether the condition held.
    pub(super) fn send(self, conn: &mut PgConnection) -> QueryResult<bool> {
        if self.condition.is_none() && self.parts.is_empty() { Ok(true) } else { self.get_result(conn) }
    }
}

impl QueryFragment<Pg> for Together<'_> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        match &self.condition {
            Some(condition) => {
                pass.push_sql("WITH allowed AS MATERIALIZED (");
                condition.walk_ast(pass.reborrow())?;
            }
            None => pass.push_sql("WITH allowed AS NOT MATERIALIZED (SELECT true"),
        }
        for (number, statement) in self.parts.iter().enumerate() {
            pass.push_sql(&format!("), part{number} AS ("));
            statement.walk_ast(pass.reborrow())?;
        }
        pass.push_sql(") TABLE allowed");
        Ok(())
    }
}

impl Query for Together<'_> {
    type SqlType = Bool;
}

impl RunQueryDsl<PgConnection> for Together<'_> {}

impl QueryId for Together<'_> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}
