//! The order's state machine.
//!
//! ```text
//!  admit ──► pending ──claim──► running ──► completed    the hold is captured
//!    │          │                ▲   │
//!    └──────────│────────────────┘   │
//!               └──────► failed ◄────┘                    the hold is voided
//! ```
//!
//! A `pending` order was never sent, so any node may claim it. A `running` one may have been sent, so nobody sends it
//! again. An order that has a call slot when it is admitted starts as `running`. `completed` and `failed` are final.

use std::time::Duration;

use zam_core::OrderState::{self, Completed, Failed, Pending, Running};
use zam_core::{FailureCode, Timestamp, limits};
use zam_store::{OrderProgress, OrderRow, OrderTerms};
use zam_wire::RawJson;

use crate::upstream::Outcome;

/// With a very short seller timeout, twice that timeout would leave no time to commit the result.
const LEAST_TIME_TO_COMMIT: Duration = Duration::from_secs(2);

/// Whether a change that was decided for an order in the state `expected` may be applied now that it is in `current`.
pub(super) fn may_change(current: OrderState, expected: OrderState, next: OrderState) -> bool {
    current == expected && matches!((current, next), (Pending, Running | Failed) | (Running, Completed | Failed))
}

pub(super) fn pending(now: Timestamp) -> OrderProgress {
    OrderProgress::pending(now + limits::QUEUE_WAIT)
}

/// `token` is a random number by which a task recognises its own claim.
pub(super) fn running(token: i64, seller_timeout: Duration, now: Timestamp) -> OrderProgress {
    let deadline = now + seller_timeout + seller_timeout.max(LEAST_TIME_TO_COMMIT);
    OrderProgress { state: Running, claim: Some(token), started_at: Some(now), ..OrderProgress::pending(deadline) }
}

/// The change that ends an order.
pub(super) struct Ending {
    pub terms: OrderTerms,
    pub from: OrderState,
    pub to: OrderProgress,
    pub result: Option<RawJson>,
}

impl Ending {
    /// For an order that fails without a reply from its seller.
    pub fn failure(order: &OrderRow, code: FailureCode, now: Timestamp) -> Self {
        Self { terms: order.terms, from: order.progress.state, to: ended(order, Some(code), now), result: None }
    }

    pub fn of_call(order: &OrderRow, outcome: Outcome, now: Timestamp) -> Self {
        let ((result_encoding, result), (code, failure_detail)) = (outcome.result.unzip(), outcome.failure.unzip());
        let to = OrderProgress {
            upstream_status: outcome.status,
            upstream_content_type: outcome.content_type,
            upstream_body: outcome.error_body.map(String::into_bytes),
            upstream_retry_after: outcome.retry_after_seconds,
            result_encoding,
            output_valid: outcome.findings.map(|findings| findings.is_empty()),
            failure_detail,
            ..ended(order, code, now)
        };
        Self { terms: order.terms, from: order.progress.state, to, result }
    }

    pub fn is_completion(&self) -> bool {
        self.to.state == Completed
    }
}

fn ended(order: &OrderRow, failure_code: Option<FailureCode>, now: Timestamp) -> OrderProgress {
    let (state, open) = (if failure_code.is_some() { Failed } else { Completed }, order.progress.clone());
    OrderProgress { state, failure_code, claim: None, deadline_at: None, completed_at: Some(now), ..open }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_four_drawn_changes_are_allowed_and_only_from_the_expected_state() {
        let states = || OrderState::ALL.iter().copied();
        let changes = states().flat_map(|now| states().flat_map(move |was| states().map(move |next| (now, was, next))));
        let allowed: Vec<_> =
            changes.filter(|&(current, expected, next)| may_change(current, expected, next)).collect();
        let drawn = [(Pending, Running), (Pending, Failed), (Running, Completed), (Running, Failed)];
        assert_eq!(allowed, drawn.map(|(from, to)| (from, from, to)));
    }
}
