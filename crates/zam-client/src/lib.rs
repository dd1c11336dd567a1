//! A typed async client for the zam marketplace.
//!
//! It repeats a request only when that is safe: a read, a request that was refused with 429, a transfer with its
//! reference, or an order, which always carries an idempotency key. It tries five times at most, and heeds a
//! `Retry-After` of up to 30 seconds.
//!
//! ```no_run
//! use std::time::Duration;
//! use zam_client::{Client, Purchase, wire::RawJson};
//!
//! # async fn buy() -> Result<(), Box<dyn std::error::Error>> {
//! let market = Client::new("https://market.example")?.with_key(&std::env::var("ZAM_API_KEY")?);
//! let purchase = Purchase::new("ZL-7K3M9QW2XH4T", RawJson::parse(r#"{"city": "Lisbon"}"#)?);
//! let order = market.buy(&purchase, Duration::from_secs(30)).await?;
//! println!("{}: {:?}", order.order_state, order.result);
//! # Ok(())
//! # }
//! ```

mod client;
mod error;
mod operator;
mod orders;
mod pages;
mod request;
mod routes;
mod sign_up;

pub use client::Client;
pub use error::{ApiError, Error, Result};
pub use orders::Purchase;
pub use pages::Pages;
pub use zam_core as core;
pub use zam_wire as wire;
