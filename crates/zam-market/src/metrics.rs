//! Prometheus metrics. Every label's values come from a fixed list of ours.

use std::sync::Arc;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use zam_core::{DeliveryState, FailureCode, JobKind};
use zam_wire::ErrorCode;

type Labelled<Metric> = Family<[(&'static str, &'static str); 1], Metric>;

pub(crate) struct Metrics {
    pub registry: Registry,
    requests: Labelled<Counter>,
    orders: Labelled<Counter>,
    webhook_attempts: Labelled<Counter>,
    job_failures: Labelled<Counter>,
    pub seller_seconds: Histogram,
    pub commit_seconds: Histogram,
    pub batch_steps: Histogram,
    pub queue_depth: Labelled<Gauge>,
    pub job_lag_seconds: Labelled<Gauge>,
}

impl Metrics {
    pub fn new() -> Arc<Self> {
        let mut metrics = Self {
            registry: Registry::with_prefix("zam"),
            requests: Family::default(),
            orders: Family::default(),
            webhook_attempts: Family::default(),
            job_failures: Family::default(),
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
        registry.register("job_failures", "Jobs that failed for a reason of our own", metrics.job_failures.clone());
        registry.register("seller_seconds", "The time of an exchange with a seller", metrics.seller_seconds.clone());
        registry.register("commit_seconds", "The time of a group commit of orders", metrics.commit_seconds.clone());
        registry.register("batch_steps", "The commands in a group commit of orders", metrics.batch_steps.clone());
        registry.register("queue_depth", "What waits or is under way on this node", metrics.queue_depth.clone());
        registry.register("job_lag_seconds", "How long the oldest job has been due", metrics.job_lag_seconds.clone());
        // A series that first appeared at 1 would hide that first event from Prometheus's `increase`.
        start_at_zero(&metrics.requests, "code", ErrorCode::ALL.iter().map(|code| code.as_str()).chain(["ok"]));
        start_at_zero(
            &metrics.orders,
            "outcome",
            FailureCode::ALL.iter().map(|code| code.as_str()).chain(["completed"]),
        );
        start_at_zero(&metrics.webhook_attempts, "state", DeliveryState::ALL.iter().map(|state| state.as_str()));
        start_at_zero(&metrics.job_failures, "kind", JobKind::ALL.iter().map(|kind| kind.as_str()));
        Arc::new(metrics)
    }

    pub fn count_request(&self, refusal: Option<ErrorCode>) {
        self.requests.get_or_create(&[("code", refusal.map_or("ok", ErrorCode::as_str))]).inc();
    }

    pub fn count_job_failure(&self, kind: JobKind) {
        self.job_failures.get_or_create(&[("kind", kind.as_str())]).inc();
    }

    pub fn count_order(&self, outcome: &'static str) {
        self.orders.get_or_create(&[("outcome", outcome)]).inc();
    }

    pub fn count_attempt(&self, state: &'static str) {
        self.webhook_attempts.get_or_create(&[("state", state)]).inc();
    }
}

fn start_at_zero(counters: &Labelled<Counter>, label: &'static str, values: impl Iterator<Item = &'static str>) {
    values.for_each(|value| drop(counters.get_or_create(&[(label, value)])));
}
