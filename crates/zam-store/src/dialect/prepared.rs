//! SQL text with bound values whose plan the connection keeps. Diesel's own `sql_query` is prepared anew each time.

use std::marker::PhantomData;

use diesel::backend::Backend;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, Query, QueryFragment, QueryId};
use diesel::serialize::ToSql;
use diesel::sql_types::HasSqlType;

/// A statement that gives rows of the SQL type `Row`. Each `?` in its text stands for the next bound value.
pub(super) struct Prepared<'a, DB, Row = ()> {
    sql: &'static str,
    values: Vec<Box<dyn QueryFragment<DB> + 'a>>,
    row: PhantomData<Row>,
}

impl<'a, DB: Backend + 'a, Row> Prepared<'a, DB, Row> {
    pub(super) fn new(sql: &'static str) -> Self {
        Self { sql, values: Vec::new(), row: PhantomData }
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

impl<DB: Backend, Row> QueryFragment<DB> for Prepared<'_, DB, Row> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, DB>) -> QueryResult<()> {
        let mut values = self.values.iter();
        for piece in self.sql.split('?') {
            pass.push_sql(piece);
            if let Some(value) = values.next() {
                value.walk_ast(pass.reborrow())?;
            }
        }
        Ok(())
    }
}

// Without a static id, diesel caches the statement under its text.
impl<DB, Row> QueryId for Prepared<'_, DB, Row> {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl<DB, Row> Query for Prepared<'_, DB, Row> {
    type SqlType = Row;
}

impl<DB, Row, Conn> RunQueryDsl<Conn> for Prepared<'_, DB, Row> {}
