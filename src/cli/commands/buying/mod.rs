//! A buyer's commands.

pub mod activate;
mod follow;
pub mod market;
pub mod orders;
