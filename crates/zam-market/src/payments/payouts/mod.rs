//! Payouts of earnings. A payout takes its amount from the wallet in the commit that records it.
//!
//! ```text
//!  pending ──► paid ──► failed      if Stripe reverses all of it
//!     └──────► failed               the amount returns to the wallet
//! ```

mod account;
mod queue;
mod record;
mod request;
mod worker;

pub(super) use worker::PayoutWorker;
