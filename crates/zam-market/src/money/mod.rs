//! The operator's side of money: how it enters and leaves, and whether it adds up.

mod audit;
mod recount;
mod transfers;

pub use transfers::Transferred;
