//! Opens a node, and starts its background work.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use zam_outbound::Outbound;
use zam_schema::Checker;
use zam_store::{Store, Writer};

use crate::auth::{Credentials, LastUse};
use crate::blobs::Blobs;
use crate::jobs::{self, JobStore, JobWakers};
use crate::limits::{ConcurrencyLimiter, Load, RateLimiter};
use crate::marketplace::StatsRollup;
use crate::metrics::Metrics;
use crate::orders::{BlobCleaner, OrderService, Poller};
use crate::origins::OriginChecker;
use crate::payments::Gateways;
use crate::search::{Embedder, SearchService};
use crate::sources::ImportLimits;
use crate::upstream::{Transport, Upstream};
use crate::vault::Vault;
use crate::wallets::Hasher;
use crate::{Background, Config, Market, StartError, health, review, webhooks};

/// Orders with a body over 16 KiB that are read from the database at once.
const LARGE_ORDER_READS: usize = 2;

/// Imports, test calls, reviews and statements that a caller waits for. A wallet gets a quarter.
const SELLER_REQUESTS: Load = Load { items: 256, bytes: 0 };
const STATEMENT_READS: usize = 2;
const FLUSH_INTERVAL: Duration = Duration::from_secs(1);
const PRUNING_INTERVAL: Duration = Duration::from_secs(5);
const CLOCK_INTERVAL: Duration = Duration::from_secs(10);
/// A reading of the database's clock that took longer is too uncertain to follow.
const CLOCK_READING_TIME: Duration = Duration::from_millis(250);

impl Market {
    pub async fn open(config: Config) -> Result<(Arc<Self>, Background), StartError> {
        // The operator chose these services, so they may be private. A client of their own keeps sellers from reaching them.
        let allowed = ["0.0.0.0/0", "::/0"].iter().filter_map(|network| network.parse().ok()).collect();
        let own_services = Arc::new(Outbound::new(zam_outbound::Config { allowed, ..config.outbound.clone() })?);
        let embedder = config.embeddings.map(|service| Embedder::new(service, Arc::clone(&own_services)));
        let outbound = Arc::new(Outbound::new(config.outbound)?);
        let store = Store::open(config.database).await?;
        let vault = Arc::new(store.write(move |tx| Vault::unlock(tx, &config.master_key)).await?);
        let (metrics, schemas) = (Metrics::new(), Arc::new(Checker::new(config.schema_worker)));
        let blobs =
            config.blobs.map(|location| Blobs::open(&location, store.clone(), config.clock.clone())).transpose()?;
        let market = Arc::new(Self {
            upstream: Upstream::new(
                Transport::new(Arc::clone(&outbound), &config.spill_dir, blobs),
                Arc::clone(&schemas),
                &config.rules,
            ),
            orders: OrderService::new(store.clone(), &config.rules, config.clock.clone(), Arc::clone(&metrics)),
            job_store: JobStore::new(store.clone()),
            metrics,
            rate_limiter: RateLimiter::new(config.rules.rate_limit),
            rules: config.rules,
            clock: config.clock,
            store,
            vault,
            outbound,
            blocklist_version: Default::default(),
            schemas,
            credentials: Credentials::new(&config.admin_token),
            client_documents: Default::default(),
            hasher: Hasher::default(),
            seller_requests: ConcurrencyLimiter::new(
                "imports, reviews, test calls and statements under way",
                SELLER_REQUESTS,
                4,
            ),
            imports: ImportLimits::default(),
            statement_reads: Semaphore::new(STATEMENT_READS),
            large_order_reads: Semaphore::new(LARGE_ORDER_READS),
            last_use: LastUse::default(),
            search: SearchService::open(config.search_dir.as_deref(), embedder)?,
            payments: Gateways::new(config.payments, &own_services),
            stats: StatsRollup::default(),
            delivery_loader: webhooks::DeliveryLoader::default(),
            delivery_results: Writer::new(webhooks::Results),
            job_wakers: JobWakers::default(),
            draining: CancellationToken::new(),
        });
        market.follow_database_clock().await?;
        market.follow_blocklist().await?;
        let mut background = Background::default();
        market.start_orders(&mut background).await?;
        background.spawn(jobs::run::<review::Reviewer>(Arc::clone(&market)));
        background.spawn(jobs::run::<Poller>(Arc::clone(&market)));
        background.spawn(jobs::run::<BlobCleaner>(Arc::clone(&market)));
        background.spawn(jobs::run::<health::Prober>(Arc::clone(&market)));
        background.spawn(jobs::run::<webhooks::WebhookSender>(Arc::clone(&market)));
        background.spawn(Arc::clone(&market.delivery_results).run(market.store.clone()));
        background.every(PRUNING_INTERVAL, "pruning the log of deliveries", &market, Self::prune_deliveries);
        if market.rules.oauth {
            background.every(PRUNING_INTERVAL, "forgetting expired tokens", &market, Self::forget_expired_tokens);
        }
        background.every(PRUNING_INTERVAL, "forgetting idle callers", &market, |market| async move {
            market.rate_limiter.forget_idle();
            Ok(())
        });
        background.every(FLUSH_INTERVAL, "writing the keys' last use", &market, |market| async move {
            Ok(market.last_use.write(&market.store, market.clock.now()).await?)
        });
        background.every(FLUSH_INTERVAL, "writing statistics", &market, |market| async move {
            market.stats.write(&market.store, market.clock.now()).await
        });
        background.every(CLOCK_INTERVAL, "reading the database's clock", &market, |market| async move {
            Ok(market.follow_database_clock().await?)
        });
        background.every(FLUSH_INTERVAL, "reading the blocked hosts", &market, |market| async move {
            Ok(market.follow_blocklist().await?)
        });
        background.spawn(jobs::run::<OriginChecker>(Arc::clone(&market)));
        market.start_erasing(&mut background).await?;
        market.start_payments(&mut background).await?;
        market.start_search(&mut background);
        market.start_forgetting_challenges(&mut background);
        Ok((market, background))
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
