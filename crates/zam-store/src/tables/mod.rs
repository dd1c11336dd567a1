//! Rows and queries, by table. Reads are methods of [`Db`](crate::Db), and writes of [`Tx`](crate::Tx).

mod actions;
mod audit;
mod catalog;
mod jobs;
mod keys;
mod ledger;
mod orders;
mod providers;
mod tallies;
mod treasury;
mod wallets;
mod webhooks;

pub use actions::*;
pub use audit::*;
pub use catalog::*;
pub use jobs::*;
pub use keys::*;
pub use ledger::*;
pub use orders::*;
pub use providers::*;
pub use tallies::*;
pub use treasury::*;
pub use wallets::*;
pub use webhooks::*;
use zam_core::Uuid;

/// A stretch of a list that runs from the newest id down.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    /// Only lower ids are wanted.
    pub before: Uuid,
    pub rows: i64,
}

impl Span {
    fn before<Id: From<Uuid>>(self) -> Id {
        self.before.into()
    }
}
