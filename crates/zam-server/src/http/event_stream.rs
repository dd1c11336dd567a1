//! Writes an order's events as server-sent events.

use std::io;
use std::time::Duration;

use actix_web::web::Bytes;
use actix_web::{HttpResponse, HttpResponseBuilder};
use futures_util::{TryStreamExt, stream};
use zam_market::{MemoryBudget, OrderEvent, OrderEvents, Tenant};

use super::large_reply::{LARGE_BYTES, in_chunks};

pub(super) const CONTENT_TYPE: &str = "text/event-stream";
/// Proxies commonly close a connection that has been idle for 30 s or more.
const KEEP_ALIVE: Duration = Duration::from_secs(10);

type Pieces = Box<dyn Iterator<Item = io::Result<Bytes>>>;

pub(super) fn respond(
    mut reply: HttpResponseBuilder,
    events: OrderEvents,
    budget: MemoryBudget,
    tenant: Tenant,
) -> HttpResponse {
    let texts = stream::try_unfold(events, async |mut events| {
        let text = match tokio::time::timeout(KEEP_ALIVE, events.next()).await {
            Ok(next) => next
                .inspect_err(|error| tracing::warn!(%error, "cannot read an order's events"))
                .map_err(io::Error::other)?
                .map(render)
                .transpose()?,
            Err(_) => Some(": keep-alive\n\n".to_owned()),
        };
        io::Result::Ok(text.map(|text| (text, events)))
    });
    let pieces = move |text: String| -> io::Result<Pieces> {
        Ok(if text.len() < LARGE_BYTES {
            Box::new([Ok(text.into())].into_iter())
        } else {
            Box::new(in_chunks(text.as_bytes(), &budget, tenant)?)
        })
    };
    // These two headers keep proxies from compressing or buffering the events.
    reply.insert_header(("cache-control", "no-store, no-transform")).insert_header(("x-accel-buffering", "no"));
    reply
        .content_type(CONTENT_TYPE)
        .streaming(texts.and_then(move |text| std::future::ready(pieces(text).map(stream::iter))).try_flatten())
}

fn render(event: OrderEvent) -> io::Result<String> {
    let (head, data) = match event {
        OrderEvent::Order(order) => ("event: order".to_owned(), serde_json::to_string(&order)?),
        OrderEvent::Chunk(id, data) => (format!("event: chunk\nid: {id}"), data),
    };
    // Each line of the data needs a field of its own, so that no text can start another event.
    let lines: Vec<_> = data.split(['\r', '\n']).collect();
    Ok(format!("{head}\ndata: {}\n\n", lines.join("\ndata: ")))
}
