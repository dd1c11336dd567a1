//! The zam marketplace's use cases, by subject, and its background work.
//!
//! Each use case is a method of [`Market`] that takes and gives wire types. One that needs a key takes a [`Permit`],
//! which only [`Market::authorize`] can make, so no front door can forget a scope or an owner.
//!
//! This crate is internal to zam: any release may change its API.

mod auth;
pub mod backup;
mod config;
mod error;
mod gate;
mod health;
mod jobs;
mod keys;
mod market;
mod marketplace;
mod metrics;
mod money;
mod operator;
mod orders;
mod paging;
mod providers;
mod review;
mod throttle;
mod tokens;
mod vault;
mod wallets;
mod webhooks;

pub use auth::{Need, Operator, Permit, needs};
pub use config::{Config, Rules};
pub use error::{Error, Result, StartError};
pub use gate::{Gate, Load, Pass};
pub use market::{Background, Market};
pub use money::Transferred;
pub use orders::{Placed, Placement};
pub use throttle::Party;
pub use vault::MasterKey;
pub use zam_outbound::{Config as OutboundConfig, Network, Resolver};
pub use zam_schema::WorkerCommand;
pub use zam_store::Location;
