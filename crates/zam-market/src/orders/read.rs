//! A buyer's own orders, and waiting for one to end.

use std::time::Duration;

use tokio::time::{Instant, timeout_at};
use zam_core::{ListingRef, OrderId, WalletId, limits};
use zam_store::{Bodies, Db, OrderFilter, OrderRow};
use zam_wire::{Order, OrderQuery, Page, PageQuery};

use super::view;
use crate::needs::OrderRead;
use crate::{Error, Market, Permit, Result, paging};

impl Market {
    /// Waits for at most `wait` if the order is open.
    pub async fn order(&self, permit: &Permit<OrderRead>, id: OrderId, wait: Duration) -> Result<Order> {
        let until = Instant::now() + wait.min(limits::LONG_POLL);
        Ok(self.at_its_end(self.own_order(permit.key.wallet_id(), id).await?, until).await)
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
    pub(super) async fn at_its_end(&self, order: Order, until: Instant) -> Order {
        if order.order_state.is_final() || Instant::now() >= until {
            return order;
        }
        let watch = self.desk.waiters.watch(order.id);
        let ended =
            async || self.own_order(order.user_id, order.id).await.ok().filter(|now| now.order_state.is_final());
        if let Some(ended) = ended().await {
            return ended;
        }
        tokio::select! {
            _ = timeout_at(until, watch.ended()) => {}
            // A stopping node sees its own calls through, and then lets its pollers go.
            () = self.desk.tasks.wait() => {}
        }
        ended().await.unwrap_or(order)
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
