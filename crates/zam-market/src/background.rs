//! The tasks that keep a market going beside its requests.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::MissedTickBehavior;

use crate::{Market, Result};

/// Dropping this stops all its tasks at once.
#[derive(Default)]
pub struct Background(JoinSet<()>);

impl Background {
    pub(crate) fn spawn(&mut self, task: impl Future<Output = ()> + Send + 'static) {
        self.0.spawn(task);
    }

    /// Repeats a task, first after one interval. A failure is logged, and the next turn tries again.
    pub(crate) fn every<Task: Future<Output = Result<()>> + Send>(
        &mut self,
        interval: Duration,
        name: &'static str,
        market: &Arc<Market>,
        task: impl Fn(Arc<Market>) -> Task + Send + 'static,
    ) {
        let market = Arc::clone(market);
        self.spawn(async move {
            let mut turns = tokio::time::interval_at(tokio::time::Instant::now() + interval, interval);
            turns.set_missed_tick_behavior(MissedTickBehavior::Delay);
            loop {
                turns.tick().await;
                if let Err(error) = task(Arc::clone(&market)).await {
                    tracing::warn!(%error, "{name} failed");
                }
            }
        });
    }
}
