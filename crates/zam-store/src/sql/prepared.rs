//! SQL text with bound values, whose plan the connection caches. Diesel prepares its own `sql_query` and every
//! UPDATE again for each use, and rebuilds an INSERT's text to look it up.

use std::marker::PhantomData;

use diesel::backend::Backend;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::serialize::ToSql;
use diesel::sql_types::HasSqlType;

/// `$sql` must be a constant: the cache key is a type that is unique to the place of the call.
macro_rules! prepared {
    ($db:ty, $row:ty, $sql:expr) => {{
        struct ThisStatement;
        const TEXT: &str = $sql;
        static PIECES: std::sync::LazyLock<Vec<&str>> = std::sync::LazyLock::new(|| TEXT.split('?').collect());
        $crate::sql::prepared::Prepared::<$db, $row, ThisStatement>::new(&PIECES)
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
        Self { pieces, values: Vec::with_capacity(pieces.len()), types: PhantomData }
    }

    pub(crate) fn bind<Sql: 'a>(self, value: impl ToSql<Sql, DB> + 'a) -> Self
    where
        DB: HasSqlType<Sql>,
    {
        self.embed(Bound(value, PhantomData::<Sql>))
    }

    /// Puts SQL in place of the next `?`. If its text varies, the statement can only be a part of a larger one.
    pub(crate) fn embed(mut self, fragment: impl QueryFragment<DB> + 'a) -> Self {
        self.values.push(Box::new(fragment));
        self
    }
}

pub(super) struct Bound<Value, Sql>(pub Value, pub PhantomData<Sql>);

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
