//! One node of the marketplace: what its use cases share, and how it opens and drains.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::MissedTickBehavior;
use tokio_util::sync::CancellationToken;
use zam_core::Clock;
use zam_outbound::Outbound;
use zam_schema::Checker;
use zam_store::{Store, Writer};
use zam_wire::ErrorCode;

use crate::auth::Credentials;
use crate::gate::{Gate, Load};
use crate::jobs::{self, JobWakers};
use crate::keys::LastUse;
use crate::marketplace::StatsRollup;
use crate::metrics::Metrics;
use crate::orders::Desk;
use crate::throttle::Throttle;
use crate::vault::Vault;
use crate::wallets::Hasher;
use crate::{Config, Error, Result, Rules, StartError, health, review, webhooks};

/// Imports, test calls and reviews that a seller waits for. A wallet gets a quarter.
const SELLER_REQUESTS: Load = Load { items: 256, bytes: 0 };
const BOOKKEEPING_INTERVAL: Duration = Duration::from_secs(1);
const PRUNING_INTERVAL: Duration = Duration::from_secs(5);
const CLOCK_INTERVAL: Duration = Duration::from_secs(10);
/// A reading of the database's clock that took longer is too uncertain to follow.
const CLOCK_READING_TIME: Duration = Duration::from_millis(250);

pub struct Market {
    pub(crate) rules: Rules,
    pub(crate) clock: Clock,
    pub(crate) store: Store,
    pub(crate) vault: Arc<Vault>,
    pub(crate) outbound: Outbound,
    pub(crate) schemas: Checker,
    pub(crate) credentials: Credentials,
    pub(crate) throttle: Throttle,
    pub(crate) metrics: Arc<Metrics>,
    pub(crate) hasher: Hasher,
    pub(crate) desk: Desk,
    pub(crate) seller_requests: Arc<Gate>,
    pub(crate) last_use: LastUse,
    pub(crate) tallies: StatsRollup,
    pub(crate) delivery_results: Arc<Writer<webhooks::Results>>,
    pub(crate) job_wakers: JobWakers,
    pub(crate) draining: CancellationToken,
}

/// The writer and the loops that keep a market going. Dropping this stops them at once.
pub struct Background(JoinSet<()>);

impl Market {
    pub async fn open(config: Config) -> Result<(Arc<Self>, Background), StartError> {
        let outbound = Outbound::new(config.outbound)?;
        let store = Store::open(config.database).await?;
        let vault = Arc::new(Vault::new(&config.master_key));
        vault.claim(&store).await?;
        let metrics = Metrics::new();
        let market = Arc::new(Self {
            desk: Desk::new(&config.rules, config.clock.clone(), Arc::clone(&metrics)),
            metrics,
            throttle: Throttle::new(config.rules.rate_limit),
            rules: config.rules,
            clock: config.clock,
            store,
            vault,
            outbound,
            schemas: Checker::new(config.schema_worker),
            credentials: Credentials::new(&config.admin_token),
            hasher: Hasher::default(),
            seller_requests: Gate::new("imports, reviews and test calls under way", SELLER_REQUESTS, 4),
            last_use: LastUse::default(),
            tallies: StatsRollup::default(),
            delivery_results: Writer::new(webhooks::Results),
            job_wakers: JobWakers::default(),
            draining: CancellationToken::new(),
        });
        market.follow_database_clock().await?;
        let mut background = Background(JoinSet::new());
        market.start_orders(&mut background).await?;
        background.spawn(jobs::run::<review::Reviewer>(Arc::clone(&market)));
        background.spawn(jobs::run::<health::Prober>(Arc::clone(&market)));
        background.spawn(jobs::run::<webhooks::WebhookSender>(Arc::clone(&market)));
        background.spawn(Arc::clone(&market.delivery_results).run(market.store.clone()));
        background.every(PRUNING_INTERVAL, "pruning the log of deliveries", &market, Self::prune_deliveries);
        background.every(PRUNING_INTERVAL, "forgetting idle callers", &market, |market| async move {
            market.throttle.forget_idle();
            Ok(())
        });
        background.every(BOOKKEEPING_INTERVAL, "writing the keys' last use", &market, Self::write_last_use);
        background.every(BOOKKEEPING_INTERVAL, "writing statistics", &market, Self::write_stats);
        background.every(CLOCK_INTERVAL, "reading the database's clock", &market, |market| async move {
            Ok(market.follow_database_clock().await?)
        });
        market.start_forgetting_challenges(&mut background);
        Ok((market, background))
    }

    /// Whether this node should get requests.
    pub async fn ready(&self) -> Result<()> {
        self.ensure_open()?;
        Ok(self.store.read(|db| db.ping()).await?)
    }

    /// Takes no more orders, and waits until every call to a seller has been settled.
    pub async fn drain(self: &Arc<Self>) {
        self.draining.cancel();
        self.desk.finish().await;
        if let Err(error) = Arc::clone(self).write_stats().await {
            tracing::warn!(%error, "the last statistics were not written");
        }
    }

    pub(crate) fn ensure_open(&self) -> Result<()> {
        if self.draining.is_cancelled() {
            return Err(Error::new(ErrorCode::Unavailable, "This server is stopping. Try again shortly."));
        }
        Ok(())
    }

    async fn follow_database_clock(&self) -> zam_store::Result<()> {
        let clock = self.clock.clone();
        let follow = move |db: &mut zam_store::Db| {
            let asked = std::time::Instant::now();
            if let Some(time) = db.server_time()?.filter(|_| asked.elapsed() < CLOCK_READING_TIME) {
                clock.follow(time);
            }
            Ok(())
        };
        self.store.read(follow).await
    }
}

impl Background {
    pub(crate) fn spawn(&mut self, task: impl Future<Output = ()> + Send + 'static) {
        self.0.spawn(task);
    }

    /// Repeats a chore, first after one interval. A failure is logged, and the next turn tries again.
    pub(crate) fn every<Chore: Future<Output = Result<()>> + Send>(
        &mut self,
        interval: Duration,
        name: &'static str,
        market: &Arc<Market>,
        chore: impl Fn(Arc<Market>) -> Chore + Send + 'static,
    ) {
        let market = Arc::clone(market);
        self.spawn(async move {
            let mut turns = tokio::time::interval_at(tokio::time::Instant::now() + interval, interval);
            turns.set_missed_tick_behavior(MissedTickBehavior::Delay);
            loop {
                turns.tick().await;
                if let Err(error) = chore(Arc::clone(&market)).await {
                    tracing::warn!(%error, "{name} failed");
                }
            }
        });
    }
}
