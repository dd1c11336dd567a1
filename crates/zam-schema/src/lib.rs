//! Checks JSON against untrusted JSON Schemas within bounded time and memory.
//!
//! A check whose estimated cost is small runs on the calling thread. Every other one runs in a child process, which
//! may crash or be killed without harm to the server. [`Checker`] says how cheap checks are kept from costly ones.
//!
//! This crate is internal to zam: any release may change its API.

mod advice;
mod checker;
mod compile;
mod cost;
mod explain;
mod finding;
mod formats;
mod inline;
mod javascript;
mod limits;
mod pattern;
mod pool;
mod process;
mod protocol;
mod queue;
mod scan;
mod schema;
mod standardize;
mod subschemas;
mod usage;
mod value;
mod worker;

pub use advice::{Direction, misleading_requirements};
pub use checker::Checker;
pub use finding::{Fault, Finding};
pub use limits::{MAX_DEPTH, MAX_SCHEMA_BYTES};
pub use process::WorkerCommand;
pub use schema::Schema;
pub use standardize::standardize_keywords;
pub use subschemas::for_each_subschema;
pub use worker::run_worker;
