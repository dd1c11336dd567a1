//! The job that polls a seller for a deferred order's result.

use std::sync::Arc;

use zam_core::{JobKind, OrderId, OrderState, Timestamp, Uuid};
use zam_store::{Job, Lease, OrderRow, Tx};
use zam_wire::ErrorCode;

use super::start::{COMMIT_TIME, PollTarget, age, poll_job};
use crate::jobs::{JobLimits, Worker};
use crate::orders::agreement::Agreement;
use crate::orders::details::Details;
use crate::orders::state::Ending;
use crate::upstream::{Outcome, Polled, Receipt, ResultMemory};
use crate::{Error, Market, Result};

pub(crate) struct Poller;

impl Worker for Poller {
    const KIND: JobKind = JobKind::Poll;
    const LIMITS: JobLimits = JobLimits { shared: 512, per_wallet: 64, per_queue: 32 };

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let order = market.job_store.read(move |db| Ok(db.order_row(OrderId(lease.subject.0))?)).await?;
        let next = match order {
            Some(order) => market.poll(&order).await?,
            None => None,
        };
        market.job_store.write(move |tx| Ok(tx.replace_job(lease, next)?)).await
    }
}

/// Seals the credentials that deferred orders are polled with again, for a new master key. Gives their number.
pub(crate) fn reseal_polls(tx: &mut Tx<'_>, reseal: impl Fn(Uuid, &[u8]) -> Result<Vec<u8>>) -> Result<usize> {
    let mut count = 0;
    for order in tx.open_orders(OrderState::Running, (Timestamp(0), Timestamp::NEVER), usize::MAX)? {
        let mut details = Details::of(&order.progress)?;
        let Some(sealed) = &mut details.sealed_poll else { continue };
        *sealed = hex::encode(reseal(order.terms.id.0, &hex::decode(&sealed).map_err(Error::internal)?)?);
        tx.save_details(order.terms.id, details.stored()?.as_deref())?;
        count += 1;
    }
    Ok(count)
}

impl Market {
    /// Gives the next poll, unless the order has ended.
    async fn poll(&self, order: &OrderRow) -> Result<Option<Job>> {
        let Some(sealed) = Details::of(&order.progress)?.sealed_poll else { return Ok(None) };
        let target = self.vault.open_bytes(order.terms.id.0, &hex::decode(sealed).map_err(Error::internal)?)?;
        let PollTarget { url, rules, credentials } = serde_json::from_slice(&target)?;
        let endpoint = match self.endpoint_for(order, Some(credentials)).await {
            // The seller has removed its contract, so the order waits for its timeout.
            Err(error) if error.code == ErrorCode::NoRunContract => return Ok(None),
            loaded => loaded?,
        };
        let agreement = Agreement::of(order)?;
        let receipt = Receipt { callback_url: None, ..self.receipt(&order.terms, &agreement) };
        let (outcome, _memory) =
            match self.upstream.poll(&endpoint, url.parse().map_err(Error::internal)?, &rules, &receipt).await {
                Polled::Again(pause) => return Ok(Some(poll_job(order, pause, self.clock.now()))),
                Polled::Failed(reply) => (Outcome::of_failed_job(&endpoint, &reply), ResultMemory::default()),
                Polled::Ended(received) => {
                    self.upstream.read(&endpoint, agreement.metering, *received, self.rules.seller_timeout).await
                }
            };
        let now = self.clock.now();
        let ending = Arc::new(Ending::of_call(order, outcome, None, now).await?);
        // If the commit failed, the next poll fetches the result again. If the order has ended otherwise, it does nothing.
        let took_effect = self.finish_call(&ending, age(order, now), now + COMMIT_TIME).await;
        Ok((!took_effect).then(|| poll_job(order, None, now)))
    }
}
