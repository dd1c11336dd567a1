//! Durable background jobs. A job is a row with a due time, which is committed with its cause and run by any node.

mod runner;
mod scheduler;
mod store;
mod wakers;

pub(crate) use runner::{NO_WALLET, Worker, run};
pub(crate) use scheduler::JobLimits;
pub(crate) use store::JobStore;
pub(crate) use wakers::JobWakers;
