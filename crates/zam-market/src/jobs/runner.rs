//! Leases the due jobs of one kind and runs them. A lease is short and is renewed while the work lasts, so the jobs of a
//! node that has died soon run elsewhere.

use std::collections::HashMap;
use std::marker::PhantomData;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use tokio::task::{self, JoinSet};
use tracing::Instrument;
use zam_core::{JobKind, Timestamp, Uuid, WalletId};
use zam_store::{Db, JobQueue, Lease, Tx};

use super::scheduler::{JobLimits, Scheduler};
use crate::{Error, Market, Result};

const LEASE: Duration = Duration::from_secs(10);
const RENEW_EVERY: Duration = Duration::from_secs(3);
/// How soon a job that another node scheduled is noticed.
const POLL_EVERY: Duration = Duration::from_secs(1);
/// A job is nearly always committed within this time of being due, so each scan overlaps the last by as much.
const COMMIT_DELAY: Duration = Duration::from_millis(250);
/// How often a scan covers a backlog too, to find the jobs that were committed later than that.
const FULL_SCAN_EVERY: Duration = Duration::from_secs(5);
/// The pause after a job's first failure. It doubles with each further one.
const FIRST_BACKOFF: Duration = Duration::from_secs(1);
const LONGEST_BACKOFF: Duration = Duration::from_secs(600);

/// The owner of a job that is the whole market's.
pub(crate) const NO_WALLET: WalletId = WalletId(Uuid::nil());

/// One kind of job.
pub(crate) trait Worker: Send + 'static {
    const KIND: JobKind;
    const LIMITS: JobLimits;

    /// Finishes or reschedules the job in the commit that stores its outcome. A target that fails is such an outcome. An
    /// error is a failure of our own, after which the job backs off and runs again. Use `job_store` for the database.
    fn work(market: &Arc<Market>, lease: Lease) -> impl Future<Output = Result<()>> + Send;
}

struct Runner<W> {
    market: Arc<Market>,
    scheduler: Scheduler,
    tasks: JoinSet<()>,
    running: HashMap<task::Id, (Lease, JobQueue)>,
    scanned_until: Timestamp,
    full_scan_at: Instant,
    renewed_at: Instant,
    worker: PhantomData<W>,
}

pub(crate) async fn run<W: Worker>(market: Arc<Market>) {
    let mut runner = Runner::<W> {
        market: Arc::clone(&market),
        scheduler: Scheduler::new(W::LIMITS),
        tasks: JoinSet::new(),
        running: HashMap::new(),
        scanned_until: Timestamp(0),
        full_scan_at: Instant::now(),
        renewed_at: Instant::now(),
        worker: PhantomData,
    };
    loop {
        while let Some(ended) = runner.tasks.try_join_next_with_id() {
            runner.forget(ended);
        }
        match runner.start_due().await {
            Ok(Duration::ZERO) => {}
            Ok(pause) => tokio::select! {
                () = tokio::time::sleep(pause) => {}
                () = market.job_wakers.of(W::KIND).notified() => {}
                Some(ended) = runner.tasks.join_next_with_id() => runner.forget(ended),
            },
            Err(error) => {
                tracing::warn!(kind = %W::KIND, %error, "cannot lease jobs");
                tokio::time::sleep(POLL_EVERY).await;
            }
        }
    }
}

impl<W: Worker> Runner<W> {
    /// Starts the jobs that are due and have room, and gives the time until it is worth looking again.
    async fn start_due(&mut self) -> Result<Duration> {
        self.renew_leases().await?;
        if self.market.draining.is_cancelled() {
            return Ok(POLL_EVERY);
        }
        let next_due = self.scan().await?;
        let wanted = self.scheduler.take_slots();
        if wanted.is_empty() {
            return Ok(next_due.map_or(POLL_EVERY, |due_at| due_at.since(self.market.clock.now()).min(POLL_EVERY)));
        }
        let leased = self.lease(wanted.clone()).await;
        for (position, (queue, slots)) in (0..).zip(wanted) {
            let mut unused = slots;
            for (_, lease) in leased.iter().flatten().filter(|(of_queue, _)| *of_queue == position) {
                let (job_id, wallet_id) = (lease.subject, lease.wallet_id);
                let span = tracing::info_span!("job", kind = %W::KIND, %job_id, %wallet_id);
                let task = self.tasks.spawn(work::<W>(Arc::clone(&self.market), *lease).instrument(span));
                self.running.insert(task.id(), (*lease, queue.clone()));
                unused -= 1;
            }
            (0..unused).for_each(|_| self.scheduler.free_slot(&queue));
            // A queue that filled all its slots may have more.
            if unused == 0 || leased.is_err() {
                self.scheduler.mark_due(queue);
            }
        }
        // With none leased, another node is taking the same jobs at this moment.
        leased.map(|leases| if leases.is_empty() { POLL_EVERY / 100 } else { Duration::ZERO })
    }

    /// Finds the queues in which jobs have become due, and gives the next due time. It only reads, so that an idle node
    /// takes no lock.
    async fn scan(&mut self) -> Result<Option<Timestamp>> {
        let (mut since, now) = (self.scanned_until - COMMIT_DELAY, self.market.clock.now());
        if !self.scheduler.has_backlog() || self.full_scan_at.elapsed() > FULL_SCAN_EVERY {
            (since, self.full_scan_at) = (Timestamp(0), Instant::now());
        }
        let read =
            move |db: &mut Db| -> Result<_> { Ok((db.due_queues(W::KIND, since, now)?, db.next_due(W::KIND, now)?)) };
        let (queues, next_due) = self.market.store.read(read).await?;
        queues.into_iter().for_each(|queue| self.scheduler.mark_due(queue));
        self.scanned_until = now;
        Ok(next_due)
    }

    /// Gives each lease with the position of its queue in `wanted`.
    fn lease(&self, wanted: Vec<(JobQueue, i64)>) -> impl Future<Output = Result<Vec<(usize, Lease)>>> + use<W> {
        let (token, clock, store) = (rand::random(), self.market.clock.clone(), self.market.store.clone());
        let commit = move |tx: &mut Tx<'_>| {
            let now = clock.now();
            let lease = |(position, subject): (i64, _)| {
                let position = usize::try_from(position).ok()?;
                Some((position, Lease { kind: W::KIND, subject, wallet_id: wanted.get(position)?.0.wallet_id, token }))
            };
            let leased: Vec<_> = tx.lock_due_jobs(W::KIND, &wanted, now)?.into_iter().filter_map(lease).collect();
            let leases: Vec<_> = leased.iter().map(|(_, lease)| *lease).collect();
            tx.bulk_write().lease_jobs(&leases, now + LEASE)?.write()?;
            Ok(leased)
        };
        async move { store.write(commit).await }
    }

    /// One commit renews all leases, so that a job which only waits for a socket costs almost nothing.
    async fn renew_leases(&mut self) -> Result<()> {
        if !self.running.is_empty() && self.renewed_at.elapsed() < RENEW_EVERY {
            return Ok(());
        }
        let leases: Vec<_> = self.running.values().map(|(lease, _)| *lease).collect();
        if !leases.is_empty() {
            let until = self.market.clock.now() + LEASE;
            self.market.store.write(move |tx| tx.bulk_write().renew_leases(&leases, until)?.write()).await?;
        }
        self.renewed_at = Instant::now();
        Ok(())
    }

    fn forget(&mut self, ended: Result<(task::Id, ()), task::JoinError>) {
        if let Some((_, queue)) = self.running.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id)) {
            self.scheduler.free_slot(&queue);
        }
    }
}

async fn work<W: Worker>(market: Arc<Market>, lease: Lease) {
    let outcome = AssertUnwindSafe(W::work(&market, lease)).catch_unwind().await;
    let Err(error) = outcome.unwrap_or_else(|_| Err(Error::internal("the job panicked"))) else {
        return tracing::debug!("a job ended");
    };
    tracing::warn!(%error, "a job failed, and will run again");
    market.metrics.count_job_failure(W::KIND);
    let now = market.clock.now();
    let due_at = move |failures: i32| now + (FIRST_BACKOFF * (1 << failures.clamp(0, 20))).min(LONGEST_BACKOFF);
    // If this fails too, the job runs again when its lease ends.
    let _postponed = market.job_store.write(move |tx| Ok(tx.postpone_job(lease, due_at)?)).await;
}
