//! The one way in which orders are committed. The writer takes all waiting commands as a batch, and then it locks the
//! wallets, reads what the commands depend on, decides each one in Rust, and writes the changes together.
//!
//! **A new rule of admission goes in `admit.rs`.** If the rule needs more data, `unit_of_work.rs` reads it.

mod admit;
mod advance;
mod batch;
mod command;
#[cfg(test)]
mod tests;
mod unit_of_work;

pub(super) use batch::{OrderBatch, finish_all};
pub(super) use command::{Admission, Claim, Command, CommandResult, Deferral};
