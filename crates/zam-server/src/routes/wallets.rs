//! Signing up, and a wallet's money.

use actix_web::{get, patch, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_wire::ErrorCode::*;
use zam_wire::{
    Challenge, Closure, LedgerEntry, LedgerQuery, NewWallet, PageQuery, Profile, RecoveredWallet, Recovery, SignUp,
    Wallet,
};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config
        .service(get_challenge)
        .service(create_wallet)
        .service(recover_wallet)
        .service(get_wallet)
        .service(update_wallet)
        .service(close_wallet)
        .service(list_ledger_entries);
}

/// Get a sign-up challenge
///
/// Find a nonce such that SHA-256 of the challenge's text followed by the nonce's text starts with `difficulty` zero
/// bits. A challenge lasts 5 minutes and makes one wallet.
#[utoipa::path(tag = "Wallets", responses((status = 200, description = "A new challenge.", body = Challenge)))]
#[get("/v1/wallets/challenge")]
async fn get_challenge(context: RequestContext) -> Reply {
    context.ok(&context.market().challenge())
}

/// Make a wallet
///
/// Takes a solved challenge, and an `invite` if the marketplace's `signup` says so. The first API key and the recovery
/// phrase are shown only in this reply.
#[utoipa::path(
    tag = "Wallets",
    request_body = SignUp,
    responses((status = 201, description = "The new wallet.", body = NewWallet)),
    extensions(("x-error-codes" = json!([InvalidProof, ChallengeUsed, SignupClosed]))),
)]
#[post("/v1/wallets")]
async fn create_wallet(context: RequestContext) -> Reply {
    context.created(&context.market().sign_up(context.body().await?, context.address()).await?)
}

/// Recover a wallet
///
/// Revokes every key and issues one with all scopes. It also disables the wallet's webhooks and fails its `pending`
/// orders, so that a thief keeps nothing.
#[utoipa::path(
    tag = "Wallets",
    request_body = Recovery,
    responses((status = 200, description = "The wallet and its new key.", body = RecoveredWallet)),
    extensions(("x-error-codes" = json!([Unauthorized]))),
)]
#[post("/v1/wallets/recover")]
async fn recover_wallet(context: RequestContext) -> Reply {
    context.ok(&context.market().recover(context.body().await?, context.address()).await?)
}

/// Get your wallet
///
/// Its address, what it can spend, and what its open orders hold.
#[utoipa::path(
    tag = "Wallets",
    security(("apiKey" = ["wallet:read"])),
    responses((status = 200, description = "The wallet.", body = Wallet)),
)]
#[get("/v1/wallets/me")]
async fn get_wallet(context: RequestContext) -> Reply {
    context.ok(&context.market().wallet(&context.permit().await?).await?)
}

/// List your ledger entries
///
/// Every change to the wallet's money, newest first. Holds and free orders make no entry.
#[utoipa::path(
    tag = "Wallets",
    security(("apiKey" = ["wallet:read"])),
    params(LedgerQuery, PageQuery),
    responses((status = 200, description = "A page of entries.", body = [LedgerEntry])),
)]
#[get("/v1/wallets/me/ledger")]
async fn list_ledger_entries(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.page(&context.market().ledger(&permit, context.query()?, context.query()?).await?)
}

/// Set your public name
///
/// Your listings show it as `seller`.
#[utoipa::path(
    tag = "Wallets",
    security(("apiKey" = ["wallet:write"])),
    request_body = Profile,
    responses((status = 200, description = "The wallet.", body = Wallet)),
    extensions(("x-error-codes" = json!([OriginNotVerified, WalletFrozen]))),
)]
#[patch("/v1/wallets/me")]
async fn update_wallet(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().update_profile(&permit, context.body().await?).await?)
}

/// Close your wallet
///
/// Erases its keys, secrets and names, and its purchases' bodies, for good. The ledger, the orders' rows and its buyers'
/// results stay. It is refused while the wallet has an open order, or a sale that can still be disputed.
#[utoipa::path(
    tag = "Wallets",
    security(("apiKey" = ["wallet:write"])),
    request_body = Closure,
    responses((status = 200, description = "The closed wallet.", body = Wallet)),
    extensions(("x-error-codes" = json!([InvalidTransition, WalletFrozen]))),
)]
#[post("/v1/wallets/me/close")]
async fn close_wallet(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    context.ok(&context.market().close_wallet(&permit, context.body().await?, context.address()).await?)
}
