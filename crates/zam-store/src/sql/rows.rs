//! Rows of bound values, as a subquery that PostgreSQL can select from.

use std::marker::PhantomData;

use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::query_builder::{AstPass, QueryFragment};
use diesel::serialize::ToSql;
use diesel::sql_types::{Array, HasSqlType};

/// Makes [`Rows`] with a column for each value.
macro_rules! rows {
    ($form:expr, $rows:expr, |$row:pat_param| [$($type:ty: $value:expr),+ $(,)?]) => {{
        #[allow(unused_variables, reason = "each column uses its own part of the row")]
        let rows = $crate::sql::rows::Rows::new($form, $rows.len())
            $(.column::<$type, _>($rows.iter().map(|$row| $value).collect()))+;
        rows
    }};
}
pub(crate) use rows;

#[derive(Clone, Copy)]
pub(crate) enum Form {
    /// One text, and so one kept plan, serves any number of rows.
    Arrays,
    /// Quicker to run, but each number of rows has its own text, whose plan the connection keeps for good.
    Values,
}

pub(crate) struct Rows<'a> {
    form: Form,
    count: usize,
    columns: Vec<Box<dyn Column + 'a>>,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(form: Form, count: usize) -> Self {
        Self { form, count, columns: Vec::with_capacity(16) }
    }

    pub(crate) fn column<Sql: 'static, Value: ToSql<Sql, Pg> + 'a>(mut self, values: Vec<Value>) -> Self
    where
        Pg: HasSqlType<Sql>,
    {
        self.columns.push(Box::new(Typed(values, PhantomData::<Sql>)));
        self
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }
}

impl QueryFragment<Pg> for Rows<'_> {
    fn walk_ast<'b>(&'b self, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        match self.form {
            // `FROM unnest(a, b)` gives the same rows, but first copies each array into a store of its own.
            Form::Arrays => {
                for (number, column) in self.columns.iter().enumerate() {
                    pass.push_sql(if number == 0 { "(SELECT unnest(" } else { "), unnest(" });
                    column.bind_all(pass.reborrow())?;
                }
            }
            Form::Values => {
                for row in 0..self.count {
                    let opening = if row == 0 { "(VALUES (" } else { "), (" };
                    for (number, column) in self.columns.iter().enumerate() {
                        pass.push_sql(if number == 0 { opening } else { ", " });
                        column.bind_one(row, pass.reborrow())?;
                    }
                }
            }
        }
        pass.push_sql("))");
        Ok(())
    }
}

trait Column {
    fn bind_all<'b>(&'b self, pass: AstPass<'_, 'b, Pg>) -> QueryResult<()>;
    fn bind_one<'b>(&'b self, row: usize, pass: AstPass<'_, 'b, Pg>) -> QueryResult<()>;
}

struct Typed<Sql, Value>(Vec<Value>, PhantomData<Sql>);

impl<Sql: 'static, Value: ToSql<Sql, Pg>> Column for Typed<Sql, Value>
where
    Pg: HasSqlType<Sql>,
{
    fn bind_all<'b>(&'b self, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        pass.push_bind_param::<Array<Sql>, _>(&self.0)
    }

    fn bind_one<'b>(&'b self, row: usize, mut pass: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        pass.push_bind_param::<Sql, _>(self.0.get(row).ok_or(diesel::NotFound)?)
    }
}
