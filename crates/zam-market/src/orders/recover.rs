//! The sweep: fails orders that are past their deadline, and adopts pending ones that another node may have left.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use tracing::Instrument;
use zam_core::{FailureCode, OrderState, Timestamp, limits};
use zam_store::{Db, OrderRow};

use super::execute::{Capacity, order_span};
use super::queries::POLL_EVERY;
use super::service::OPEN_ORDERS;
use super::state::{self, Ending};
use super::view;
use crate::{Background, Market, Result};

const SWEEP_EVERY: Duration = Duration::from_secs(1);
/// A longer time makes flushes cheaper, but orders wait longer for one, and each page of a list searches more rows.
const INDEX_FLUSH_EVERY: Duration = Duration::from_secs(1);
const ORDERS_AT_ONCE: usize = 1000;
/// A pending order is left to the node that accepted it for this long.
const HEAD_START: Duration = Duration::from_secs(2);

impl Market {
    /// Starts the writer, ends what an earlier process left running, and starts the loops that orders need.
    pub(crate) async fn start_orders(self: &Arc<Self>, background: &mut Background) -> zam_store::Result<()> {
        background.spawn(Arc::clone(&self.orders.writer).run(self.store.clone()));
        let market = Arc::clone(self);
        market.orders.write_check.check(&market.store).await;
        background.spawn(async move { market.orders.write_check.run(&market.store).await });
        if self.store.is_exclusive() {
            background.every(INDEX_FLUSH_EVERY, "flushing the deferred indexes", self, |market| async move {
                Ok(market.store.flush_deferred_indexes().await?)
            });
            // No other process uses this database, so no claimed order still has a task.
            self.fail_overdue(|db| db.claimed_orders(ORDERS_AT_ONCE)).await?;
        } else {
            background.every(POLL_EVERY, "looking for other nodes' results", self, Self::wake_for_other_nodes);
        }
        background.spawn(Arc::clone(self).sweep_forever());
        Ok(())
    }

    async fn sweep_forever(self: Arc<Self>) {
        let mut seen_until = Timestamp(0);
        loop {
            if let Err(error) = self.sweep(&mut seen_until).await {
                tracing::warn!(%error, "sweeping open orders failed");
            }
            tokio::time::sleep(SWEEP_EVERY).await;
        }
    }

    /// Each pending order is looked at once: `seen_until` is the latest deadline that an earlier sweep covered.
    async fn sweep(self: &Arc<Self>, seen_until: &mut Timestamp) -> Result<()> {
        let now = self.clock.now();
        for state in [OrderState::Running, OrderState::Pending] {
            self.fail_overdue(move |db| db.open_orders(state, (Timestamp(0), now), ORDERS_AT_ONCE)).await?;
        }
        let deadlines = (*seen_until, now + limits::QUEUE_WAIT - HEAD_START);
        let waiting =
            self.store.read(move |db| db.open_orders(OrderState::Pending, deadlines, OPEN_ORDERS.items)).await?;
        for order in waiting.into_iter().filter(|order| !self.orders.waiters.is_queued(order.terms.id)) {
            self.adopt(order).await?;
        }
        *seen_until = deadlines.1;
        Ok(())
    }

    async fn fail_overdue(
        &self,
        find: impl Fn(&mut Db) -> zam_store::Result<Vec<OrderRow>> + Copy + Send + 'static,
    ) -> zam_store::Result<()> {
        loop {
            let due = self.store.read(find).await?;
            let ended = join_all(due.iter().map(|order| self.fail_one(order))).await;
            if due.len() < ORDERS_AT_ONCE || !ended.contains(&true) {
                return Ok(());
            }
        }
    }

    async fn fail_one(&self, order: &OrderRow) -> bool {
        let now = self.clock.now();
        let failure = |code| Arc::new(Ending::failure(order, code, now));
        if state::is_deferred(&order.progress) {
            return self.finish_call(&failure(FailureCode::Timeout), Duration::ZERO, now).await;
        }
        let is_pending = order.progress.state == OrderState::Pending;
        self.finish(&failure(if is_pending { FailureCode::QueueTimeout } else { FailureCode::Interrupted }), now).await
    }

    /// Queues the order here too, if there is room. If its own node is alive, the first to claim it sends it.
    async fn adopt(self: &Arc<Self>, order: OrderRow) -> Result<()> {
        let id = order.terms.id;
        let request = self.store.read(move |db| db.order(id)).await?.and_then(|(_, bodies)| bodies.request);
        let Some(input) = view::json(request)? else { return Ok(()) };
        let open_order = self.orders.open_orders.reserve(order.terms.buyer_id, input.as_str().len());
        if let (Ok(open_order), Ok(call_slot)) = (open_order, self.orders.queue_for_call(order.terms.provider_id)) {
            let (market, span, capacity) =
                (Arc::clone(self), order_span(&order.terms), Capacity { open_order, call_slot });
            self.orders
                .tasks
                .spawn(async move { market.run_pending(order, input, None, capacity).await }.instrument(span));
        }
        Ok(())
    }
}
