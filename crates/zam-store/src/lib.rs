//! The zam marketplace's storage on SQLite and PostgreSQL: its tables, its transactions and its group-commit writer.
//!
//! A wallet's row is the lock for all that the wallet owns. A transaction locks its wallets first, in the order of
//! their ids, and reads keys, providers, counters and orders only in later statements.
//!
//! This crate is internal to zam: any release may change its API.

mod engine;
mod error;
mod schema;
mod sql;
mod tables;

pub use engine::connection::{Db, Location, Tx};
pub use engine::files::{FileLock, copy_database, move_database, with_suffix};
pub use engine::pool::Store;
pub use engine::writer::{Batch, Priority, Writer};
pub use error::{Error, OpenError, Result};
pub use sql::bulk_write::BulkWrite;
pub use tables::*;
