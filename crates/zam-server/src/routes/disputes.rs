//! Disputes and refunds, for the buyer, the seller and the operator.

use actix_web::{get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{DisputeQuery, NewDispute, Order, PageQuery, Resolution, Sale, TitleQuery};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(dispute_order).service(refund_sale).service(list_disputes);
    config.service(resolve_dispute);
}

/// Dispute an order
///
/// Asks for a paid order's money back, once, within the marketplace's `disputeDays`. The seller may refund it, or the
/// operator decides. The key needs `order:read` too.
#[utoipa::path(
    tag = "Orders",
    security(("apiKey" = ["order:create"])),
    request_body = NewDispute,
    responses((status = 200, description = "The order, with its dispute.", body = Order)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/orders/{id}/dispute")]
async fn dispute_order(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().dispute(&permit, context.id("order")?, context.body().await?).await?)
}

/// Refund a sale
///
/// The buyer gets the whole charge back, fee included. An open dispute ends with it. It is safe to repeat.
#[utoipa::path(
    tag = "Providers",
    security(("apiKey" = ["wallet:write"])),
    responses((status = 200, description = "The refunded sale.", body = Sale)),
    extensions(("x-error-codes" = json!([InvalidTransition, RefundNotCovered, WalletFrozen]))),
)]
#[post("/v1/providers/{id}/orders/{orderId}/refund")]
async fn refund_sale(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    let (provider, order) = (context.id("provider")?, context.segment("orderId", "sale")?);
    context.ok(&context.market().refund_sale(&permit, provider, order).await?)
}

/// List the disputes
///
/// Each is an order, as its seller sees it. Newest first.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(DisputeQuery, TitleQuery, PageQuery),
    responses((status = 200, description = "A page of disputed orders.", body = [Sale])),
)]
#[get("/v1/admin/disputes")]
async fn list_disputes(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    let mut page = context.market().disputes(&operator, context.query()?, context.query()?).await?;
    let orders = page.items.iter_mut().map(|sale| &mut sale.order).collect();
    context.market().add_listing_titles(context.query()?, orders).await?;
    context.page(&page)
}

/// Resolve a dispute
///
/// Refunds the order, or rejects the dispute. Both sides see the note.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["support"])),
    request_body = Resolution,
    responses((status = 200, description = "The order.", body = Sale)),
    extensions(("x-error-codes" = json!([InvalidTransition, RefundNotCovered]))),
)]
#[post("/v1/admin/disputes/{orderId}/resolve")]
async fn resolve_dispute(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    context.ok(&context
        .market()
        .resolve_dispute(&operator, context.segment("orderId", "dispute")?, context.body().await?)
        .await?)
}
