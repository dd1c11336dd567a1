//! Buys calls, and waits for them.

use std::time::{Duration, Instant};

use reqwest::Method;
use zam_core::{Millicents, OrderId, Uuid, limits};
use zam_wire::{NewOrder, Order, OrderQuery, RawJson};

use crate::request::Request;
use crate::{Client, Pages, Result};

/// The delay between polls. It prevents a busy loop when a node answers early, as it does while it stops.
const POLL_DELAY: Duration = Duration::from_millis(100);

/// One call to buy. However often it is sent, it makes one order and one charge.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Purchase {
    pub order: NewOrder,
    /// Random at first. Keep it, or set your own, to repeat the purchase safely after your program has restarted.
    pub idempotency_key: String,
}

impl Purchase {
    /// `listing` is an id or a ZID. The purchase accepts a result over 8 MiB, which only [`Client::download`] gives.
    pub fn new(listing: impl ToString, request_body: RawJson) -> Self {
        let mut order = NewOrder::new(listing, request_body);
        order.accept_large_result = Some(true);
        Self { order, idempotency_key: Uuid::now_v7().to_string() }
    }

    /// Refuses the order if the price is higher.
    #[must_use]
    pub fn max_price(mut self, ceiling: Millicents) -> Self {
        self.order.max_price_millicents = Some(ceiling);
        self
    }
}

impl Client {
    /// `GET /v1/orders`
    pub fn orders(&self, query: &OrderQuery) -> Pages<Order> {
        let pairs: Vec<_> = query.metadata.iter().map(|(name, value)| (format!("metadata[{name}]"), value)).collect();
        self.request(Method::GET, "/v1/orders", &[]).query(query).query(&pairs).into()
    }

    /// Places the order and waits for its end, for about `timeout`. The order that it gives may have failed, or may
    /// still be open. It takes only `order:create`, since it waits by repeating the purchase.
    pub async fn buy(&self, purchase: &Purchase, timeout: Duration) -> Result<Order> {
        until_final(timeout, |wait| self.place_order(purchase, wait)).await
    }

    /// Polls an order until it ends, for about `timeout`.
    pub async fn wait_for_order(&self, id: OrderId, timeout: Duration) -> Result<Order> {
        until_final(timeout, |wait| with_prefer_wait(self.request(Method::GET, "/v1/orders/{}", &[&id]), wait).json())
            .await
    }

    /// `POST /v1/orders`. The marketplace waits for the order's end for `wait`, and at most 35 seconds.
    pub async fn place_order(&self, purchase: &Purchase, wait: Duration) -> Result<Order> {
        with_prefer_wait(self.purchase_request(purchase), wait).json().await
    }

    pub(crate) fn purchase_request(&self, purchase: &Purchase) -> Request {
        let quoted = format!("\"{}\"", purchase.idempotency_key.replace('\\', r"\\").replace('"', "\\\""));
        let request = self.request(Method::POST, "/v1/orders", &[]).header("idempotency-key", quoted);
        request.body(&purchase.order).idempotent()
    }
}

fn with_prefer_wait(request: Request, wait: Duration) -> Request {
    request.header("prefer", format!("wait={}", wait.min(limits::LONG_POLL).as_millis().div_ceil(1000)))
}

async fn until_final<Poll: Future<Output = Result<Order>>>(
    timeout: Duration,
    poll: impl Fn(Duration) -> Poll,
) -> Result<Order> {
    let started = Instant::now();
    let mut order = poll(timeout).await?;
    while !order.order_state.is_final() && started.elapsed() + POLL_DELAY < timeout {
        tokio::time::sleep(POLL_DELAY).await;
        // If a poll fails, the caller gets the order as last seen, since it needs the order's id.
        let Ok(later) = poll(timeout.saturating_sub(started.elapsed())).await else { break };
        order = later;
    }
    Ok(order)
}
