//! A seller's proofs that it controls its origins.

use actix_web::{delete, get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{Origin, OriginInput, PageQuery, Verification};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(create_origin).service(list_origins).service(verify_origin);
    config.service(delete_origin);
}

/// Claim an origin
///
/// Gives a token. Serve it at `/.well-known/zam-verification`, or put it in a TXT record at `_zam.<host>`, and then
/// verify the origin.
#[utoipa::path(
    tag = "Origins",
    security(("apiKey" = ["provider:create"])),
    request_body = OriginInput,
    responses(
        (status = 201, description = "The claim.", body = Origin),
        (status = 200, description = "The claim that the wallet made before.", body = Origin),
    ),
    extensions(("x-error-codes" = json!([LimitReached, WalletFrozen]))),
)]
#[post("/v1/origins")]
async fn create_origin(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    let (origin, existed) = context.market().create_origin(&permit, context.body().await?).await?;
    context.created_or_replayed(&origin, existed)
}

/// List your origins
///
/// Newest first.
#[utoipa::path(
    tag = "Origins",
    security(("apiKey" = ["provider:read"])),
    params(PageQuery),
    responses((status = 200, description = "A page of origins.", body = [Origin])),
)]
#[get("/v1/origins")]
async fn list_origins(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().origins(&permit, context.query()?).await?)
}

/// Verify an origin
///
/// Looks for the token now. It is looked for again each day, so leave it in place. An `exclusive` origin suspends other
/// wallets' listings there.
#[utoipa::path(
    tag = "Origins",
    security(("apiKey" = ["provider:update"])),
    request_body = Option<Verification>,
    responses((status = 200, description = "The verified origin.", body = Origin)),
    extensions(("x-error-codes" = json!([OriginNotVerified, WalletFrozen]))),
)]
#[post("/v1/origins/{id}/verify")]
async fn verify_origin(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().verify_origin(&permit, context.id("origin")?, context.body().await?).await?)
}

/// Give up an origin
///
/// Its listings are no longer `originVerified`, and are paused if the marketplace requires proof.
#[utoipa::path(
    tag = "Origins",
    security(("apiKey" = ["provider:delete"])),
    responses((status = 204, description = "It is deleted.")),
)]
#[delete("/v1/origins/{id}")]
async fn delete_origin(context: RequestContext) -> Reply {
    context.market().delete_origin(&context.permit().await?, context.id("origin")?).await?;
    context.no_content()
}
