//! The jobs that erase orders in the background: for their age, or because their buyer has closed its wallet.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use zam_core::{JobKind, OrderId, SubjectId, Timestamp, Uuid, WalletId};
use zam_store::{Job, Lease, OrderRow, PageRange, Tx};

use crate::jobs::{self, JobLimits, NO_WALLET, Worker};
use crate::orders::Cause;
use crate::{Background, Market, Result};

const BATCH: i64 = 250;
/// A job notes how far it has come after this many batches.
const BATCHES_PER_RUN: usize = 20;
const BUSY_PAUSE: Duration = Duration::from_secs(1);
const IDLE_PAUSE: Duration = Duration::from_secs(5);
/// The sweep stays a tenth of the retention behind, but at most this long, so that nearly all orders are due when it
/// reaches them.
const LONGEST_LAG: Duration = Duration::from_secs(600);
/// How often a disputed order that is overdue is looked at.
const RECHECK: Duration = Duration::from_secs(600);

/// What a job does. It is stored as the job's target.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Task {
    /// The whole market's one sweep, from the oldest order up. The id is the last that it has handled.
    Sweep(OrderId),
    /// An order that the sweep had to leave, since it ended late, is open, or is disputed.
    Order,
    /// A closed wallet's orders, from the newest down. The id is the last that has been handled.
    Wallet(OrderId),
}

impl Task {
    fn job(self, subject: Uuid, wallet_id: WalletId, due_at: Timestamp) -> serde_json::Result<Job> {
        let target = serde_json::to_string(&self)?;
        Ok(Job { kind: JobKind::Erasure, subject: SubjectId(subject), wallet_id, target, due_at })
    }
}

pub(crate) fn schedule_for_wallet(tx: &mut Tx<'_>, wallet: WalletId, now: Timestamp) -> Result<()> {
    Ok(tx.ensure_job(&Task::Wallet(OrderId(Uuid::max())).job(wallet.0, wallet, now)?)?)
}

struct Eraser;

impl Worker for Eraser {
    const KIND: JobKind = JobKind::Erasure;
    const LIMITS: JobLimits = JobLimits { shared: 2, per_wallet: 2, per_queue: 1 };

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let Some(target) = market.job_store.read(move |db| Ok(db.job_target(lease)?)).await? else { return Ok(()) };
        let next = match (serde_json::from_str(&target)?, market.rules.retention) {
            (Task::Wallet(passed), _) => market.erase_wallet(lease.wallet_id, passed).await?,
            (Task::Sweep(passed), Some(retention)) => Some(market.sweep_old_orders(passed, retention).await?),
            (Task::Order, Some(retention)) => {
                market.erase_if_old(vec![OrderId(lease.subject.0)], retention).await?.pop()
            }
            // When retention is turned on again, a new sweep starts from the first order.
            (Task::Sweep(_) | Task::Order, None) => None,
        };
        market.job_store.write(move |tx| Ok(tx.replace_job(lease, next)?)).await
    }
}

impl Market {
    pub(crate) async fn start_erasing(self: &Arc<Self>, background: &mut Background) -> zam_store::Result<()> {
        let first = Task::Sweep(OrderId(Uuid::nil())).job(Uuid::nil(), NO_WALLET, self.clock.now());
        if let (Some(_), Ok(sweep)) = (self.rules.retention, first) {
            self.store.write(move |tx| tx.ensure_job(&sweep)).await?;
        }
        background.spawn(jobs::run::<Eraser>(Arc::clone(self)));
        Ok(())
    }

    async fn erase_wallet(&self, wallet: WalletId, passed: OrderId) -> Result<Option<Job>> {
        let range = PageRange { before: passed.0, rows: BATCH };
        let ids = self.job_store.read(move |db| Ok(db.order_ids_of(wallet, range)?)).await?;
        let Some(last) = ids.last().copied() else { return Ok(None) };
        self.erase_orders(ids, Cause::Buyer).await?;
        Ok(Some(Task::Wallet(last).job(wallet.0, wallet, self.clock.now())?))
    }

    async fn sweep_old_orders(&self, mut passed: OrderId, retention: Duration) -> Result<Job> {
        let before =
            OrderId((self.clock.now() - retention - (retention / 10).min(LONGEST_LAG)).max(Timestamp(0)).first_id());
        let mut pause = Duration::ZERO;
        for batch in 0..BATCHES_PER_RUN {
            let ids = self.job_store.read(move |db| Ok(db.order_ids_between(passed, before, BATCH)?)).await?;
            let Some(last) = ids.last().copied() else {
                pause = if batch == 0 { IDLE_PAUSE } else { BUSY_PAUSE };
                break;
            };
            let later = self.erase_if_old(ids, retention).await?;
            if !later.is_empty() {
                self.job_store.write(move |tx| Ok(tx.bulk_write().schedule_jobs(&later)?.write()?)).await?;
            }
            passed = last;
        }
        Ok(Task::Sweep(passed).job(Uuid::nil(), NO_WALLET, self.clock.now() + pause)?)
    }

    /// Gives a job for each order that cannot be erased yet.
    async fn erase_if_old(&self, ids: Vec<OrderId>, retention: Duration) -> Result<Vec<Job>> {
        let now = self.clock.now();
        let kept = self.erase_orders(ids, Cause::Retention(now - retention)).await?;
        let job = |order: &OrderRow| {
            let due_at = order.progress.completed_at.unwrap_or(now) + retention;
            Task::Order.job(
                order.terms.id.0,
                NO_WALLET,
                if due_at > now { due_at } else { now + RECHECK.min(retention) },
            )
        };
        Ok(kept.iter().map(job).collect::<Result<_, _>>()?)
    }
}
