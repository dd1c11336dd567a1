//! What makes a market safe among strangers, or closed to them.

mod admission;
pub mod disputes;
mod erasure;
mod hosts;
mod operations;
mod origins;
mod statements;
