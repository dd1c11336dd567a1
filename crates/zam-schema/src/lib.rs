//! Checks JSON against untrusted JSON Schemas within bounded time and memory.
//!
//! A check whose cost is plainly small runs on the calling thread. Every other one runs in a child process, which
//! may crash or be killed without harm to the server.
//!
//! This crate is internal to zam: any release may change its API.

mod checker;
mod child;
mod compile;
mod cost;
mod explain;
mod finding;
mod inline;
mod pattern;
mod pool;
mod queue;
mod scan;
mod schema;
mod value;
mod wire;
mod worker;

pub use checker::Checker;
pub use child::WorkerCommand;
pub use finding::{Fault, Finding};
pub use schema::Schema;
pub use worker::run_worker;

/// The longest schema text.
pub const MAX_SCHEMA_BYTES: usize = 256 * KIB;

/// How deep arrays and objects may nest, in a schema or in what it checks.
pub const MAX_DEPTH: usize = 100;

const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;
