//! The job that has Stripe pay a payout. It looks for the transfer before every attempt, and gives the money back only
//! after a definite refusal, so a payout is paid once or not at all.

use std::sync::Arc;
use std::time::Duration;

use secrecy::ExposeSecret;
use zam_core::{JobKind, PayoutId, PayoutMethod, PayoutStatus};
use zam_store::{Lease, PayoutRow, Tx};

use super::record::{LockedPayout, hold, job_of};
use crate::jobs::{JobLimits, Worker};
use crate::payments::books::{JOB_LIMITS, next_look};
use crate::payments::stripe::{Stripe, StripeTransfer};
use crate::{Market, Result};

/// How soon a payout goes once what held it back has ended.
const LONGEST_PAUSE: Duration = Duration::from_secs(600);

pub(crate) struct PayoutWorker;

enum Outcome {
    Transferred(StripeTransfer),
    Refused(String),
    NotSent,
}

impl Worker for PayoutWorker {
    const KIND: JobKind = JobKind::Payout;
    const LIMITS: JobLimits = JOB_LIMITS;

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let (id, stripe) = (PayoutId(lease.subject.0), market.payments.stripe()?);
        // Even a payout that was never sent is looked for, since the database may have been restored from a backup.
        let outcome = match stripe.transfer_of(id).await? {
            Some(transfer) => Outcome::Transferred(transfer),
            None if market.rules.payments.payouts == PayoutMethod::Stripe => send(market, stripe, lease).await?,
            None => Outcome::NotSent,
        };
        let now = market.clock.now();
        let commit = move |tx: &mut Tx<'_>| {
            let mut payout = LockedPayout::find(tx, id, now)?;
            // Without the lease, another node may have made an attempt that this outcome knows nothing of.
            if !tx.finish_job(lease)? {
                return Ok(());
            }
            apply(tx, &mut payout, outcome)?;
            let row = payout.save(tx)?;
            let is_open = (row.method, row.status) == (PayoutMethod::Stripe, PayoutStatus::Pending);
            let next = is_open.then(|| job_of(&row, next_look(row.created_at, now).min(now + LONGEST_PAUSE)));
            Ok(tx.bulk_write().schedule_jobs(next.as_slice())?.write()?)
        };
        market.job_store.write(commit).await.inspect(|()| market.job_wakers.wake_all())
    }
}

/// An error leaves the outcome unknown, and the job runs again.
async fn send(market: &Market, stripe: &Stripe, lease: Lease) -> Result<Outcome> {
    let (id, now) = (PayoutId(lease.subject.0), market.clock.now());
    let claim = move |tx: &mut Tx<'_>| -> Result<Option<(PayoutRow, bool)>> {
        let mut payout = LockedPayout::find(tx, id, now)?;
        let is_open = (payout.row.method, payout.row.status) == (PayoutMethod::Stripe, PayoutStatus::Pending);
        if !is_open || !tx.holds_lease(lease)? || hold(tx, &payout.row, now)?.is_some() {
            return Ok(None);
        }
        let is_first = payout.row.sent_at.is_none();
        payout.row.sent_at.get_or_insert(now);
        Ok(Some((payout.save(tx)?, is_first)))
    };
    let Some((row, is_first)) = market.job_store.write(claim).await? else { return Ok(Outcome::NotSent) };
    let account = market.vault.open(id.0, &row.sealed_destination.unwrap_or_default())?;
    match stripe.create_transfer(id, row.amount_millicents, account.expose_secret()).await {
        Ok(transfer) => Ok(Outcome::Transferred(transfer)),
        Err(error) if error.is_refusal(is_first) => Ok(Outcome::Refused(error.to_string())),
        Err(error) => Err(error.into()),
    }
}

fn apply(tx: &mut Tx<'_>, payout: &mut LockedPayout, outcome: Outcome) -> Result<()> {
    let (status, amount) = (payout.row.status, payout.row.amount_millicents);
    match outcome {
        Outcome::Transferred(transfer) => {
            if transfer.amount() == amount {
                payout.mark_paid(tx, transfer.id.clone())?;
            }
            if payout.row.reference.as_ref() != Some(&transfer.id) {
                tracing::error!(transfer_id = transfer.id, %status, "a transfer at Stripe does not match its payout");
                return Ok(());
            }
            payout.give_back(tx, transfer.reversed(), "The transfer was reversed at Stripe.".to_owned())
        }
        Outcome::Refused(reason) if status == PayoutStatus::Pending => payout.give_back(tx, amount, reason),
        Outcome::Refused(_) | Outcome::NotSent => Ok(()),
    }
}
