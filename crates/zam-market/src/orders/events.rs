//! Follows an order: the order as accepted, its chunks if it has any, and the final order.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::Instant;
use tokio_util::task::AbortOnDropHandle;
use zam_core::{DeliveryMode, OrderId, OrderState, limits};
use zam_store::Db;
use zam_wire::Order;

use super::details::Details;
use super::waiters::Watch;
use super::{queries, view};
use crate::needs::OrderRead;
use crate::upstream::ChunkLog;
use crate::{Error, Market, Permit, Result};

/// Longer than any order stays open.
const FOLLOW_TIME: Duration = limits::JOB_TIME.saturating_add(Duration::from_secs(3600));

pub enum OrderEvent {
    Order(Box<Order>),
    /// Its number, from 1, and its data.
    Chunk(usize, String),
}

/// The final order less its result, and the record of its chunks. None if this node stops first.
type End = Result<Option<(Order, Arc<ChunkLog>)>>;

/// One reader's place in an order's events. It reads only when it is asked to, so a slow reader slows nothing.
pub struct OrderEvents {
    ready: VecDeque<OrderEvent>,
    chunks: Arc<ChunkLog>,
    chunks_read: usize,
    /// None once the order has ended.
    waiting: Option<AbortOnDropHandle<End>>,
    last: Option<Order>,
}

impl Market {
    pub async fn order_events(
        self: &Arc<Self>,
        permit: &Permit<OrderRead>,
        id: OrderId,
        chunks_read: usize,
    ) -> Result<OrderEvents> {
        let (key, base_url) = (permit.key.limits, Arc::clone(&self.rules.base_url));
        let read = move |db: &mut Db| {
            queries::seen_by(&key, db.listed_order(id)?).and_then(|(row, bodies)| view::stored(row, bodies, &base_url))
        };
        Ok(self.follow(self.store.read(read).await?, chunks_read))
    }

    /// The caller has the order already, and so has the right to read it.
    pub fn follow(self: &Arc<Self>, order: Order, chunks_read: usize) -> OrderEvents {
        let (watch, order) = (self.orders.waiters.watch(order.id), view::without_result(order));
        let ready = [OrderEvent::Order(Box::new(view::as_accepted(order.clone())))].into();
        // A stream that has failed serves no chunks, though its record may still be here.
        let chunks = if order.order_state.is_final() { Arc::default() } else { Arc::clone(&watch.shared.chunks) };
        let waiting = AbortOnDropHandle::new(tokio::spawn(Arc::clone(self).end_of(order, watch)));
        OrderEvents { ready, chunks, chunks_read, waiting: Some(waiting), last: None }
    }

    async fn end_of(self: Arc<Self>, order: Order, watch: Watch) -> End {
        let order = view::without_result(self.wait_for_end(order, Instant::now() + FOLLOW_TIME).await);
        let chunks = match (order.order_state, order.delivery) {
            (OrderState::Pending | OrderState::Running, _) => return Ok(None),
            (OrderState::Completed, _) if watch.shared.chunks.count() > 0 => Arc::clone(&watch.shared.chunks),
            (OrderState::Completed, Some(DeliveryMode::Stream)) => Arc::new(self.stored_chunks(&order).await?),
            _ => Arc::default(),
        };
        Ok(Some((order, chunks)))
    }

    async fn stored_chunks(&self, order: &Order) -> Result<ChunkLog> {
        let (id, buffer) = (order.id, self.upstream.transport.budget.buffer(order.user_id.into()));
        let read = move |db: &mut Db| {
            let (row, bodies) = queries::find(db, id)?;
            match view::json(bodies.result)? {
                Some(result) if Details::of(&row.progress)?.has_chunks => {
                    ChunkLog::of_result(result.as_str(), buffer).map_err(Error::internal)
                }
                _ => Ok(ChunkLog::default()),
            }
        };
        self.job_store.read(read).await
    }
}

impl OrderEvents {
    /// Cancelling this loses no event. If the events end before a final order, the reader should resume them.
    pub async fn next(&mut self) -> Result<Option<OrderEvent>> {
        loop {
            if self.ready.is_empty() {
                let data = self.chunks.read(self.chunks_read).map_err(Error::internal)?;
                self.ready.extend(
                    data.into_iter()
                        .zip(self.chunks_read.saturating_add(1)..=usize::MAX)
                        .map(|(data, id)| OrderEvent::Chunk(id, data)),
                );
                self.chunks_read += self.ready.len();
            }
            let Some(waiting) = self.waiting.as_mut().filter(|_| self.ready.is_empty()) else {
                return Ok(self
                    .ready
                    .pop_front()
                    .or_else(|| self.last.take().map(|order| OrderEvent::Order(Box::new(order)))));
            };
            tokio::select! {
                () = self.chunks.wait_for_more_than(self.chunks_read) => {}
                end = waiting => {
                    self.waiting = None;
                    let (last, chunks) = end.map_err(Error::internal)??.unzip();
                    (self.last, self.chunks) = (last, chunks.unwrap_or_default());
                }
            }
        }
    }
}
