//! The harness: a marketplace for each test, ready callers, a scriptable seller, and waits for conditions.
//!
//! It knows the marketplace only as its users do, over HTTP. A test file starts with `use crate::support::*`.

mod app;
mod builder;
mod caller;
mod database;
mod document;
mod generated;
pub mod hostile;
mod json;
mod key;
mod listing;
mod mock;
mod node;
mod process;
mod proxy;
mod reply;
mod resolver;
mod seller;
mod wait;
mod wallet;

pub use std::time::Duration;

pub use futures_util::future::join_all;
pub use serde_json::{Value, json};

pub use self::app::App;
pub use self::builder::{ADMIN_TOKEN, Builder, MASTER_KEY};
pub use self::caller::{Call, Caller, at_once};
pub use self::database::{Postgres, engine, say_that_it_needs_postgres};
pub use self::document::operations;
pub use self::generated::assert_current;
pub use self::json::{JsonExt, merged, nested_arrays};
pub use self::key::{KEYS, Key};
pub use self::mock::{Answer, CA_FILE, Feed, Gate, Mock, Received};
pub use self::process::Zam;
pub use self::proxy::LossyProxy;
pub use self::reply::Reply;
pub use self::resolver::StubResolver;
pub use self::seller::{PRICE, Seller, record};
pub use self::wait::{PATIENCE, wait_for, wait_until};
pub use self::wallet::{Wallet, solve, zero_bits};

/// A well-formed id that nothing has.
pub const UNKNOWN_ID: &str = "018bcfe5-6800-7000-8000-000000000000";
pub const MIB: usize = 1024 * 1024;
