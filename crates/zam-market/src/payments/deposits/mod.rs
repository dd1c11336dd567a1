//! Deposits that a wallet's owner makes.
//!
//! ```text
//!  pending ──► completed ◄──► reversed      a card's refunds and chargebacks, and their return
//!     └──────► failed, expired
//! ```

mod actions;
mod card;
mod open;
mod paid_order;
mod record;
mod worker;
mod x402;

pub(super) use worker::DepositWorker;
