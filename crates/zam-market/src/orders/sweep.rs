//! Ends orders that are past their deadline, and takes on pending ones that another node may have left behind.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use zam_core::{FailureCode, OrderState, Timestamp, limits};
use zam_store::OrderRow;

use super::run::Room;
use super::settlement::Settlement;
use super::{desk, view};
use crate::{Market, Result};

const SWEEP_EVERY: Duration = Duration::from_secs(1);
const ORDERS_AT_ONCE: usize = 1000;
/// A pending order is left to the node that accepted it for this long.
const HEAD_START: Duration = Duration::from_secs(2);

impl Market {
    /// For a start on a database that no other process uses: every running order's task is gone.
    pub(super) async fn interrupt_all_running(&self) -> zam_store::Result<()> {
        self.fail_due(OrderState::Running, FailureCode::Interrupted, Timestamp::NEVER).await
    }

    pub(super) async fn sweep_forever(self: Arc<Self>) {
        let mut seen_until = Timestamp(0);
        loop {
            if let Err(error) = self.sweep(&mut seen_until).await {
                tracing::warn!(%error, "sweeping open orders failed");
            }
            tokio::time::sleep(SWEEP_EVERY).await;
        }
    }

    /// Each pending order is looked at once: `seen_until` is the latest deadline that has had its turn.
    async fn sweep(self: &Arc<Self>, seen_until: &mut Timestamp) -> Result<()> {
        let now = self.clock.now();
        self.fail_due(OrderState::Running, FailureCode::Interrupted, now).await?;
        self.fail_due(OrderState::Pending, FailureCode::QueueTimeout, now).await?;
        let deadlines = (*seen_until, now + limits::QUEUE_WAIT - HEAD_START);
        let waiting =
            self.store.read(move |db| db.open_orders(OrderState::Pending, deadlines, desk::OPEN_ORDERS.items)).await?;
        for order in waiting.into_iter().filter(|order| !self.desk.waiters.is_queued(order.terms.id)) {
            self.adopt(order).await?;
        }
        *seen_until = deadlines.1;
        Ok(())
    }

    async fn fail_due(&self, state: OrderState, code: FailureCode, time: Timestamp) -> zam_store::Result<()> {
        loop {
            let due = self.store.read(move |db| db.open_orders(state, (Timestamp(0), time), ORDERS_AT_ONCE)).await?;
            let now = self.clock.now();
            let failures: Vec<_> = due.iter().map(|order| Arc::new(Settlement::failure(order, code, now))).collect();
            let ended = join_all(failures.iter().map(|failure| self.settle(failure, now))).await;
            if due.len() < ORDERS_AT_ONCE || !ended.contains(&true) {
                return Ok(());
            }
        }
    }

    /// Joins the line for an order if there is room. If its own node is alive, the two race for the claim.
    async fn adopt(self: &Arc<Self>, order: OrderRow) -> Result<()> {
        let id = order.terms.id;
        let request = self.store.read(move |db| db.order(id)).await?.and_then(|(_, bodies)| bodies.request);
        let Some(input) = view::json(request)? else { return Ok(()) };
        let pass = self.desk.gate.enter(order.terms.buyer_id, input.as_str().len());
        if let (Ok(pass), Ok(ticket)) = (pass, self.desk.slots.join(order.terms.provider_id, order.terms.seller_id)) {
            let market = Arc::clone(self);
            self.desk.tasks.spawn(async move { market.run_pending(order, input, None, Room { pass, ticket }).await });
        }
        Ok(())
    }
}
