//! The operator's routes that decide what is on sale: approvals and blocked hosts.

use actix_web::{delete, get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{BlockedHost, BlockedHostInput, Justification, PageQuery, Provider};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(approve_provider).service(reject_provider).service(block_host);
    config.service(list_blocked_hosts).service(unblock_host);
}

/// Approve a provider
///
/// Puts a provider that is `awaitingApproval` on sale.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["support"])),
    request_body = Option<Justification>,
    responses((status = 200, description = "The provider.", body = Provider)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/admin/providers/{id}/approve")]
async fn approve_provider(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    context.ok(&context.market().approve(&operator, context.id("provider")?, context.body().await?).await?)
}

/// Reject a provider
///
/// Its seller sees the reason, and may change it and submit it again.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["support"])),
    request_body = Justification,
    responses((status = 200, description = "The provider.", body = Provider)),
    extensions(("x-error-codes" = json!([InvalidTransition]))),
)]
#[post("/v1/admin/providers/{id}/reject")]
async fn reject_provider(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    context.ok(&context.market().reject(&operator, context.id("provider")?, context.body().await?).await?)
}

/// Block a host
///
/// Suspends what is listed at the host or its subdomains, and refuses new listings and webhooks there. Orders that
/// are still queued fail free.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["support"])),
    request_body = BlockedHostInput,
    responses(
        (status = 201, description = "The blocked host.", body = BlockedHost),
        (status = 200, description = "It was blocked already.", body = BlockedHost),
    ),
    extensions(("x-error-codes" = json!([LimitReached]))),
)]
#[post("/v1/admin/blocked-hosts")]
async fn block_host(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    let (host, was_blocked) = context.market().block_host(&operator, context.body().await?).await?;
    context.created_or_replayed(&host, was_blocked)
}

/// List the blocked hosts
///
/// Newest first.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(PageQuery),
    responses((status = 200, description = "A page of hosts.", body = [BlockedHost])),
)]
#[get("/v1/admin/blocked-hosts")]
async fn list_blocked_hosts(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    context.page(&context.market().blocked_hosts(&operator, context.query()?).await?)
}

/// Unblock a host
///
/// The providers that the block suspended stay so until each is reinstated.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["support"])),
    responses((status = 204, description = "It is unblocked.")),
)]
#[delete("/v1/admin/blocked-hosts/{host}")]
async fn unblock_host(context: RequestContext) -> Reply {
    context.market().unblock_host(&context.operator().await?, context.segment("host", "blocked host")?).await?;
    context.no_content()
}
