//! A buyer's own orders, and waiting for one to end.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep, timeout_at};
use zam_core::{ListingRef, OrderId, WalletId, limits};
use zam_store::{Bodies, Db, OrderFilter, OrderRow};
use zam_wire::{Order, OrderQuery, Page, PageQuery};

use super::view;
use super::waiters::Watch;
use crate::needs::OrderRead;
use crate::{Error, Market, Permit, Result, paging};

pub(super) const POLL_EVERY: Duration = Duration::from_millis(50);
/// How much longer a long poll waits to read an order that is known to have ended.
const READ_GRACE: Duration = Duration::from_secs(2);

impl Market {
    /// Waits for at most `wait` if the order is open.
    pub async fn order(&self, permit: &Permit<OrderRead>, id: OrderId, wait: Duration) -> Result<Order> {
        let until = Instant::now() + wait.min(limits::LONG_POLL);
        Ok(self.wait_for_end(self.own_order(permit.key.wallet_id(), id).await?, until).await)
    }

    pub async fn orders(&self, permit: &Permit<OrderRead>, query: OrderQuery, page: PageQuery) -> Result<Page<Order>> {
        let (buyer, api_key, state) = (Some(permit.key.wallet_id()), query.api_key_id, query.order_state);
        self.list_orders(OrderFilter { buyer, provider: None, api_key, state }, query.listing_id, page, view::stored)
            .await
    }

    pub(super) async fn list_orders<View: Send + 'static>(
        &self,
        filter: OrderFilter,
        listing: Option<ListingRef>,
        page: PageQuery,
        view: fn(OrderRow, Bodies) -> Result<View>,
    ) -> Result<Page<View>> {
        let range = paging::range(&page)?;
        let read = move |db: &mut Db| {
            let rows = match listing.map(|name| db.provider_id(&name)).transpose()? {
                Some(None) => Vec::new(),
                named => db.orders(OrderFilter { provider: named.flatten(), ..filter }, range)?,
            };
            paging::page(rows, range, |(row, _)| row.terms.id.0).try_map(|(row, bodies)| view(row, bodies))
        };
        self.store.read(read).await
    }

    /// The order once it has ended, or as it was given if that does not happen in time. It never fails, since the
    /// caller has an order to report in any case.
    pub(super) async fn wait_for_end(&self, mut order: Order, until: Instant) -> Order {
        if order.order_state.is_final() || Instant::now() >= until {
            return order;
        }
        let Watch { shared, .. } = &self.orders.waiters.watch(order.id);
        order.request_body = shared.input.get_or_init(|| order.request_body.take()).clone();
        let read_final = || async {
            loop {
                match self.own_order(order.user_id, order.id).await {
                    Ok(current) if current.order_state.is_final() => return current,
                    Ok(_) if !shared.has_ended.is_cancelled() => shared.has_ended.cancelled().await,
                    _ => sleep(POLL_EVERY).await,
                }
            }
        };
        let give_up = async {
            // A stopping node lets its long polls go once its own orders have ended.
            let _either = timeout_at(until, self.orders.tasks.wait()).await;
            if shared.has_ended.is_cancelled() {
                sleep(READ_GRACE).await;
            }
        };
        tokio::select! {
            ended = shared.order.get_or_init(read_final) => ended.clone(),
            () = give_up => order.clone(),
        }
    }

    /// One query finds which of the watched orders have ended on other nodes.
    pub(super) async fn wake_for_other_nodes(self: Arc<Self>) -> Result<()> {
        let ids = self.orders.waiters.watched_orders();
        if !ids.is_empty() {
            self.orders.announce_ends(self.store.read(move |db| db.ended_orders(&ids)).await?);
        }
        Ok(())
    }

    async fn own_order(&self, buyer: WalletId, id: OrderId) -> Result<Order> {
        let read = move |db: &mut Db| {
            let (row, bodies) = db
                .order(id)?
                .filter(|(row, _)| row.terms.buyer_id == buyer)
                .ok_or_else(|| Error::not_found("order"))?;
            view::stored(row, bodies)
        };
        self.store.read(read).await
    }
}
