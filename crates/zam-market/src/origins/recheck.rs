//! The job that looks for a verified origin's token again.

use std::sync::Arc;
use std::time::Duration;

use zam_core::{DAY, JobKind, OriginId, SubjectId, Timestamp};
use zam_store::{Job, Lease, OriginRow, Tx};

use super::lapse::withdraw_proof;
use crate::jobs::{JobLimits, Worker};
use crate::{Market, Result};

const AFTER_FAILURE: Duration = Duration::from_secs(3600);
/// How long after the token was last found a proof ends. An outage over a weekend does not end one.
const GRACE: Duration = Duration::from_secs(4 * 86_400);

pub(crate) struct OriginChecker;

pub(super) fn next_check(claim: &OriginRow, now: Timestamp) -> Job {
    Job {
        kind: JobKind::OriginCheck,
        subject: SubjectId(claim.id.0),
        wallet_id: claim.wallet_id,
        target: claim.origin.clone(),
        due_at: now + if claim.failure.is_some() { AFTER_FAILURE } else { DAY },
    }
}

impl Worker for OriginChecker {
    const KIND: JobKind = JobKind::OriginCheck;
    const LIMITS: JobLimits = JobLimits { shared: 64, per_wallet: 4, per_queue: 1 };

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let id = OriginId(lease.subject.0);
        let failure = match market.job_store.read(move |db| Ok(db.origin(id)?)).await? {
            Some(claim) => market.find_token(&claim).await.err(),
            None => None,
        };
        let (policy, now) = (market.rules.listings, market.clock.now());
        let commit = move |tx: &mut Tx<'_>| {
            let seller = tx.lock_wallet(lease.wallet_id)?;
            let (true, Some(mut claim)) = (tx.finish_job(lease)?, tx.origin(id)?) else { return Ok(()) };
            let last_found = if failure.is_some() { claim.verified_at } else { Some(now) };
            (claim.verified_at, claim.failure) = (last_found.filter(|time| now.since(*time) < GRACE), failure);
            tx.save_origin(&claim)?;
            match claim.verified_at {
                Some(_) => Ok(tx.bulk_write().schedule_jobs(&[next_check(&claim, now)])?.write()?),
                None => withdraw_proof(tx, &claim, &seller, policy, now),
            }
        };
        market.job_store.write(commit).await
    }
}
