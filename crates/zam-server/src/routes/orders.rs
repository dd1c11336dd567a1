//! Buying.

use actix_web::body::{BodySize, MessageBody};
use actix_web::{get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_market::{Error, PlaceOrder, Placed};
use zam_wire::ErrorCode::*;
use zam_wire::{NewOrder, Order, OrderQuery, PageQuery};

use crate::http::{LARGE_BYTES, Reply, RequestContext, ShortBody};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(create_order).service(get_order).service(list_orders);
}

/// Buy one call
///
/// Checks the input, holds the price and calls the seller, at most once. If the seller answers within 50 ms, the reply
/// holds the final order; otherwise it is `pending`, and the call goes on even if you hang up. You pay only for a
/// completed order. A refused request leaves no order and costs nothing.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["order:create"])),
    request_body = NewOrder,
    params(
        ("Idempotency-Key" = Option<String>, Header, nullable = false, min_length = 1, max_length = 255,
            description = "Makes a repeat of this request give the same order. It never expires."),
        ("Prefer" = Option<String>, Header, nullable = false, example = "wait=30",
            description = "`wait=N` waits up to N seconds, at most 35, for the order's end."),
    ),
    responses(
        (status = 201, description = "The new order.", body = Order),
        (status = 200, description = "The order that this idempotency key made before.", body = Order,
            headers(("Idempotent-Replayed" = String, description = "`true`"))),
    ),
    extensions(("x-error-codes" = json!([
        InvalidInput, InsufficientFunds, SpendLimitReached, WalletFrozen, NotFound, PriceExceedsMaximum, NoRunContract,
        IdempotencyMismatch, InvocationLimitReached, SellerBusy,
    ]))),
)]
#[post("/v1/orders")]
async fn create_order(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    let asked = match (context.body().await, context.idempotency_key()) {
        (Ok(order), Ok(idempotency_key)) => PlaceOrder { order, idempotency_key, wait: context.preferred_wait() },
        (Err(fault), _) | (_, Err(fault)) => {
            return Err(context.market().recheck_key(&permit).await.err().unwrap_or(fault).into());
        }
    };
    let Placed { order, replayed } = context.market().place_order(&permit, asked).await?;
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
    params(("Prefer" = Option<String>, Header, nullable = false, example = "wait=30",
        description = "`wait=N` waits up to N seconds, at most 35, for the order's end.")),
    responses((status = 200, description = "The order.", body = Order)),
)]
#[get("/v1/orders/{id}")]
async fn get_order(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().order(&permit, context.id("order")?, context.preferred_wait()).await?)
}

/// List your orders
///
/// Newest first. Bodies over 16 KiB are left out, which `bodiesOmitted` tells.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["order:read"])),
    params(OrderQuery, PageQuery),
    responses((status = 200, description = "A page of orders.", body = [Order])),
)]
#[get("/v1/orders")]
async fn list_orders(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().orders(&permit, context.query()?, context.query()?).await?)
}
