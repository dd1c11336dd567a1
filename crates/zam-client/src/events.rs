//! Follows an order's events, and resumes them when the connection breaks.

use std::num::NonZeroUsize;

use bytes::Bytes;
use reqwest::Method;
use sse_core::{MessageEvent, SseDecoder, SseEvent};
use zam_core::{OrderId, limits};
use zam_wire::Order;

use crate::request::{Request, Resumable};
use crate::{Client, Error, Purchase, Result};

const MAX_EVENT_BYTES: NonZeroUsize = NonZeroUsize::MIN.saturating_add(2 * limits::REPLY_BYTES);

#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum OrderEvent {
    /// The first event: the order is open.
    Accepted(Box<Order>),
    /// The data of one event of the seller's stream.
    Chunk(String),
    /// The last event: the order has completed or failed. It lacks its result.
    Ended(Box<Order>),
}

/// An order's events, each given once. Nothing is sent before the first call of [`Self::next`].
#[must_use]
pub struct OrderEvents {
    request: Request,
    reply: Resumable,
    decoder: SseDecoder,
    unparsed: Bytes,
    chunks_read: u64,
    is_accepted: bool,
    has_ended: bool,
}

impl Client {
    /// Places the order and follows it. It takes only `order:create`, since it resumes by repeating the purchase.
    pub fn stream(&self, purchase: &Purchase) -> OrderEvents {
        OrderEvents::new(self.purchase_request(purchase))
    }

    /// `GET /v1/orders/{}/events`
    pub fn order_events(&self, id: OrderId) -> OrderEvents {
        OrderEvents::new(self.request(Method::GET, "/v1/orders/{}/events", &[&id]))
    }
}

impl OrderEvents {
    fn new(request: Request) -> Self {
        Self {
            request: request.header("accept", "text/event-stream".to_owned()),
            reply: Resumable::default(),
            decoder: SseDecoder::with_limit(MAX_EVENT_BYTES),
            unparsed: Bytes::new(),
            chunks_read: 0,
            is_accepted: false,
            has_ended: false,
        }
    }

    /// None after [`OrderEvent::Ended`].
    pub async fn next(&mut self) -> Result<Option<OrderEvent>> {
        while !self.has_ended {
            match self.decoder.next(&mut self.unparsed).transpose().map_err(unexpected)? {
                Some(SseEvent::Message(message)) => {
                    if let Some(event) = self.read(message)? {
                        self.reply.breaks = 0;
                        return Ok(Some(event));
                    }
                }
                Some(_) => {}
                None => self.receive().await?,
            }
        }
        Ok(None)
    }

    async fn receive(&mut self) -> Result<()> {
        if let Some(bytes) = self.reply.chunk().await {
            // A keep-alive comment shows that the connection worked, however long a job stays silent.
            if bytes.starts_with(b":") {
                self.reply.breaks = 0;
            }
            self.unparsed = bytes;
            return Ok(());
        }
        self.decoder = SseDecoder::with_limit(MAX_EVENT_BYTES);
        self.reply.reopen(self.request.try_clone()?.header("last-event-id", self.chunks_read.to_string())).await
    }

    /// None for the open order that a resumed reply starts with, and for a kind of event that a later release adds.
    fn read(&mut self, message: MessageEvent) -> Result<Option<OrderEvent>> {
        if message.event == "chunk" {
            self.chunks_read += 1;
            return Ok(Some(OrderEvent::Chunk(message.data)));
        }
        if message.event != "order" {
            return Ok(None);
        }
        let order: Box<Order> = serde_json::from_str(&message.data).map_err(unexpected)?;
        self.has_ended = order.order_state.is_final();
        let is_first = !std::mem::replace(&mut self.is_accepted, true);
        Ok(if self.has_ended {
            Some(OrderEvent::Ended(order))
        } else {
            is_first.then_some(OrderEvent::Accepted(order))
        })
    }
}

fn unexpected(problem: impl ToString) -> Error {
    Error::Unexpected { status: 200, problem: problem.to_string() }
}
