//! The background job that reviews a new or resubmitted provider.

use std::sync::Arc;

use zam_core::{JobKind, ListingRef, ProviderId, ProviderState};
use zam_store::{Lease, Tx};

use crate::jobs::Worker;
use crate::providers::Record;
use crate::{Error, Market, Result};

pub(crate) struct Reviewer;

impl Worker for Reviewer {
    const KIND: JobKind = JobKind::Review;
    const AT_ONCE: usize = 64;
    const PER_TARGET: usize = 8;

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let id = ProviderId(lease.subject.0);
        let load = move |db: &mut zam_store::Db| {
            Record::load(db, &ListingRef::Id(id))?.ok_or_else(|| Error::not_found("provider"))
        };
        let checked = market.store.read(load).await?;
        let verdict = if checked.awaits_review() { Some(market.review(&checked).await?) } else { None };
        let (wallet, now) = (checked.row.wallet_id, market.clock.now());
        let commit = move |tx: &mut Tx<'_>| {
            tx.lock_wallet(wallet)?;
            let before = load(tx)?;
            // Every edit schedules the job anew, which voids this lease: the verdict is about the stored version.
            let still_ours = tx.finish_job(lease)?;
            let Some(verdict) = verdict.filter(|_| still_ours && before.awaits_review()) else { return Ok(()) };
            let mut record = before.clone();
            verdict.note_in(&mut record)?;
            if record.row.rejection_reason.is_none() {
                record.row.state =
                    if record.row.start_paused { ProviderState::Paused } else { ProviderState::Published };
                record.row.has_listing = true;
            }
            record.save(tx, Some(&before), now)
        };
        market.store.write(commit).await
    }
}
