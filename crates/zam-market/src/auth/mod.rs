//! Who is asking, and whether they may. A key is read from the database for each request and again as a write
//! commits, so a revocation holds at once on every node.

mod allow_list;
mod authorize;
mod credentials;
mod keys;
mod last_use;
pub mod oauth;
mod operator;
mod permit;
pub(crate) mod tokens;
mod visitor;

pub(crate) use allow_list::AllowList;
pub(crate) use credentials::Credentials;
pub(crate) use last_use::LastUse;
pub use operator::{Duty, Operator, may};
pub(crate) use permit::{Actor, Key, check, frozen, sees};
pub use permit::{Need, Permit, needs};
pub use visitor::Visitor;
