//! Prometheus metrics. Every label's values come from a fixed list of ours.

use std::sync::Arc;
use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use zam_core::{JobKind, Timestamp};
use zam_store::{Db, Due};
use zam_wire::ErrorCode;

use crate::{Error, Market, Operator, Result};

/// Well within a scraper's patience: the metrics matter most while the database hangs.
const DATABASE_WAIT: Duration = Duration::from_secs(2);

type Labelled<Metric> = Family<[(&'static str, &'static str); 1], Metric>;

pub(crate) struct Metrics {
    registry: Registry,
    requests: Labelled<Counter>,
    orders: Labelled<Counter>,
    webhook_attempts: Labelled<Counter>,
    pub seller_seconds: Histogram,
    pub commit_seconds: Histogram,
    pub batch_steps: Histogram,
    queue_depth: Labelled<Gauge>,
    job_lag_seconds: Labelled<Gauge>,
}

impl Metrics {
    pub fn new() -> Arc<Self> {
        let mut metrics = Self {
            registry: Registry::with_prefix("zam"),
            requests: Family::default(),
            orders: Family::default(),
            webhook_attempts: Family::default(),
            seller_seconds: Histogram::new(exponential_buckets(0.001, 2.0, 16)),
            commit_seconds: Histogram::new(exponential_buckets(0.000_25, 2.0, 16)),
            batch_steps: Histogram::new(exponential_buckets(1.0, 2.0, 11)),
            queue_depth: Family::default(),
            job_lag_seconds: Family::default(),
        };
        let registry = &mut metrics.registry;
        registry.register("requests", "Requests by their error code, or ok", metrics.requests.clone());
        registry.register(
            "orders",
            "Orders that this node ended, by their error code, or completed",
            metrics.orders.clone(),
        );
        registry.register(
            "webhook_attempts",
            "Attempts by the state that they left their delivery in",
            metrics.webhook_attempts.clone(),
        );
        registry.register("seller_seconds", "The time of an exchange with a seller", metrics.seller_seconds.clone());
        registry.register("commit_seconds", "The time of a group commit of orders", metrics.commit_seconds.clone());
        registry.register("batch_steps", "The steps in a group commit of orders", metrics.batch_steps.clone());
        registry.register("queue_depth", "What waits or is under way on this node", metrics.queue_depth.clone());
        registry.register("job_lag_seconds", "How long the oldest job has been due", metrics.job_lag_seconds.clone());
        Arc::new(metrics)
    }

    pub fn count_order(&self, outcome: &'static str) {
        self.orders.get_or_create(&[("outcome", outcome)]).inc();
    }

    pub fn count_attempt(&self, state: &'static str) {
        self.webhook_attempts.get_or_create(&[("state", state)]).inc();
    }
}

impl Market {
    pub fn count_request(&self, refusal: Option<ErrorCode>) {
        self.metrics.requests.get_or_create(&[("code", refusal.map_or("ok", ErrorCode::as_str))]).inc();
    }

    /// In the OpenMetrics text format. It answers without the database too, and then leaves out the jobs' lag.
    pub async fn metrics(&self, _: &Operator) -> Result<String> {
        let metrics = &self.metrics;
        let others = [("delivery_results", self.delivery_results.depth()), ("database", self.store.waiting())];
        for (queue, depth) in self.desk.depths().into_iter().chain(others) {
            metrics.queue_depth.get_or_create(&[("queue", queue)]).set(depth.try_into().unwrap_or(i64::MAX));
        }
        let oldest = |db: &mut Db| -> zam_store::Result<Vec<_>> {
            let all = Due::Others { except: Vec::new(), since: Timestamp(0) };
            JobKind::ALL.iter().map(|kind| Ok((kind.as_str(), db.next_due(*kind, &all)?))).collect()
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
