//! Buying.

use actix_web::body::{BodySize, MessageBody};
use actix_web::http::StatusCode;
use actix_web::{delete, get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_market::{Error, PlaceOrder, Placed};
use zam_wire::ErrorCode::*;
use zam_wire::{NewOrder, Order, OrderQuery, PageQuery, TitleQuery};

use crate::http::{LARGE_BYTES, Reply, RequestContext, ShortBody, file_reply};

const EVENTS_EXAMPLE: &str =
    "event: order\ndata: {…}\n\nevent: chunk\nid: 1\ndata: Hello\n\nevent: order\ndata: {…}\n\n";

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(create_order).service(get_order).service(list_orders);
    config.service(follow_order).service(get_result).service(cancel_order).service(erase_order);
}

/// Buy one call
///
/// Checks the input, holds the price and calls the seller, at most once. If the seller answers within 50 ms, the reply
/// holds the final order; otherwise it is `pending`, and the call goes on even if you hang up. You pay only for a
/// completed order. A refused request leaves no order and costs nothing.
///
/// With `Accept: text/event-stream`, the reply is the order's events, as `GET /v1/orders/{id}/events` sends them.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["order:create"])),
    request_body = NewOrder,
    params(
        ("Idempotency-Key" = Option<String>, Header, nullable = false, min_length = 1, max_length = 255,
            description = "Makes a repeat of this request give the same order. It never expires."),
        ("PAYMENT-SIGNATURE" = Option<String>, Header, nullable = false,
            description = "The x402 payment that a 402's `PAYMENT-REQUIRED` asked for. It is settled only if the order lacks nothing but money."),
        ("Prefer" = Option<String>, Header, nullable = false, example = "wait=30",
            description = "`wait=N` waits up to N seconds, at most 35, for the order's end."),
    ),
    responses(
        (status = 201, description = "The new order.", body = Order),
        (status = 200, description = "The order that this idempotency key made before.", body = Order,
            headers(("Idempotent-Replayed" = String, description = "`true`"))),
    ),
    extensions(("x-error-codes" = json!([StorageLimitReached, PaymentRequired, LimitReached,
        InvalidInput, InsufficientFunds, SpendLimitReached, WalletFrozen, NotFound, PriceExceedsMaximum, NoRunContract,
        IdempotencyMismatch, InvocationLimitReached, ListingNotAllowed, SellerBusy,
    ]))),
)]
#[post("/v1/orders")]
async fn create_order(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    let follows = context.wants_events();
    let read = async {
        let (order, idempotency_key) = (context.body().await?, context.idempotency_key()?);
        let chunks_read = if follows { context.last_event_id()? } else { 0 };
        Ok((PlaceOrder { order, idempotency_key, wait: context.preferred_wait(), follows }, chunks_read))
    };
    let (asked, chunks_read) = match read.await {
        Ok(read) => read,
        Err(fault) => return Err(context.market().recheck_key(&permit).await.err().unwrap_or(fault).into()),
    };
    let Placed { order, replayed } = match context.market().place_order(&permit, asked.clone()).await {
        Err(refusal) if refusal.amount_due.is_some() => {
            let paying = context.market().pay_for_order(&permit, asked, refusal, context.header("payment-signature"));
            // The future is boxed, so that other orders do not carry its size.
            let (placed, deposit) = Box::pin(paying).await?;
            context.confirm_payment(&deposit);
            placed?
        }
        placed => placed?,
    };
    if follows {
        let (buyer, chunks_read) = (order.user_id, if replayed { chunks_read } else { 0 });
        return context.event_stream(
            context.creation_reply(replayed),
            context.market().follow(order, chunks_read),
            buyer,
        );
    }
    let mut reply = context.created_or_replayed(&order, replayed)?;
    // A buyer must hear of its order even when the node has no room left for a large reply.
    if matches!(reply.body().size(), BodySize::Sized(bytes) if bytes >= LARGE_BYTES as u64) {
        let short = Order { request_body: None, result: None, bodies_omitted: true, ..order };
        reply.extensions_mut().insert(ShortBody(serde_json::to_vec(&short).map_err(Error::internal)?));
    }
    Ok(reply)
}

/// Get an order
///
/// Includes the order's whole input and result. Poll this, or wait here with `Prefer`, until it is `completed` or `failed`.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["order:read"])),
    params(TitleQuery, ("Prefer" = Option<String>, Header, nullable = false, example = "wait=30",
        description = "`wait=N` waits up to N seconds, at most 35, for the order's end.")),
    responses((status = 200, description = "The order.", body = Order)),
)]
#[get("/v1/orders/{id}")]
async fn get_order(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    let (id, titles) = (context.id("order")?, context.query()?);
    let mut order = context.market().order(&permit, id, context.preferred_wait()).await?;
    context.market().add_listing_titles(titles, vec![&mut order]).await?;
    context.ok(&order)
}

/// List your orders
///
/// Newest first. Bodies over 16 KiB are left out, which `bodiesOmitted` tells.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["order:read"])),
    params(
        OrderQuery,
        TitleQuery,
        PageQuery,
        ("metadata" = Option<BTreeMap<String, String>>, Query, nullable = false, style = DeepObject, explode,
            description = "`metadata[name]=value` gives the orders whose metadata has that pair."),
    ),
    responses((status = 200, description = "A page of orders.", body = [Order])),
)]
#[get("/v1/orders")]
async fn list_orders(context: RequestContext) -> Reply {
    let (permit, metadata) = (context.permit().await?, context.metadata_query()?);
    let query = OrderQuery { metadata, ..context.query()? };
    let mut page = context.market().orders(&permit, query, context.query()?).await?;
    context.market().add_listing_titles(context.query()?, page.items.iter_mut().collect()).await?;
    context.page(&page)
}

/// Follow an order
///
/// Server-sent events: an `order` event with the open order, a `chunk` event for each event of a seller's stream, with
/// ids from 1, and an `order` event with the final order, less its result. If they end before that, ask again with
/// `Last-Event-ID`. An order that has failed serves no chunks.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["order:read"])),
    params(("Last-Event-ID" = Option<u32>, Header, nullable = false, description = "The id of the last chunk that you have.")),
    responses((status = 200, description = "The events.", content_type = "text/event-stream", example = json!(EVENTS_EXAMPLE))),
    extensions(("x-error-codes" = json!([InvalidRequest]))),
)]
#[get("/v1/orders/{id}/events")]
async fn follow_order(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    let events = context.market().order_events(&permit, context.id("order")?, context.last_event_id()?).await?;
    context.event_stream(context.reply(StatusCode::OK), events, permit.wallet_id())
}

/// Download a result
///
/// The result itself, as an attachment with the seller's content type and file name. Text is in UTF-8, and a stream is
/// the JSON array of its chunks. For an order that it placed itself, a key needs only `order:create`.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["order:read"])),
    params(("Range" = Option<String>, Header, nullable = false, example = "bytes=0-1023", description = "One range of bytes.")),
    responses(
        (status = 200, description = "The result.", content_type = "*/*", example = json!("Hello")),
        (status = 206, description = "The range of it.", content_type = "*/*", example = json!("Hello")),
    ),
    extensions(("x-error-codes" = json!([InvalidTransition, ResultMissing, ResultErased, RangeNotSatisfiable]))),
)]
#[get("/v1/orders/{id}/result")]
async fn get_result(context: RequestContext) -> Reply {
    let (permit, id) = (context.permit().await?, context.id("order")?);
    file_reply(&context, id, context.market().result_file(&permit, id).await?).await
}

/// Cancel an order
///
/// Fails an order free of charge, as `cancelled`, if it is still waiting to be sent, or is a deferred one of a listing
/// that is `cancellable`. For an order that another key placed, the key also needs `order:read`.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["order:create"])),
    responses((status = 200, description = "The failed order.", body = Order)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/orders/{id}/cancel")]
async fn cancel_order(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().cancel_order(&permit, context.id("order")?).await?)
}

/// Erase an order's bodies
///
/// Erases an ended order's input, result and error reply for both sides, and gives up the right to dispute it. It is
/// refused while a dispute is open. The order's idempotency key still replays.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["wallet:write"])),
    responses((status = 204, description = "They are erased.")),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[delete("/v1/orders/{id}/content")]
async fn erase_order(context: RequestContext) -> Reply {
    context.market().erase_order(&context.permit().await?, context.id("order")?).await?;
    context.no_content()
}
