//! The HTTP client for every call that the marketplace makes to a URL that a user chose.
//!
//! It dials only public addresses and the operator's allowed networks, follows no redirect, ignores proxy variables,
//! and bounds each exchange in time and in decoded size. It resends only a request that is known to be unprocessed.
//!
//! This crate is internal to zam: any release may change its API.

mod address;
mod blocklist;
mod body;
mod client;
mod failure;
mod network;
mod policy;
mod policy_resolver;
mod resolver;
mod retry;
mod system_resolver;
mod tls;

pub use blocklist::{Blocklist, host_and_parents};
pub use body::Body;
pub use client::{Config, Outbound, Reply, Request};
pub use failure::{Failure, SetupError};
pub use network::{Network, ParseNetworkError};
pub use resolver::{Resolver, Resolving};
