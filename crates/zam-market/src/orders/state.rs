//! The order's state machine.
//!
//! ```text
//!                              ┌─defer─┐
//!                              ▼       │
//!  admit ──► pending ──claim──► running ──► completed    the hold is captured
//!    │          │                ▲   │
//!    └──────────│────────────────┘   │
//!               └──────► failed ◄────┘                    the hold is voided
//! ```
//!
//! A `pending` order was never sent, so any node may claim it. A `running` one may have been sent, so nobody sends it
//! again. An order that has a call slot when it is admitted starts as `running`. When its seller accepts it as a job, it
//! is deferred: it stays `running`, but has no claim and no task. `completed` and `failed` are final.

use std::time::Duration;

use futures_util::future::OptionFuture;
use zam_core::OrderState::{self, Completed, Failed, Pending, Running};
use zam_core::{FailureCode, ResultEncoding, Timestamp, limits};
use zam_store::{NewBody, OrderProgress, OrderRow, OrderTerms};
use zam_wire::RawJson;

use super::agreement::{Agreement, charge};
use super::body;
use super::details::{Callback, Details, byte_count};
use crate::upstream::{Outcome, result_bytes};
use crate::{Result, Rules};

/// With a very short seller timeout, that much more would leave no time to commit the result.
const LEAST_TIME_TO_COMMIT: Duration = Duration::from_secs(2);

/// Whether a change that was decided for an order in the state `expected` may be applied now that it is in `current`.
pub(super) fn may_change(current: OrderState, expected: OrderState, next: OrderState) -> bool {
    current == expected
        && matches!((current, next), (Pending, Running | Failed) | (Running, Running | Completed | Failed))
}

pub(super) fn pending(now: Timestamp) -> OrderProgress {
    OrderProgress::pending(now + limits::QUEUE_WAIT)
}

/// `token` is a random number by which a task recognises its own claim.
pub(super) fn running(token: i64, call_time: Duration, rules: &Rules, now: Timestamp) -> OrderProgress {
    let deadline = now + call_time + rules.seller_timeout.max(LEAST_TIME_TO_COMMIT);
    OrderProgress { state: Running, claim: Some(token), started_at: Some(now), ..OrderProgress::pending(deadline) }
}

pub(super) fn deferred(running: &OrderProgress, job_time: Duration, details: Option<String>) -> OrderProgress {
    let deadline_at = running.started_at.map(|start| start + job_time);
    OrderProgress { claim: None, deadline_at, details, ..running.clone() }
}

pub(super) fn is_deferred(progress: &OrderProgress) -> bool {
    progress.state == Running && progress.claim.is_none()
}

/// The change that ends an order.
pub(super) struct Ending {
    /// The order's terms while it is open, whose price is the hold.
    pub held: OrderTerms,
    /// Its terms afterwards. For a metered order, their price is the charge.
    pub terms: OrderTerms,
    pub from: OrderState,
    pub to: OrderProgress,
    pub result: Option<RawJson>,
    pub stored_result: Option<NewBody>,
    /// What it adds to the bytes that its buyer keeps.
    pub stored_bytes: i64,
}

impl Ending {
    /// For an order that fails without a reply from its seller.
    pub fn failure(order: &OrderRow, code: FailureCode, now: Timestamp) -> Self {
        let (terms, from) = (order.terms, order.progress.state);
        Self {
            held: terms,
            terms,
            from,
            to: ended(order, Some(code), now),
            result: None,
            stored_result: None,
            stored_bytes: 0,
        }
    }

    pub async fn of_call(
        order: &OrderRow,
        outcome: Outcome,
        callback: Option<Callback>,
        now: Timestamp,
    ) -> Result<Self> {
        let (agreement, mut terms) = (Agreement::of(order)?, order.terms);
        let not_json = outcome.result.as_ref().filter(|(encoding, _)| *encoding != ResultEncoding::Json);
        let bytes = not_json.map(|(encoding, result)| result_bytes(*encoding, result));
        let mut details = Details {
            has_chunks: outcome.has_chunks,
            truncated: outcome.truncated,
            blob: outcome.blob.map(|(id, _)| id),
            result_bytes: outcome.blob.map(|(_, bytes)| bytes).or(bytes).map(|bytes| bytes as u64),
            disposition: outcome.disposition,
            callback,
            ..Details::default()
        };
        if let (Some(metering), Some(usage), None) = (&agreement.metering, outcome.usage, &outcome.failure) {
            terms.price_millicents = charge(metering, &usage, order.terms.price_millicents);
            terms.fee_millicents = terms.price_millicents.fee(agreement.fee_bps);
            (details.held, details.usage) = (Some(order.terms.price_millicents), Some(usage));
        }
        let ((result_encoding, result), (code, failure_detail)) = (outcome.result.unzip(), outcome.failure.unzip());
        let to = OrderProgress {
            upstream_status: outcome.status,
            upstream_content_type: outcome.content_type,
            upstream_body: outcome.error_body.map(String::into_bytes),
            upstream_retry_after: outcome.retry_after_seconds,
            result_encoding,
            output_valid: outcome.findings.map(|findings| findings.is_empty()),
            failure_detail,
            details: details.stored()?,
            ..ended(order, code, now)
        };
        let stored_bytes = byte_count(result.as_ref().map(AsRef::as_ref)) + details.other_bytes(&to);
        let stored_result = OptionFuture::from(result.as_ref().map(body::for_storage)).await.transpose()?;
        Ok(Self { held: order.terms, terms, from: order.progress.state, to, result, stored_result, stored_bytes })
    }

    pub fn is_completion(&self) -> bool {
        self.to.state == Completed
    }

    /// The order as this ending leaves it.
    pub fn applied_to(&self, order: &OrderRow) -> OrderRow {
        OrderRow { terms: self.terms, progress: self.to.clone(), ..order.clone() }
    }
}

fn ended(order: &OrderRow, failure_code: Option<FailureCode>, now: Timestamp) -> OrderProgress {
    let (state, open) = (if failure_code.is_some() { Failed } else { Completed }, order.progress.clone());
    OrderProgress {
        state,
        failure_code,
        claim: None,
        deadline_at: None,
        completed_at: Some(now),
        details: None,
        ..open
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_drawn_changes_are_allowed_and_only_from_the_expected_state() {
        let states = || OrderState::ALL.iter().copied();
        let changes = states().flat_map(|now| states().flat_map(move |was| states().map(move |next| (now, was, next))));
        let allowed: Vec<_> =
            changes.filter(|&(current, expected, next)| may_change(current, expected, next)).collect();
        let drawn =
            [(Pending, Running), (Pending, Failed), (Running, Running), (Running, Completed), (Running, Failed)];
        assert_eq!(allowed, drawn.map(|(from, to)| (from, from, to)));
    }
}
