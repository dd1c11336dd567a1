//! Money that comes in and goes out without the operator.
//!
//! `deposits/` and `payouts/` have the rules. `stripe/` and `x402/` talk to the outside, and know no balance. A call that
//! can move money is made by a job, which is committed with its cause and can be repeated. An event from Stripe only makes
//! such a job due (`events.rs`), and the job reads the facts afresh.

mod books;
mod deposits;
mod events;
mod gateways;
mod payouts;
mod reconcile;
mod rules;
mod start;
mod stripe;
mod x402;

pub use books::Created;
pub(crate) use gateways::Gateways;
pub use gateways::PaymentServices;
pub use rules::PaymentRules;
pub use stripe::StripeConfig;
pub use x402::{X402Config, X402Terms};
