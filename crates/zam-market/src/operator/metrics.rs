//! Serves the node's metrics.

use std::time::Duration;

use zam_core::{JobKind, Timestamp};
use zam_store::Db;
use zam_wire::ErrorCode;

use crate::{Error, Market, Operator, Result, may};

/// Well within a scraper's timeout, since the metrics matter most while the database hangs.
const DATABASE_WAIT: Duration = Duration::from_secs(2);

impl Market {
    pub fn count_request(&self, refusal: Option<ErrorCode>) {
        self.metrics.count_request(refusal);
    }

    /// In the OpenMetrics text format. It answers without the database too, and then leaves out the jobs' lag.
    pub async fn metrics(&self, _: &Operator<may::Read>) -> Result<String> {
        let metrics = &self.metrics;
        let others = [("delivery_results", self.delivery_results.depth()), ("database", self.store.waiting())];
        for (queue, depth) in self.orders.queue_depths().into_iter().chain(others) {
            metrics.queue_depth.get_or_create(&[("queue", queue)]).set(depth.try_into().unwrap_or(i64::MAX));
        }
        let oldest = |db: &mut Db| -> zam_store::Result<Vec<_>> {
            JobKind::ALL.iter().map(|kind| Ok((kind.as_str(), db.next_due(*kind, Timestamp(0))?))).collect()
        };
        let due = tokio::time::timeout(DATABASE_WAIT, self.store.read(oldest)).await;
        let (due, now) = (due.ok().and_then(Result::ok).unwrap_or_default(), self.clock.now());
        metrics.job_lag_seconds.clear();
        for (kind, due_at) in due {
            let lag = due_at.map_or(0, |due_at| (now.unix_seconds() - due_at.unix_seconds()).max(0));
            metrics.job_lag_seconds.get_or_create(&[("kind", kind)]).set(lag);
        }
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &metrics.registry).map_err(Error::internal)?;
        Ok(text)
    }
}
