//! A deposit by card. Its job opens a Checkout session, and then makes the deposit agree with what Stripe has.

use std::time::Duration;

use zam_core::{DAY, DepositStatus};
use zam_store::{DepositRow, Lease, Tx};
use zam_wire::ErrorCode;

use super::record::{LockedDeposit, job_of};
use crate::auth::Key;
use crate::payments::books::{Created, next_look};
use crate::payments::stripe::{Reversals, Session, Stripe};
use crate::{Error, Market, Result};

/// Later, Stripe would refuse the session's end as too near.
const OPENING_TIME: Duration = Duration::from_secs(20 * 60);
const LONGEST_PENDING_DAYS: u32 = 14;

/// What Stripe has for a deposit.
enum Found {
    Opened(Session),
    Unpaid,
    Paid { payment_intent: String, reversals: Reversals },
    Expired,
    Failed(String),
}

impl Market {
    pub(super) async fn pay_by_card(&self, key: &Key, new: DepositRow) -> Result<Created<DepositRow>> {
        let _reservation = self.payments.requests.reserve(key.wallet_id(), 0)?;
        let Created { record, replayed } = self.open_deposit(key, new).await?;
        match self.await_answer(record).await {
            record if record.claim.is_some() => Ok(Created { record, replayed }),
            DepositRow { failure: Some(cause), .. } => Err(Error::new(ErrorCode::StripeRefused, cause)),
            _ => {
                let message =
                    "Stripe has not answered yet, and nothing was charged. Repeat this with the same Idempotency-Key.";
                Err(Error::new(ErrorCode::Unavailable, message))
            }
        }
    }

    pub(super) async fn advance_card(&self, row: DepositRow, lease: Lease) -> Result<()> {
        let stripe = self.payments.stripe()?;
        let found = match &row.claim {
            Some(session) => self.read_session(stripe, &row, session).await?,
            None if row.status == DepositStatus::Pending => self.open_session(stripe, &row).await?,
            None => Found::Unpaid,
        };
        let now = self.clock.now();
        let commit = move |tx: &mut Tx<'_>| {
            let mut deposit = LockedDeposit::find(tx, row.id, now)?;
            // Without the lease, a newer reading may have been stored, and this one would undo it.
            if !tx.finish_job(lease)? {
                return Ok(());
            }
            match found {
                Found::Opened(session) => {
                    (deposit.row.claim, deposit.row.checkout_url) = (Some(session.id), session.url)
                }
                Found::Unpaid => {}
                Found::Paid { payment_intent, reversals } => {
                    deposit.complete(tx, payment_intent)?;
                    deposit.follow(tx, reversals)?;
                }
                Found::Expired => deposit.end(DepositStatus::Expired, None),
                Found::Failed(cause) => deposit.end(DepositStatus::Failed, Some(cause)),
            }
            let saved = deposit.save(tx)?;
            let due_at = match saved.status {
                DepositStatus::Pending => Some(next_look(saved.created_at, now)),
                // A refund's event names only the payment intent, so one that came before this commit found no deposit.
                _ => (saved.reference != row.reference).then_some(now),
            };
            Ok(tx.bulk_write().schedule_jobs(due_at.map(|time| job_of(&saved, time)).as_slice())?.write()?)
        };
        self.job_store.write(commit).await
    }

    /// Nobody can pay a session whose page we never got, so it is safe to give up.
    async fn open_session(&self, stripe: &Stripe, row: &DepositRow) -> Result<Found> {
        if self.clock.now().since(row.created_at) > OPENING_TIME {
            return Ok(Found::Failed("Stripe did not answer.".to_owned()));
        }
        match stripe.create_session(row, &self.rules).await {
            Ok(session) => Ok(Found::Opened(session)),
            // Stripe would answer every repeat with the same 500.
            Err(error) if error.is_transient() && error.status != Some(500) => Err(error.into()),
            Err(error) => Ok(Found::Failed(error.to_string())),
        }
    }

    async fn read_session(&self, stripe: &Stripe, row: &DepositRow, id: &str) -> Result<Found> {
        let session = stripe.session(id).await?;
        let is_overdue = self.clock.now().since(row.created_at) > DAY * LONGEST_PENDING_DAYS;
        Ok(match (session.paid(), session.mismatch(row, stripe.is_live())) {
            (None, _) if is_overdue || session.status.as_deref() == Some("expired") => Found::Expired,
            (None, _) => Found::Unpaid,
            (Some(_), Some(mismatch)) => {
                Found::Failed(format!("The payment at Stripe has {mismatch}. Ask the operator."))
            }
            (Some(_), None) => {
                let payment_intent = session.payment_intent.unwrap_or_default();
                Found::Paid { reversals: stripe.reversals(&payment_intent).await?, payment_intent }
            }
        })
    }
}
