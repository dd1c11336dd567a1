//! Connections, migration and the group-commit writer, and all that differs between SQLite and PostgreSQL.

pub(crate) mod connection;
pub(crate) mod deferred_index;
pub(crate) mod files;
pub(crate) mod format_lock;
mod migrate;
pub(crate) mod pool;
pub(crate) mod postgres;
mod postgres_url;
mod preflight;
mod server;
pub(crate) mod sqlite;
pub(crate) mod writer;
