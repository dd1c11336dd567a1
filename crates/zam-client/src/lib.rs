//! A typed async client for the zam marketplace.
//!
//! It repeats a request only when that is safe: a read, a request that was refused with 429, a transfer with its
//! reference, or an order, which always carries an idempotency key. It tries five times at most, and heeds a
//! `Retry-After` of up to 30 seconds.
//!
//! ```
//! use std::time::Duration;
//! use zam_client::wire::{Millicents, OrderState, RawJson};
//! use zam_client::{Client, Purchase};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # use std::io::{Read, Write};
//! # let stand_in = std::net::TcpListener::bind("127.0.0.1:0")?;
//! # let (market_url, api_key) = (format!("http://{}", stand_in.local_addr()?), "zam_example");
//! # std::thread::spawn(move || -> std::io::Result<_> {
//! #     let (id, at) = ("019b5232-3c60-7f44-b081-7c9d0e1f2a34", "2030-01-31T12:00:00Z");
//! #     let order = serde_json::json!({
//! #         "id": id, "userId": id, "listingId": id, "apiKeyId": id, "createdAt": at, "updatedAt": at,
//! #         "orderState": "completed", "result": {"celsius": 21}, "bodiesOmitted": false,
//! #         "payment": {"status": "paid", "amountMillicents": 1000, "currency": "USD"},
//! #     }).to_string();
//! #     let (mut buyer, _) = stand_in.accept()?;
//! #     buyer.read_exact(&mut [0])?;
//! #     write!(buyer, "HTTP/1.1 201 Created\r\ncontent-length: {}\r\n\r\n{order}", order.len())?;
//! #     buyer.read_to_end(&mut Vec::new())
//! # });
//! let market = Client::new(&market_url)?.with_key(api_key);
//! let input = RawJson::parse(r#"{"city": "Lisbon"}"#)?;
//! let purchase = Purchase::new("ZL-7K3M9QW2XH4T", input).max_price(Millicents(1000));
//!
//! let order = market.buy(&purchase, Duration::from_secs(30)).await?;
//! assert_eq!(order.order_state, OrderState::Completed);
//! assert_eq!(order.result.as_ref().map(RawJson::as_str), Some(r#"{"celsius":21}"#));
//! # Ok(())
//! # }
//! ```

mod callback;
mod client;
mod download;
mod error;
mod events;
mod operator;
mod orders;
mod pages;
mod payments;
mod request;
mod routes;
mod sign_up;
mod statements;

pub use callback::Callback;
pub use client::Client;
pub use download::Download;
pub use error::{ApiError, Error, Result, TransportError};
pub use events::{OrderEvent, OrderEvents};
pub use orders::Purchase;
pub use pages::Pages;
pub use statements::{StatementFile, StatementRequest};
pub use zam_wire as wire;
