//! Reads orders for their buyer, their seller and the operator, and waits for one to end.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep, timeout_at};
use zam_core::{DeliveryMode, ListingRef, OrderId, Timestamp, limits};
use zam_store::{Bodies, Db, KeyLimits, OrderFilter, OrderRow};
use zam_wire::{AllOrdersQuery, Order, OrderQuery, Page, PageQuery, Sale, SaleQuery};

use super::view;
use super::waiters::Watch;
use crate::may::Read;
use crate::needs::{OrderRead, ProviderRead};
use crate::providers;
use crate::{Error, Market, Operator, Permit, Result, auth, paging};

pub(super) const POLL_EVERY: Duration = Duration::from_millis(50);
/// How much longer a long poll waits to read an order that is known to have ended.
const READ_GRACE: Duration = Duration::from_secs(2);

impl Market {
    /// Waits for at most `wait` if the order is open.
    pub async fn order(&self, permit: &Permit<OrderRead>, id: OrderId, wait: Duration) -> Result<Order> {
        let until = Instant::now() + wait.min(limits::LONG_POLL);
        Ok(self.wait_for_end(self.own_order(permit.key.limits, id).await?, until).await)
    }

    /// Waits longer for an order that the caller has been given.
    pub async fn await_order(&self, order: Order, wait: Duration) -> Order {
        self.wait_for_end(order, Instant::now() + wait.min(limits::LONG_POLL)).await
    }

    pub async fn orders(&self, permit: &Permit<OrderRead>, query: OrderQuery, page: PageQuery) -> Result<Page<Order>> {
        let key = permit.key.limits;
        if key.own_orders_only && query.api_key_id.is_some_and(|other| other != key.id) {
            return Ok(Page { items: Vec::new(), next_cursor: None });
        }
        let period = (query.from.unwrap_or_default(), query.to.unwrap_or(Timestamp::NEVER));
        let filter = OrderFilter {
            buyer: Some(key.wallet_id),
            provider: None,
            api_key: query.api_key_id.or(key.own_orders_only.then_some(key.id)),
            state: query.order_state,
            period: query.from.or(query.to).map(|_| period),
            metadata: query.metadata.into_iter().collect(),
        };
        let base_url = Arc::clone(&self.rules.base_url);
        let view = move |row, bodies| view::stored(row, bodies, &base_url);
        self.list_orders(filter, query.listing_id, page, view).await
    }

    pub async fn sales(
        &self,
        permit: &Permit<ProviderRead>,
        name: ListingRef,
        query: SaleQuery,
        page: PageQuery,
    ) -> Result<Page<Sale>> {
        permit.ensure_sees_all_orders()?;
        let own = ListingRef::Id(self.own_record(&permit.key, providers::View::Either, name).await?.row.id);
        let filter = OrderFilter { state: query.order_state, ..OrderFilter::default() };
        self.list_orders(filter, Some(own), page, view::sale).await
    }

    pub async fn sale(&self, permit: &Permit<ProviderRead>, name: ListingRef, id: OrderId) -> Result<Sale> {
        permit.ensure_sees_all_orders()?;
        let provider = self.own_record(&permit.key, providers::View::Either, name).await?.row.id;
        let sale = self.any_sale(id).await?;
        if sale.order.listing_id == provider { Ok(sale) } else { Err(Error::not_found("order")) }
    }

    pub async fn all_orders(
        &self,
        operator: &Operator<Read>,
        query: AllOrdersQuery,
        page: PageQuery,
    ) -> Result<Page<Sale>> {
        let filter = OrderFilter { buyer: query.user_id, state: query.order_state, ..OrderFilter::default() };
        let sales = self.list_orders(filter, query.listing_id, page, view::sale).await?;
        sales.try_map(|sale| Ok(view::for_operator(sale, operator.reads_bodies())))
    }

    pub async fn any_order(&self, operator: &Operator<Read>, id: OrderId) -> Result<Sale> {
        Ok(view::for_operator(self.any_sale(id).await?, operator.reads_bodies()))
    }

    async fn any_sale(&self, id: OrderId) -> Result<Sale> {
        self.read_whole(id, |_, row, bodies| view::sale(row, bodies)).await
    }

    async fn list_orders<View: Send + 'static>(
        &self,
        filter: OrderFilter,
        listing: Option<ListingRef>,
        page: PageQuery,
        view: impl Fn(OrderRow, Bodies) -> Result<View> + Send + 'static,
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
        if order.request_body.is_some() {
            order.request_body = shared.input.get_or_init(|| order.request_body.take()).clone();
        }
        let read_final = || async {
            loop {
                match self.reread_order(order.id).await {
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
            ended = shared.order.get_or_init(read_final) => return ended.clone(),
            () = give_up => {}
        }
        // A job may have reported progress meanwhile.
        if order.delivery == Some(DeliveryMode::Deferred) {
            self.reread_order(order.id).await.unwrap_or(order)
        } else {
            order
        }
    }

    /// One query finds which of the watched orders have ended on other nodes.
    pub(super) async fn wake_for_other_nodes(self: Arc<Self>) -> Result<()> {
        let ids = self.orders.waiters.watched_orders();
        if !ids.is_empty() {
            let states = self.store.read(move |db| db.order_states(&ids)).await?;
            states.into_iter().filter(|(_, state)| state.is_final()).for_each(|(id, _)| self.orders.waiters.wake(id));
        }
        Ok(())
    }

    async fn own_order(&self, key: KeyLimits, id: OrderId) -> Result<Order> {
        let base_url = Arc::clone(&self.rules.base_url);
        let view = move |_: &mut Db, row, bodies| {
            seen_by(&key, Some((row, bodies))).and_then(|(row, bodies)| view::stored(row, bodies, &base_url))
        };
        self.read_whole(id, view).await
    }

    /// For a caller that is known to have the right to it.
    pub(super) async fn reread_order(&self, id: OrderId) -> Result<Order> {
        let base_url = Arc::clone(&self.rules.base_url);
        self.read_whole(id, move |_, row, bodies| view::stored(row, bodies, &base_url)).await
    }

    /// Reading a large body takes several times its size, so only a few are read at once. The others wait without a
    /// connection.
    pub(super) async fn read_whole<T: Send + 'static>(
        &self,
        id: OrderId,
        view: impl FnOnce(&mut Db, OrderRow, Bodies) -> Result<T> + Clone + Send + 'static,
    ) -> Result<T> {
        let view_small = view.clone();
        let read_small = move |db: &mut Db| {
            let (row, bodies) = find_listed(db, id)?;
            (!bodies.omitted).then(|| view_small(db, row, bodies)).transpose()
        };
        if let Some(small) = self.store.read(read_small).await? {
            return Ok(small);
        }
        let _turn = self.large_order_reads.acquire().await;
        self.store.read(move |db| find(db, id).and_then(|(row, bodies)| view(db, row, bodies))).await
    }
}

pub(super) fn seen_by(key: &KeyLimits, order: Option<(OrderRow, Bodies)>) -> Result<(OrderRow, Bodies)> {
    order.filter(|(row, _)| auth::sees(key, &row.terms)).ok_or_else(|| Error::not_found("order"))
}

/// Without its bodies.
pub(super) fn row_seen_by(key: &KeyLimits, db: &mut Db, id: OrderId) -> Result<OrderRow> {
    db.order_row(id)?.filter(|row| auth::sees(key, &row.terms)).ok_or_else(|| Error::not_found("order"))
}

pub(super) fn find_row(db: &mut Db, id: OrderId) -> Result<OrderRow> {
    db.order_row(id)?.ok_or_else(|| Error::not_found("order"))
}

pub(super) fn find(db: &mut Db, id: OrderId) -> Result<(OrderRow, Bodies)> {
    db.order(id)?.ok_or_else(|| Error::not_found("order"))
}

/// Without its large bodies.
pub(super) fn find_listed(db: &mut Db, id: OrderId) -> Result<(OrderRow, Bodies)> {
    db.listed_order(id)?.ok_or_else(|| Error::not_found("order"))
}
