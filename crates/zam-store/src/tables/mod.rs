//! Rows and queries, by table. Reads are methods of [`Db`](crate::Db), and writes of [`Tx`](crate::Tx).

mod actions;
mod audit;
mod blocked_hosts;
mod bodies;
mod catalog;
mod challenges;
mod closure;
mod contents;
mod deposits;
mod disputes;
mod earnings;
mod invites;
mod jobs;
mod keys;
mod ledger;
mod oauth_tokens;
mod operator_tokens;
mod orders;
mod origins;
mod payouts;
mod providers;
mod quotas;
mod sealed;
mod sources;
mod stats;
mod treasury;
mod wallets;
mod webhooks;
mod write_check;

pub use actions::*;
pub use audit::*;
pub use blocked_hosts::*;
pub use bodies::{Bodies, NewBody};
pub use catalog::*;
pub use contents::*;
pub use deposits::*;
pub use earnings::*;
pub use invites::*;
pub use jobs::*;
pub use keys::*;
pub use ledger::*;
pub use oauth_tokens::*;
pub use operator_tokens::*;
pub use orders::*;
pub use origins::*;
pub use payouts::*;
pub use providers::*;
pub use quotas::*;
pub use sealed::*;
pub use sources::*;
pub use stats::*;
pub use treasury::*;
pub use wallets::*;
pub use webhooks::*;
use zam_core::Uuid;

/// One page of a list that is ordered from the newest id down.
#[derive(Debug, Clone, Copy)]
pub struct PageRange {
    /// Only lower ids are wanted.
    pub before: Uuid,
    pub rows: i64,
}

impl PageRange {
    fn before<Id: From<Uuid>>(self) -> Id {
        self.before.into()
    }
}
