//! The operator's routes that list all records, and that refund, freeze and suspend.

use actix_web::{HttpResponse, get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_market::may;
use zam_wire::ErrorCode::*;
use zam_wire::{
    Action, ActionQuery, AllOrdersQuery, AllProvidersQuery, Justification, PageQuery, Provider, RefundInput, Sale,
    SettingWarning, TitleQuery, Wallet,
};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(list_all_wallets).service(get_any_wallet).service(freeze_wallet).service(unfreeze_wallet);
    config.service(list_all_providers).service(get_any_provider).service(suspend_provider).service(reinstate_provider);
    config
        .service(list_all_orders)
        .service(get_any_order)
        .service(refund_order)
        .service(list_actions)
        .service(get_metrics)
        .service(list_setting_warnings);
}

/// List all wallets
///
/// Newest first.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(PageQuery),
    responses((status = 200, description = "A page of wallets.", body = [Wallet])),
)]
#[get("/v1/admin/wallets")]
async fn list_all_wallets(context: RequestContext) -> Reply {
    context.page(&context.market().all_wallets(&context.operator().await?, context.query()?).await?)
}

/// Get any wallet
///
/// The wallet is named by its id or its address.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    responses((status = 200, description = "The wallet.", body = Wallet)),
)]
#[get("/v1/admin/wallets/{id}")]
async fn get_any_wallet(context: RequestContext) -> Reply {
    context.ok(&context.market().any_wallet(&context.operator().await?, context.id("wallet")?).await?)
}

/// Freeze a wallet
///
/// It can still read and manage its keys, but cannot buy, sell or publish. Its listings leave the marketplace.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["support"])),
    request_body = Option<Justification>,
    responses((status = 200, description = "The frozen wallet.", body = Wallet)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/admin/wallets/{id}/freeze")]
async fn freeze_wallet(context: RequestContext) -> Reply {
    context
        .ok(&context.market().freeze(&context.operator().await?, context.id("wallet")?, context.body().await?).await?)
}

/// Unfreeze a wallet
///
/// Its published listings come back.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["support"])),
    request_body = Option<Justification>,
    responses((status = 200, description = "The wallet.", body = Wallet)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/admin/wallets/{id}/unfreeze")]
async fn unfreeze_wallet(context: RequestContext) -> Reply {
    context.ok(&context
        .market()
        .unfreeze(&context.operator().await?, context.id("wallet")?, context.body().await?)
        .await?)
}

/// List all providers
///
/// Lists providers in every state, drafts included, newest first.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(AllProvidersQuery, PageQuery),
    responses((status = 200, description = "A page of providers.", body = [Provider])),
)]
#[get("/v1/admin/providers")]
async fn list_all_providers(context: RequestContext) -> Reply {
    context.page(&context.market().all_providers(&context.operator().await?, context.query()?, context.query()?).await?)
}

/// Get any provider
///
/// Shows the provider as its seller sees it.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    responses((status = 200, description = "The provider.", body = Provider)),
)]
#[get("/v1/admin/providers/{id}")]
async fn get_any_provider(context: RequestContext) -> Reply {
    context.ok(&context.market().any_provider(&context.operator().await?, context.id("provider")?).await?)
}

/// Suspend a provider
///
/// The provider's state becomes `paused`, with the reason, and its seller cannot resume it.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["support"])),
    request_body = Justification,
    responses((status = 200, description = "The suspended provider.", body = Provider)),
)]
#[post("/v1/admin/providers/{id}/suspend")]
async fn suspend_provider(context: RequestContext) -> Reply {
    context.ok(&context
        .market()
        .suspend(&context.operator().await?, context.id("provider")?, context.body().await?)
        .await?)
}

/// Reinstate a provider
///
/// It goes back to the state that it had.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["support"])),
    request_body = Option<Justification>,
    responses((status = 200, description = "The provider.", body = Provider)),
)]
#[post("/v1/admin/providers/{id}/reinstate")]
async fn reinstate_provider(context: RequestContext) -> Reply {
    context.ok(&context
        .market()
        .reinstate(&context.operator().await?, context.id("provider")?, context.body().await?)
        .await?)
}

/// List all orders
///
/// Lists orders as their sellers see them, newest first. Bodies over 16 KiB are left out.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(AllOrdersQuery, TitleQuery, PageQuery),
    responses((status = 200, description = "A page of orders.", body = [Sale])),
)]
#[get("/v1/admin/orders")]
async fn list_all_orders(context: RequestContext) -> Reply {
    let mut page = context.market().all_orders(&context.operator().await?, context.query()?, context.query()?).await?;
    let orders = page.items.iter_mut().map(|sale| &mut sale.order).collect();
    context.market().add_listing_titles(context.query()?, orders).await?;
    context.page(&page)
}

/// Get any order
///
/// Includes the order's whole input and reply, for the roles `support` and `admin`.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(TitleQuery),
    responses((status = 200, description = "The order.", body = Sale)),
)]
#[get("/v1/admin/orders/{id}")]
async fn get_any_order(context: RequestContext) -> Reply {
    let mut sale = context.market().any_order(&context.operator().await?, context.id("order")?).await?;
    context.market().add_listing_titles(context.query()?, vec![&mut sale.order]).await?;
    context.ok(&sale)
}

/// Refund an order
///
/// The buyer gets the whole price back, from the seller and from the fees. It is safe to repeat.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["finance"])),
    request_body = Option<RefundInput>,
    responses((status = 200, description = "The refunded order.", body = Sale)),
    extensions(("x-error-codes" = json!([InvalidTransition, RefundNotCovered]))),
)]
#[post("/v1/admin/orders/{id}/refund")]
async fn refund_order(context: RequestContext) -> Reply {
    context
        .ok(&context.market().refund(&context.operator().await?, context.id("order")?, context.body().await?).await?)
}

/// List the operator's actions
///
/// Every change that an operator has made, with its actor and amount, newest first.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(ActionQuery, PageQuery),
    responses((status = 200, description = "A page of actions.", body = [Action])),
)]
#[get("/v1/admin/actions")]
async fn list_actions(context: RequestContext) -> Reply {
    context.page(&context.market().actions(&context.operator().await?, context.query()?, context.query()?).await?)
}

/// Get this node's metrics
///
/// For Prometheus, in the OpenMetrics text format.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    responses((status = 200, description = "The metrics.", body = String, content_type = "application/openmetrics-text",
        example = "zam_orders_total{outcome=\"completed\"} 42")),
)]
#[get("/metrics")]
async fn get_metrics(context: RequestContext) -> Reply {
    let text = context.market().metrics(&context.operator().await?).await?;
    Ok(HttpResponse::Ok().content_type("application/openmetrics-text; version=1.0.0; charset=utf-8").body(text))
}

/// Check this node's settings
///
/// Gives each setting that is unsafe for a public marketplace, and how to mend it.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    responses((status = 200, description = "The warnings.", body = [SettingWarning])),
)]
#[get("/v1/admin/warnings")]
async fn list_setting_warnings(context: RequestContext) -> Reply {
    context.operator::<may::Read>().await?;
    context.ok(&context.state().warnings)
}
