//! The zam marketplace's use cases, by subject, and its background work.
//!
//! Each use case is a method of [`Market`] that takes and gives wire types. One that needs a key takes a [`Permit`],
//! which only [`Market::authorize`] can make, so no route or MCP tool can forget a scope or an owner.
//!
//! This crate is internal to zam: any release may change its API.

mod auth;
mod background;
pub mod backup;
mod blobs;
mod config;
mod erasure;
mod error;
mod fields;
mod health;
mod jobs;
mod ledger;
mod limits;
mod market;
mod marketplace;
mod metrics;
mod operator;
mod orders;
mod origins;
mod paging;
mod payments;
mod providers;
mod review;
pub mod rotation;
mod search;
mod sources;
mod startup;
mod statements;
#[cfg(test)]
mod test_store;
pub mod trace_context;
mod upstream;
mod vault;
mod wallets;
mod webhooks;

pub use auth::{Duty, Need, Operator, Permit, Visitor, may, needs, oauth};
pub use background::Background;
pub use blobs::BlobLocation;
pub use config::{Config, ListingPolicy, Rules};
pub use error::{Error, Result, StartError};
pub use limits::{ConcurrencyLimiter, Load, MemoryBudget, Reservation, Tenant};
pub use market::Market;
pub use operator::Transferred;
pub use orders::{CallbackPermit, OrderEvent, OrderEvents, PlaceOrder, Placed, ResultBody, ResultFile};
pub use payments::{Created, PaymentRules, PaymentServices, StripeConfig, X402Config, X402Terms};
pub use search::{EmbeddingsConfig, SearchResults};
pub use statements::OpenStatement;
pub use vault::MasterKey;
pub use zam_outbound::{Config as OutboundConfig, Network, Resolver};
pub use zam_schema::WorkerCommand;
pub use zam_store::Location;
