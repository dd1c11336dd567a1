//! Commits an order's ending, and tells those who wait for it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::time::sleep;
use zam_core::{FailureCode, JobKind, Millicents, OrderState, Timestamp};
use zam_store::OrderTerms;

use super::commit::{Command, CommandResult};
use super::details::Details;
use super::service::RETRY_AFTER;
use super::state::Ending;
use crate::Market;
use crate::marketplace::Event;

impl Market {
    /// For an ending that the seller brought about, which so counts in its listing's statistics.
    pub(super) async fn finish_call(&self, ending: &Arc<Ending>, seller_time: Duration, deadline: Timestamp) -> bool {
        let _queued = self.orders.shedder.enqueue(ending.terms.buyer_id, Instant::now());
        let OrderTerms { provider_id, buyer_id, seller_id, price_millicents, .. } = ending.terms;
        let count = |event| self.stats.count(provider_id, Some(buyer_id), event, self.clock.now());
        let took_effect = self.finish(ending, deadline).await;
        match ending.to.failure_code {
            _ if !took_effect || buyer_id == seller_id => {}
            Some(FailureCode::Interrupted) => {}
            Some(FailureCode::UpstreamError) if matches!(ending.to.upstream_status, Some(400..500)) => {
                count(Event::Refused)
            }
            Some(_) => count(Event::Failed),
            None => {
                count(Event::Completed { time: seller_time, is_paid: price_millicents > Millicents::ZERO });
                if Details::of(&ending.to).is_ok_and(|details| details.usage.is_some()) {
                    count(Event::Charged(price_millicents));
                }
            }
        }
        took_effect
    }

    /// Commits an ending, trying until `deadline`, and says whether it took effect. Repeating it is safe, since it names
    /// the state that it expects.
    pub(super) async fn finish(&self, ending: &Arc<Ending>, deadline: Timestamp) -> bool {
        let (id, outcome) = (ending.terms.id, ending.to.failure_code.map_or("completed", FailureCode::as_str));
        match self.commit_until(|| Command::Finish(Arc::clone(ending)), deadline).await {
            Some(CommandResult::Finished { has_events }) => {
                tracing::debug!(outcome, "an order ended");
                self.metrics.count_order(outcome);
                if has_events {
                    self.job_wakers.of(JobKind::Delivery).notify_one();
                }
                self.orders.waiters.wake(id);
                true
            }
            // Something else has changed the order. If it was running, it is now final.
            Some(_) if ending.from == OrderState::Running => {
                self.orders.waiters.wake(id);
                false
            }
            _ => false,
        }
    }

    /// For a command that is safe to repeat. None if no commit succeeded in time.
    pub(super) async fn commit_until(
        &self,
        command: impl Fn() -> Command,
        deadline: Timestamp,
    ) -> Option<CommandResult> {
        loop {
            match self.orders.commit(command()).await {
                Ok(result) => return Some(result),
                Err(error) if self.clock.now() >= deadline => {
                    tracing::warn!(order_id = %command().terms().id, %error, "cannot commit a change to an open order");
                    return None;
                }
                Err(_) => sleep(RETRY_AFTER).await,
            }
        }
    }

    pub(super) fn time_until(&self, time: Timestamp) -> Duration {
        time.since(self.clock.now())
    }
}
