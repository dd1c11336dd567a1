//! Orders, from the buyer's request to the ledger. Read `state.rs` first, and then follow an order:
//!
//! ```text
//! place.rs ─► execute.rs ─► commit/admit.rs ─► upstream/ ─► commit/advance.rs ─► the reply, or waiters.rs
//!             its task      holds the price    calls once   captures or voids
//! ```

mod cancel;
mod commit;
mod execute;
mod listing;
mod place;
mod queries;
mod recover;
mod refund;
mod service;
mod state;
mod test_call;
mod view;
mod waiters;
mod write_check;

pub(crate) use cancel::{cancel_pending, interrupt_all};
pub use place::{PlaceOrder, Placed};
pub(crate) use service::OrderService;
pub(crate) use view::event_data;
