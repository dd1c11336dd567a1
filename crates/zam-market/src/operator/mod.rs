//! The operator's tools. Each change is recorded in the commit that makes it.

mod approvals;
mod blocked_hosts;
mod invites;
mod lists;
mod metrics;
mod sanctions;
mod tokens;
mod transfers;

pub(crate) use self::lists::find_wallet;
pub(crate) use self::transfers::FEES;
pub use self::transfers::Transferred;
