//! Orders whose seller has answered 202. Such an order is only a row, until a callback, a poll, a cancellation or the
//! sweep ends it. The first of those to commit wins.

mod callback;
mod poll;
mod start;

pub use callback::CallbackPermit;
pub(crate) use poll::{Poller, reseal_polls};
