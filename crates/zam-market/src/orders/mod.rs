//! Orders, from the buyer's request to the ledger.
//!
//! ```text
//! place ─► run ─► commit 1: admission ─► seller::call ─► commit 2: settlement ─► waiters
//! ```
//!
//! A `pending` order was never sent, so any node may claim it. A `running` one may have been sent, and is never sent
//! again. Money moves only for an order whose conditional change of state took effect.

mod admission;
mod books;
mod cancel;
mod desk;
mod intake;
mod offer;
mod place;
mod read;
mod refund;
mod reply_room;
mod run;
mod sales;
mod seller;
mod session;
mod settlement;
mod slots;
mod steps;
mod sweep;
mod test_call;
#[cfg(test)]
mod tests;
mod view;
mod waiters;

pub(crate) use cancel::{awaited_sellers, cancel_pending, interrupt_all};
pub(crate) use desk::Desk;
pub use place::{Placed, Placement};
pub(crate) use view::as_it_ended;
