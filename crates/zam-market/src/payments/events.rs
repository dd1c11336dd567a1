//! Makes the job of a deposit or a payout due when Stripe says that it has changed, and asks for the events that never came.

use std::sync::Arc;
use std::time::Duration;

use zam_core::{JobKind, Timestamp, Uuid};
use zam_store::{Job, Lease, Tx};
use zam_wire::ErrorCode;

use super::books::job;
use super::stripe::Subject;
use crate::jobs::{JobLimits, NO_WALLET, Worker};
use crate::{Error, Market, Result};

/// For whole seconds, and for the difference between Stripe's clock and ours.
const LEAST_OVERLAP: Duration = Duration::from_secs(2);

pub(super) struct EventSweeper;

/// The job's target keeps the time up to which events have been read.
pub(super) fn sweep_job(read_until: Timestamp, due_at: Timestamp) -> Job {
    Job { target: read_until.to_string(), ..job(JobKind::StripeSweep, Uuid::nil(), NO_WALLET, due_at) }
}

impl Market {
    /// An event that is genuine but none of ours is no error, or Stripe would send it again for days.
    pub async fn take_stripe_event(&self, signature: Option<&str>, body: &[u8]) -> Result<()> {
        let (stripe, now) = (self.payments.stripe()?, self.clock.now());
        let event = stripe.verify_event(signature, body, now).map_err(|cause| {
            tracing::warn!(cause, "an event for Stripe's route was refused");
            Error::new(ErrorCode::InvalidRequest, format!("This is no event that Stripe has just signed: {cause}."))
        })?;
        let noted = match stripe.subject_of(&event) {
            Ok(subject) => {
                let is_known = self.store.write(move |tx| make_due(tx, &subject, now)).await?;
                is_known.then_some(()).ok_or("it is about no deposit or payout that is known here")
            }
            Err(cause) => Err(cause),
        };
        match noted {
            Ok(()) => self.job_wakers.wake_all(),
            Err(cause) => {
                tracing::warn!(event_id = event.id, kind = event.kind, cause, "an event from Stripe was ignored")
            }
        }
        Ok(())
    }
}

/// This voids the lease of a run that may have read Stripe before the change. False if the subject is unknown.
fn make_due(tx: &mut Tx<'_>, subject: &Subject, now: Timestamp) -> Result<bool> {
    let of_deposit = |row: zam_store::DepositRow| job(JobKind::Deposit, row.id.0, row.wallet_id, now);
    let due = match subject {
        Subject::Deposit(id) => tx.deposit(*id)?.map(of_deposit),
        Subject::PaymentIntent(id) => tx.deposit_by_reference(Some(id))?.map(of_deposit),
        Subject::Payout(id) => tx.payout(*id)?.map(|row| job(JobKind::Payout, row.id.0, row.wallet_id, now)),
    };
    tx.bulk_write().schedule_jobs(due.as_slice())?.write()?;
    Ok(due.is_some())
}

impl Worker for EventSweeper {
    const KIND: JobKind = JobKind::StripeSweep;
    const LIMITS: JobLimits = JobLimits { shared: 1, per_wallet: 1, per_queue: 1 };

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let (stripe, started) = (market.payments.stripe()?, market.clock.now());
        let read_until = market.job_store.read(move |db| Ok(db.job_target(lease)?)).await?;
        let read_until = read_until.and_then(|time| time.parse().ok()).unwrap_or(started);
        // An event can appear in the list later than its time says, so each sweep reads the last interval again.
        let interval = stripe.config.sweep_interval;
        let events = stripe.events_since(read_until - interval - LEAST_OVERLAP).await?;
        for subject in events.iter().filter_map(|event| stripe.subject_of(event).ok()) {
            market.job_store.write(move |tx| make_due(tx, &subject, started)).await?;
        }
        market.job_wakers.wake_all();
        let next = sweep_job(started, market.clock.now() + interval);
        market.job_store.write(move |tx| Ok(tx.replace_job(lease, Some(next))?)).await
    }
}
