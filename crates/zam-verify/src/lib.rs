//! Signs and verifies the requests that a zam marketplace sends. A seller needs this crate alone.
//!
//! Give [`Verifier`] the two headers and the body's bytes exactly as they arrived: JSON that was parsed and written
//! again has another hash.
//!
//! ```
//! use zam_verify::order::{PaymentStatus, Received};
//! use zam_verify::{Error, Verifier};
//!
//! # let call = zam_verify::order::Call {
//! #     unix_seconds: std::time::UNIX_EPOCH.elapsed()?.as_secs().try_into()?,
//! #     order_id: "018bcfe5-6800-7000-8000-000000000001",
//! #     listing_zid: "ZL-0123456789AB",
//! #     buyer_id: "018bcfe5-6800-7000-8000-000000000002",
//! #     payment_status: "paid",
//! #     amount_millicents: 1000,
//! #     body: br#"{"city":"Oslo"}"#,
//! #     query: None,
//! # };
//! # let zam_verify::order::Signed { payload, signature } = zam_verify::order::sign("whsec_example", &call);
//! let verifier = Verifier::new("whsec_example");
//! let request =
//!     Received { payload: Some(&payload), signature: Some(&signature), body: br#"{"city":"Oslo"}"#, query: "" };
//!
//! let claims = verifier.order(&request)?;
//! assert_eq!(claims.payment_status, PaymentStatus::Paid);
//! assert_eq!(claims.amount_millicents, 1000);
//!
//! let altered = Received { body: br#"{"city":"Rome"}"#, ..request };
//! assert_eq!(verifier.order(&altered), Err(Error::BodyMismatch));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With the feature `actix-web` or `axum`, a handler's argument of the type `VerifiedOrder` does all this.
//! [`Verifier::webhook`] checks webhooks.
#![warn(missing_docs)]

mod error;
#[cfg(any(feature = "actix-web", feature = "axum"))]
mod extract;
mod mac;
pub mod order;
#[cfg(test)]
mod vectors;
mod verifier;
pub mod webhook;

pub use error::Error;
#[cfg(any(feature = "actix-web", feature = "axum"))]
pub use extract::{MAX_BODY_BYTES, Refusal, VerifiedOrder};
pub use verifier::{DEFAULT_MAX_AGE, Verifier};
