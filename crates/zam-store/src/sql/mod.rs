//! Helpers for statements that read or write many rows at once.

pub(crate) mod bulk_write;
pub(crate) mod multi_statement;
pub(crate) mod prepared;
pub(crate) mod rows;

use diesel::dsl::sql;
use diesel::expression::SqlLiteral;
use diesel::sql_types::BigInt;

/// Loads the rows of `$query` whose `$column` is one of `$keys`.
macro_rules! load_by_keys {
    ($db:expr, $query:expr, $column:expr, $keys:expr) => {
        match &mut $db.conn {
            _ if $keys.is_empty() => Vec::new(),
            $crate::engine::connection::AnyConnection::Postgres(conn) => {
                $query.filter($column.eq_any($keys)).load(conn)?
            }
            $crate::engine::connection::AnyConnection::Sqlite(conn) => {
                let mut rows = Vec::with_capacity($keys.len());
                for key in $keys {
                    rows.append(&mut $query.filter($column.eq(key)).load(conn)?);
                }
                rows
            }
        }
    };
}

pub(crate) use load_by_keys;

/// A sum as a 64-bit integer on both engines, and zero over no rows.
pub(crate) fn sum(column: &'static str) -> SqlLiteral<BigInt> {
    sql(&format!("CAST(COALESCE(SUM({column}), 0) AS BIGINT)"))
}
