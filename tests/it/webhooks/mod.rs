//! Webhooks, as an endpoint's owner and its receiver meet them.

mod access;
mod disabling;
mod durability;
pub mod endpoint;
mod endpoints;
mod events;
mod retries;
mod signatures;
