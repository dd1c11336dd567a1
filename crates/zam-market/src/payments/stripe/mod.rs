//! Stripe's API: Checkout for cards, and Connect for payouts.

mod checkout;
mod client;
mod connect;
mod events;

pub(super) use checkout::{Reversals, Session};
pub(super) use client::Stripe;
pub use client::StripeConfig;
pub(super) use connect::StripeTransfer;
pub(super) use events::Subject;
