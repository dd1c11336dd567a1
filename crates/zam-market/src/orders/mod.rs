//! Orders, from the buyer's request to the ledger. Read `state.rs` first, and then follow an order:
//!
//! ```text
//! place.rs ─► execute.rs ─► commit/admit.rs ─► upstream/ ─► finish.rs ─► commit/advance.rs ─► the reply, or waiters.rs
//!             its task      holds the price    calls once                captures or voids
//!                                                  └─ a 202 ─► deferred/ ─┘
//! ```

mod agreement;
mod blob_cleanup;
mod body;
mod cancel;
mod commit;
mod deferred;
mod details;
mod dispute;
mod erase;
mod events;
mod execute;
mod finish;
mod listing;
mod place;
mod queries;
mod recover;
mod refund;
mod result_file;
mod same_input;
mod service;
mod state;
mod test_call;
mod titles;
mod view;
mod waiters;
mod write_check;

pub(crate) use blob_cleanup::BlobCleaner;
pub(crate) use cancel::{cancel_pending, interrupt_all};
pub use deferred::CallbackPermit;
pub(crate) use deferred::{Poller, reseal_polls};
pub(crate) use dispute::disputable_sale;
pub(crate) use erase::Cause;
pub use events::{OrderEvent, OrderEvents};
pub use place::{PlaceOrder, Placed};
pub use result_file::{ResultBody, ResultFile};
pub(crate) use service::OrderService;
pub(crate) use view::event_data;
