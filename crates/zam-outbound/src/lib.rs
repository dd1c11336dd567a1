//! The only way out of the marketplace: an HTTP client for URLs that strangers chose.
//!
//! It dials only public addresses and the operator's allowed networks, follows no redirect, resends nothing, ignores
//! proxy variables, and bounds each exchange in time and in decoded size.
//!
//! This crate is internal to zam: any release may change its API.

mod address;
mod body;
mod client;
mod failure;
mod framing;
mod network;
mod policy;
mod resolver;
mod tls;

pub use client::{Config, Outbound, Reply, Request};
pub use failure::{Failure, SetupError};
pub use framing::is_framing_header;
pub use network::{Network, ParseNetworkError};
pub use resolver::{Resolver, Resolving};
