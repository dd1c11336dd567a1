//! x402, version 2, with the scheme `exact` on an EVM chain.

mod chain;
mod facilitator;
mod protocol;

pub(super) use chain::{Chain, Finding};
pub use facilitator::X402Config;
pub(super) use facilitator::{Facilitator, Settlement};
pub use protocol::X402Terms;
pub(super) use protocol::{Payment, Signed, receipt};
