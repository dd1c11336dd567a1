//! The only code that changes a balance. Callers say what happened, and never do arithmetic on a wallet.
//!
//! - `transfer.rs` lists the kinds of transfer. **A new kind goes there.**
//! - `transaction.rs` has the operations: authorize, capture, void, transfer and refund.
//! - `audit.rs` and `recount.rs` check the stored balances against the stored transfers.
//! - `entries.rs` shows a wallet its own transfers, and `payable.rs` what it can be paid out.

mod audit;
mod entries;
mod payable;
mod recount;
#[cfg(test)]
mod tests;
mod transaction;
mod transfer;

pub(crate) use entries::entry_view;
pub(crate) use payable::payable;
pub(crate) use transaction::{Debt, Hold, LedgerError, LedgerTransaction};
pub(crate) use transfer::{Account, Transfer};
