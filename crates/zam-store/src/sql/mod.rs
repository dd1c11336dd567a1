//! Helpers for statements that read or write many rows at once.

pub(crate) mod bulk_write;
pub(crate) mod multi_statement;
pub(crate) mod prepared;
pub(crate) mod rows;

use diesel::dsl::sql;
use diesel::expression::SqlLiteral;
use diesel::sql_types::{BigInt, Binary, Integer, Nullable};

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

/// Loads `provider_id`, `buyer_id` and `$columns` of the rows of `$table` that have one of these pairs of ids.
macro_rules! load_by_pairs {
    ($db:expr, $table:literal, $columns:literal, ($($type:ty),+), $pairs:expr) => {{
        use diesel::sql_types::{Array, Binary};
        use $crate::sql::prepared::prepared;
        type Row = (Binary, Binary, $($type),+);
        let mut rows = Vec::new();
        match &mut $db.conn {
            _ if $pairs.is_empty() => {}
            $crate::engine::connection::AnyConnection::Postgres(conn) => {
                // The LIMIT keeps the planner from anything but one index look-up for each pair.
                let all = prepared!(diesel::pg::Pg, Row, concat!(
                    "SELECT n.provider, n.buyer, found.* FROM unnest(?, ?) AS n (provider, buyer), LATERAL (SELECT ",
                    $columns, " FROM ", $table, " WHERE provider_id = n.provider AND buyer_id = n.buyer LIMIT 1) AS found"
                ));
                let (providers, buyers): (Vec<_>, Vec<_>) = $pairs.iter().copied().unzip();
                rows = all.bind::<Array<Binary>>(providers).bind::<Array<Binary>>(buyers).load(conn)?;
            }
            $crate::engine::connection::AnyConnection::Sqlite(conn) => {
                for (provider, buyer) in $pairs {
                    let one = prepared!(diesel::sqlite::Sqlite, Row, concat!(
                        "SELECT provider_id, buyer_id, ", $columns, " FROM ", $table,
                        " WHERE provider_id = ? AND buyer_id = ?"
                    ));
                    rows.append(&mut one.bind::<Binary>(provider).bind::<Binary>(buyer).load(conn)?);
                }
            }
        }
        rows
    }};
}

pub(crate) use {load_by_keys, load_by_pairs};

/// A sum as a 64-bit integer on both engines, and zero over no rows.
pub(crate) fn sum(column: &'static str) -> SqlLiteral<BigInt> {
    sql(&format!("CAST(COALESCE(SUM({column}), 0) AS BIGINT)"))
}

#[diesel::declare_sql_function]
extern "SQL" {
    fn length(bytes: Nullable<Binary>) -> Nullable<Integer>;
    fn coalesce(number: Nullable<Integer>, otherwise: Integer) -> Integer;
}
