//! What an order's task asks the writer to commit, and what it hears back.

use std::sync::Arc;
use std::time::Duration;

use zam_core::{Millicents, OrderId};
use zam_store::{Job, NewBody, OrderProgress, OrderRow, OrderTerms};

use crate::Error;
use crate::orders::state::Ending;

pub(in crate::orders) enum Command {
    Admit(Box<Admission>),
    Claim(Claim),
    Defer(Arc<Deferral>),
    Finish(Arc<Ending>),
}

/// Asks to accept a new order and to hold its price.
pub(in crate::orders) struct Admission {
    /// The commit sets `created_at`.
    pub terms: OrderTerms,
    /// The version of the listing that the input was checked against.
    pub version: i64,
    /// Whether that version has an invocation limit.
    pub has_quota: bool,
    /// Its limit for each buyer: the orders, and their window.
    pub buyer_limit: Option<(i64, Duration)>,
    pub max_price: Option<Millicents>,
    pub idempotency_key: Option<String>,
    pub input: NewBody,
    /// An `Agreement`, as it is stored.
    pub agreement: Option<String>,
    pub metadata: Option<String>,
    pub call_time: Duration,
    /// Set if the task already has a call slot, so that the order can start as `running`.
    pub claim_token: Option<i64>,
}

/// Asks for the right to send a pending order.
pub(in crate::orders) struct Claim {
    pub terms: OrderTerms,
    /// The version of the listing that the call was prepared for.
    pub version: i64,
    pub token: i64,
    pub call_time: Duration,
}

/// Asks to let a running order wait for its seller's job, without a task.
pub(in crate::orders) struct Deferral {
    pub terms: OrderTerms,
    pub to: OrderProgress,
    pub first_poll: Option<Job>,
}

impl Command {
    pub fn terms(&self) -> OrderTerms {
        match self {
            Self::Admit(admission) => admission.terms,
            Self::Claim(claim) => claim.terms,
            Self::Defer(deferral) => deferral.terms,
            Self::Finish(ending) => ending.held,
        }
    }
}

pub(in crate::orders) enum CommandResult {
    /// The order was admitted, claimed or deferred, and has these terms and this progress.
    Open(Box<OrderRow>),
    Finished {
        has_events: bool,
    },
    /// The order had already left the state that the command expected, so nothing was changed.
    Superseded,
    /// The idempotency key has already made this order.
    Replay(OrderId),
    /// The listing has changed since the command was prepared.
    ListingChanged,
    Refused(Error),
}
