//! Runs durable background jobs. Any node may lease one that is due. A lease is short and renewed while the work
//! lasts, so a dead node's jobs soon run elsewhere.

mod leasing;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::task::{self, JoinSet};
use zam_core::JobKind;
use zam_store::{Db, Job, Lease, Tx};

use self::leasing::{Backlog, Capacity};
use crate::{Market, Result};

const LEASE: Duration = Duration::from_secs(10);
const RENEW_EVERY: Duration = Duration::from_secs(3);
/// How soon a job that another node scheduled is noticed.
const LOOK_EVERY: Duration = Duration::from_secs(1);

/// One kind of job.
pub(crate) trait Worker: 'static {
    const KIND: JobKind;
    /// How many run at once on a node.
    const AT_ONCE: usize;
    /// How many of those may have the same target, so that a slow one delays no other.
    const PER_TARGET: usize;

    /// Finishes or reschedules the job in the commit that stores its outcome. After an error it runs again.
    fn work(market: &Arc<Market>, lease: Lease) -> impl Future<Output = Result<()>> + Send;
}

/// Wakes this node's runners.
pub(crate) struct JobWakers(HashMap<JobKind, Notify>);

impl Default for JobWakers {
    fn default() -> Self {
        Self(JobKind::ALL.iter().map(|kind| (*kind, Notify::new())).collect())
    }
}

impl JobWakers {
    /// Call it after a commit that may have scheduled jobs.
    pub fn wake_all(&self) {
        self.0.values().for_each(Notify::notify_one);
    }

    pub fn wake(&self, kind: JobKind) {
        if let Some(alarm) = self.0.get(&kind) {
            alarm.notify_one();
        }
    }

    async fn rung(&self, kind: JobKind) {
        if let Some(alarm) = self.0.get(&kind) {
            alarm.notified().await;
        }
    }
}

#[derive(Default)]
struct Running {
    tasks: JoinSet<()>,
    targets: HashMap<task::Id, String>,
    backlog: Backlog,
}

impl Running {
    fn forget(&mut self, ended: Result<(task::Id, ()), task::JoinError>) {
        self.targets.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
    }

    fn by_target(&self) -> HashMap<String, usize> {
        let mut counts = HashMap::new();
        self.targets.values().for_each(|target| *counts.entry(target.clone()).or_default() += 1);
        counts
    }
}

pub(crate) async fn run<W: Worker>(market: Arc<Market>) {
    let mut running = Running::default();
    loop {
        while let Some(ended) = running.tasks.try_join_next_with_id() {
            running.forget(ended);
        }
        let pause = start_due::<W>(&market, &mut running).await.unwrap_or_else(|error| {
            tracing::warn!(kind = %W::KIND, %error, "cannot lease jobs");
            LOOK_EVERY
        });
        if pause.is_zero() {
            continue;
        }
        tokio::select! {
            () = tokio::time::sleep(pause) => {}
            () = market.job_wakers.rung(W::KIND) => {}
            Some(ended) = running.tasks.join_next_with_id() => running.forget(ended),
        }
    }
}

/// Starts the jobs that are due and have room, and gives the time until it is worth looking again.
async fn start_due<W: Worker>(market: &Arc<Market>, running: &mut Running) -> Result<Duration> {
    let room = W::AT_ONCE.saturating_sub(running.tasks.len());
    if room == 0 || market.draining.is_cancelled() {
        return Ok(LOOK_EVERY);
    }
    let capacity = Capacity { total: room, per_target: W::PER_TARGET, running: running.by_target() };
    let (mut backlog, now) = (running.backlog.clone(), market.clock.now());
    let look =
        move |db: &mut Db| backlog.next_due(db, W::KIND, &capacity, now).map(|due_at| (due_at, backlog, capacity));
    let (due_at, mut backlog, capacity) = market.store.read(look).await?;
    let wait = due_at.map_or(LOOK_EVERY, |due_at| due_at.since(now).min(LOOK_EVERY));
    if !wait.is_zero() {
        running.backlog = backlog;
        return Ok(wait);
    }

    let (token, clock) = (rand::random(), market.clock.clone());
    let lease = move |tx: &mut Tx<'_>| -> zam_store::Result<_> {
        let now = clock.now();
        let jobs = backlog.choose(tx, W::KIND, capacity, now)?;
        let leases = jobs.iter().map(|job| Lease { kind: job.kind, subject: job.subject, token });
        tx.bulk_write().lease_jobs(&leases.collect::<Vec<_>>(), now + LEASE)?.write()?;
        Ok((jobs, backlog))
    };
    let jobs;
    (jobs, running.backlog) = market.store.write(lease).await?;
    // With none, another node may be taking them at this moment.
    let pause = if jobs.is_empty() { LOOK_EVERY / 100 } else { Duration::ZERO };
    for Job { kind, subject, target, .. } in jobs {
        let task = running.tasks.spawn(work::<W>(Arc::clone(market), Lease { kind, subject, token }));
        running.targets.insert(task.id(), target);
    }
    Ok(pause)
}

async fn work<W: Worker>(market: Arc<Market>, lease: Lease) {
    let renew = async {
        loop {
            tokio::time::sleep(RENEW_EVERY).await;
            let until = market.clock.now() + LEASE;
            if let Err(error) = market.store.write(move |tx| tx.renew_lease(lease, until)).await {
                tracing::warn!(kind = %lease.kind, subject = %lease.subject, %error, "cannot renew a lease");
            }
        }
    };
    tokio::select! {
        outcome = W::work(&market, lease) => if let Err(error) = outcome {
            tracing::warn!(kind = %lease.kind, subject = %lease.subject, %error, "a job failed, and will run again");
        },
        () = renew => {}
    }
}
