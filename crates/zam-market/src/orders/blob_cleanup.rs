//! The job that deletes a blob if its order ends without naming it.

use std::sync::Arc;
use std::time::Duration;

use zam_core::{BlobId, JobKind, OrderId, OrderState, limits};
use zam_store::{Db, Lease};

use super::details::Details;
use crate::blobs::cleanup_job;
use crate::jobs::{JobLimits, Worker};
use crate::{Error, Market, Result};

const SHORTEST_PAUSE: Duration = Duration::from_secs(3);

pub(crate) struct BlobCleaner;

impl Worker for BlobCleaner {
    const KIND: JobKind = JobKind::BlobCleanup;
    const LIMITS: JobLimits = JobLimits { shared: 16, per_wallet: 4, per_queue: 2 };

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let read = move |db: &mut Db| {
            let Some(target) = db.job_target(lease)? else { return Ok(None) };
            let id: OrderId = target.parse().map_err(Error::internal)?;
            Ok(Some((id, db.order_row(id)?)))
        };
        let Some((order_id, order)) = market.job_store.read(read).await? else { return Ok(()) };
        let (blob, now) = (BlobId(lease.subject.0), market.clock.now());
        let (is_needed, next_look) = match order {
            Some(order) if order.progress.state.is_final() => (
                order.progress.state == OrderState::Completed && Details::of(&order.progress)?.blob == Some(blob),
                None,
            ),
            Some(open) => (true, Some(now + (now.since(open.terms.created_at) / 10).max(SHORTEST_PAUSE))),
            // A test call has no order, and deletes its own blob unless its node dies.
            None if order_id.0 > (now - limits::CALL_TIME).first_id() => (true, Some(now + limits::CALL_TIME)),
            None => (false, None),
        };
        if !is_needed {
            market.upstream.transport.blobs()?.delete(blob).await.map_err(Error::internal)?;
        }
        let next = next_look.map(|due_at| cleanup_job(blob, order_id, lease.wallet_id, due_at));
        market.job_store.write(move |tx| Ok(tx.replace_job(lease, next)?)).await
    }
}
