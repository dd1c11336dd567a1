//! One node of the marketplace: what its use cases share, and whether it takes orders.

use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use zam_core::Clock;
use zam_outbound::Outbound;
use zam_schema::Checker;
use zam_store::{BlocklistVersion, Store, Writer};
use zam_wire::ErrorCode;

use crate::auth::oauth::DocumentCache;
use crate::auth::{Credentials, LastUse};
use crate::jobs::{JobStore, JobWakers};
use crate::limits::{ConcurrencyLimiter, RateLimiter};
use crate::marketplace::StatsRollup;
use crate::metrics::Metrics;
use crate::orders::OrderService;
use crate::payments::Gateways;
use crate::search::SearchService;
use crate::sources::ImportLimits;
use crate::upstream::Upstream;
use crate::vault::Vault;
use crate::wallets::Hasher;
use crate::{Error, Result, Rules, webhooks};

pub struct Market {
    pub(crate) rules: Rules,
    pub(crate) clock: Clock,
    pub(crate) store: Store,
    pub(crate) vault: Arc<Vault>,
    pub(crate) outbound: Arc<Outbound>,
    /// Of the blocked hosts that `outbound` has.
    pub(crate) blocklist_version: Mutex<BlocklistVersion>,
    pub(crate) schemas: Arc<Checker>,
    pub(crate) upstream: Upstream,
    pub(crate) credentials: Credentials,
    pub(crate) client_documents: DocumentCache,
    pub(crate) rate_limiter: RateLimiter,
    pub(crate) metrics: Arc<Metrics>,
    pub(crate) hasher: Hasher,
    pub(crate) orders: OrderService,
    pub(crate) seller_requests: Arc<ConcurrencyLimiter>,
    pub(crate) imports: ImportLimits,
    /// A statement may read a long history, so only a few at a time may hold a connection.
    pub(crate) statement_reads: Semaphore,
    pub(crate) large_order_reads: Semaphore,
    pub(crate) last_use: LastUse,
    pub(crate) search: SearchService,
    pub(crate) payments: Gateways,
    pub(crate) stats: StatsRollup,
    pub(crate) delivery_loader: webhooks::DeliveryLoader,
    pub(crate) delivery_results: Arc<Writer<webhooks::Results>>,
    pub(crate) job_store: JobStore,
    pub(crate) job_wakers: JobWakers,
    pub(crate) draining: CancellationToken,
}

impl Market {
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Whether this node should get requests.
    pub async fn ready(&self) -> Result<()> {
        self.ensure_taking_orders()?;
        Ok(self.store.read(|db| db.ping()).await?)
    }

    /// Takes no more orders, and waits until every running order has ended.
    pub async fn drain(&self) {
        self.draining.cancel();
        self.orders.wait_for_tasks().await;
        if let Err(error) = self.stats.write_all(&self.store, self.clock.now()).await {
            tracing::warn!(%error, "the last statistics were not written");
        }
    }

    pub(crate) fn ensure_taking_orders(&self) -> Result<()> {
        if self.draining.is_cancelled() {
            return Err(Error::new(ErrorCode::Unavailable, "This server is stopping. Try again shortly."));
        }
        self.orders.ensure_writable()
    }
}
