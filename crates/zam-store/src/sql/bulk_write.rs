//! Writes many rows at once. PostgreSQL, where each statement is a round trip, gets one statement whose `?` stands for
//! all the rows. SQLite, where it is a function call, gets one for each row. Both take the same values in the same order.

use diesel::prelude::*;

use super::multi_statement::MultiStatement;
use crate::engine::connection::AnyConnection;
use crate::{Result, Tx};

/// Writes to several tables, which PostgreSQL gets as one statement. So no two of them may touch the same row, and none
/// sees what another writes.
#[must_use = "nothing is sure to be written before `write`"]
pub struct BulkWrite<'a> {
    pub(crate) conn: &'a mut AnyConnection,
    pub(crate) unsent: MultiStatement<'a>,
}

impl Tx<'_> {
    pub fn bulk_write(&mut self) -> BulkWrite<'_> {
        BulkWrite { conn: &mut self.conn, unsent: MultiStatement::default() }
    }
}

impl BulkWrite<'_> {
    pub fn write(self) -> Result<()> {
        if let AnyConnection::Postgres(conn) = self.conn
            && !self.unsent.0.is_empty()
        {
            self.unsent.execute(conn)?;
        }
        Ok(())
    }
}

/// Adds one statement, in its form for each engine, to a [`BulkWrite`].
macro_rules! bulk_write {
    ($bulk:ident, $rows:expr, $postgres:expr, $sqlite:expr, |$row:pat_param| [$($type:ty: $value:expr),+ $(,)?]) => {{
        use $crate::engine::connection::AnyConnection;
        use $crate::sql::prepared::prepared;
        match &mut *$bulk.conn {
            _ if $rows.is_empty() => {}
            AnyConnection::Postgres(_) => {
                let rows = $crate::sql::rows::rows!($rows, |$row| [$($type: $value),+]);
                $bulk.unsent.0.push(Box::new(prepared!(diesel::pg::Pg, (), $postgres).embed(rows)));
            }
            AnyConnection::Sqlite(conn) => {
                for $row in $rows {
                    prepared!(diesel::sqlite::Sqlite, (), $sqlite)$(.bind::<$type>($value))+.execute(conn)?;
                }
            }
        }
        Ok($bulk)
    }};
}

/// `$marks` has a `?` for each column, and `$rest` says what to do on a conflict.
macro_rules! bulk_insert {
    ($bulk:ident, $rows:expr, $target:literal, $marks:literal, $rest:literal, |$row:pat_param| $values:tt) => {
        $crate::sql::bulk_write::bulk_write!(
            $bulk,
            $rows,
            concat!("INSERT INTO ", $target, " SELECT * FROM ? AS n ", $rest),
            // Any failure ends the transaction, so SQLite need not keep pages for undoing this statement alone.
            concat!("INSERT OR FAIL INTO ", $target, " VALUES (", $marks, ") ", $rest),
            |$row| $values
        )
    };
}

pub(crate) use {bulk_insert, bulk_write};
