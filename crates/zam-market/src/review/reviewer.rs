//! The background job that reviews a new or resubmitted provider.

use std::sync::Arc;

use zam_core::{JobKind, ProviderId};
use zam_store::{Lease, Tx};

use crate::jobs::{JobLimits, Worker};
use crate::providers::Record;
use crate::{Market, Result};

pub(crate) struct Reviewer;

impl Worker for Reviewer {
    const KIND: JobKind = JobKind::Review;
    const LIMITS: JobLimits = JobLimits { shared: 256, per_wallet: 64, per_queue: 8 };

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let id = ProviderId(lease.subject.0);
        let checked = market.job_store.read(move |db| Record::by_id(db, id)).await?;
        let verdict = if checked.awaits_review() { Some(market.review(&checked, None).await?) } else { None };
        let (wallet, policy, now) = (checked.row.wallet_id, market.rules.listings, market.clock.now());
        let commit = move |tx: &mut Tx<'_>| {
            let seller = tx.lock_wallet(wallet)?;
            let before = Record::by_id(tx, id)?;
            // Every edit schedules the job again, which voids this lease. So a valid lease means that nothing changed.
            let still_ours = tx.finish_job(lease)?;
            let Some(verdict) = verdict.filter(|_| still_ours && before.awaits_review()) else { return Ok(()) };
            let mut record = before.clone();
            verdict.store_in(&mut record)?;
            if record.row.rejection_reason.is_none() {
                record.go_live();
            }
            record.submit(tx, Some(&before), &seller, policy, now)
        };
        market.job_store.write(commit).await.inspect(|()| market.job_wakers.wake_all())
    }
}
