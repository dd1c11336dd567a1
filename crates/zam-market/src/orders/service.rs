//! What one node keeps in memory about orders, and its way to commit them. None of it is needed after a crash.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep};
use tokio_util::task::TaskTracker;
use zam_core::{Clock, FailureCode, OrderId, OrderState, ProviderId};
use zam_store::{Error as StoreError, NewBody, OrderTerms, Priority, Store, Tx, Writer};
use zam_wire::ErrorCode;

use super::commit::{Command, CommandResult, OrderBatch};
use super::listing::ListingCache;
use super::waiters::Waiters;
use super::write_check::WriteCheck;
use crate::limits::{Bulkhead, BulkheadPermit, ConcurrencyLimiter, Load, LoadShedder};
use crate::metrics::Metrics;
use crate::{Error, Result, Rules};

/// The most orders that a node has open, and the bytes of their inputs.
pub(super) const OPEN_ORDERS: Load = Load { items: 12_000, bytes: 64 << 20 };
const MAX_WAITING_PER_PROVIDER: usize = 5000;
pub(super) const RETRY_AFTER: Duration = Duration::from_millis(200);
/// How long a task tries to learn the outcome of a commit whose answer was lost.
const LOOK_UP_TIME: Duration = Duration::from_secs(5);

pub(crate) struct OrderService {
    store: Store,
    metrics: Arc<Metrics>,
    pub(super) writer: Arc<Writer<OrderBatch>>,
    pub(super) write_check: WriteCheck,
    pub(super) listings: ListingCache,
    pub(super) open_orders: Arc<ConcurrencyLimiter>,
    pub(super) shedder: Arc<LoadShedder>,
    call_slots: Arc<Bulkhead<ProviderId>>,
    pub(super) waiters: Arc<Waiters>,
    /// One task for each open order, independent of the buyer's connection.
    pub(super) tasks: TaskTracker,
}

impl OrderService {
    pub fn new(store: Store, rules: &Rules, clock: Clock, metrics: Arc<Metrics>) -> Self {
        Self {
            store,
            metrics: Arc::clone(&metrics),
            writer: Writer::new(OrderBatch { clock, rules: rules.clone(), metrics }),
            write_check: WriteCheck::new(),
            listings: ListingCache::default(),
            open_orders: ConcurrencyLimiter::new("orders open", OPEN_ORDERS, 2),
            shedder: Arc::default(),
            call_slots: Bulkhead::new(rules.seller_concurrency, MAX_WAITING_PER_PROVIDER),
            waiters: Arc::default(),
            tasks: TaskTracker::new(),
        }
    }

    pub fn queue_depths(&self) -> [(&'static str, usize); 3] {
        [
            ("open_orders", self.open_orders.items()),
            ("pending_orders", self.waiters.queued_count()),
            ("order_writer", self.writer.depth()),
        ]
    }

    pub fn ensure_writable(&self) -> Result<()> {
        self.write_check.ensure_writable()
    }

    /// Counts the orders that were cancelled outside the writer, and wakes their long polls.
    pub fn announce_cancelled(&self, orders: Vec<OrderId>) {
        for id in orders {
            self.metrics.count_order(FailureCode::Cancelled.as_str());
            self.waiters.wake(id);
        }
    }

    pub async fn wait_for_tasks(&self) {
        self.tasks.close();
        self.tasks.wait().await;
    }

    pub(super) fn queue_for_call(&self, provider: ProviderId) -> Result<BulkheadPermit<ProviderId>> {
        let message = "Too many orders are waiting for this seller. Try again shortly.";
        self.call_slots.enter(provider).ok_or_else(|| Error::new(ErrorCode::SellerBusy, message))
    }

    /// Commits the command with the next batch.
    pub(super) async fn commit(&self, command: Command) -> Result<CommandResult> {
        let terms = command.terms();
        let (priority, body, token) = match &command {
            Command::Admit(new) => (Priority::Normal, Some(&new.input), new.claim_token),
            Command::Claim(claim) => (Priority::High, None, Some(claim.token)),
            Command::Defer(_) => (Priority::High, None, None),
            Command::Finish(ending) => (Priority::High, ending.stored_result.as_ref(), None),
        };
        let (bytes, is_repeatable) =
            (body.map_or(0, NewBody::bytes), matches!(command, Command::Defer(_) | Command::Finish(_)));
        let committed = self.writer.submit(command, bytes, priority).await;
        match committed.inspect_err(|_| self.write_check.report_failure(terms, bytes)) {
            Err(StoreError::OutcomeUnknown(_)) if !is_repeatable => Box::pin(self.look_up(terms, token)).await,
            other => Ok(other?),
        }
    }

    /// Learns what became of an admission or a claim. Its commit holds the buyer's lock, so taking that lock waits for it.
    async fn look_up(&self, terms: OrderTerms, token: Option<i64>) -> Result<CommandResult> {
        let find = move |tx: &mut Tx<'_>| tx.lock_wallet(terms.buyer_id).and_then(|_| tx.order_row(terms.id));
        let give_up = Instant::now() + LOOK_UP_TIME;
        loop {
            match self.store.write(find).await {
                Ok(None) => return Err(StoreError::Unavailable("a commit was lost".to_owned()).into()),
                Ok(Some(order)) => {
                    let is_own_claim = token.is_some() && order.progress.claim == token;
                    let is_ours = is_own_claim || order.progress.state == OrderState::Pending;
                    return Ok(if is_ours { CommandResult::Open(Box::new(order)) } else { CommandResult::Superseded });
                }
                Err(error) if Instant::now() >= give_up => return Err(unknown_outcome(terms.id).because(error)),
                Err(_) => sleep(RETRY_AFTER).await,
            }
        }
    }
}

pub(super) fn unknown_outcome(id: OrderId) -> Error {
    let message =
        format!("Order {id} may or may not have been stored. Look it up, or repeat it with the same Idempotency-Key.");
    Error { order_id: Some(id), ..Error::new(ErrorCode::OutcomeUnknown, message) }
}
