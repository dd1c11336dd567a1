//! Helpers for statements that read or write many rows at once.

pub(crate) mod bulk_write;
pub(crate) mod multi_statement;
pub(crate) mod prepared;
pub(crate) mod rows;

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

/// Calls the engine's own version of a function, unless there is no row to work on.
macro_rules! for_set {
    ($db:expr, $function:ident, $rows:expr) => {
        match &mut $db.conn {
            _ if $rows.is_empty() => Ok(Default::default()),
            $crate::engine::connection::AnyConnection::Postgres(conn) => {
                Ok($crate::engine::postgres::$function(conn, $rows)?)
            }
            $crate::engine::connection::AnyConnection::Sqlite(conn) => {
                Ok($crate::engine::sqlite::$function(conn, $rows)?)
            }
        }
    };
}

pub(crate) use {for_set, load_by_keys};
