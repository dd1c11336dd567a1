//! The operator's routes that let people in: invites, wallets and tokens.

use actix_web::{delete, get, post};
use utoipa_actix_web::service_config::ServiceConfig;
use zam_market::may;
use zam_wire::{
    CurrentToken, Invite, InviteInput, NewInvite, NewOperatorToken, NewWallet, OperatorToken, PageQuery, TokenInput,
    WalletInput,
};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(create_invite).service(list_invites).service(delete_invite);
    config.service(issue_wallet).service(create_token).service(list_tokens);
    config.service(get_current_token).service(delete_token);
}

/// Make an invite
///
/// Its code lets people sign up, and is shown only in this reply.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["admin"])),
    request_body = Option<InviteInput>,
    responses((status = 201, description = "The invite.", body = NewInvite)),
)]
#[post("/v1/admin/invites")]
async fn create_invite(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    context.created(&context.market().create_invite(&operator, context.body().await?).await?)
}

/// List the invites
///
/// Newest first, without their codes.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(PageQuery),
    responses((status = 200, description = "A page of invites.", body = [Invite])),
)]
#[get("/v1/admin/invites")]
async fn list_invites(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    context.page(&context.market().invites(&operator, context.query()?).await?)
}

/// Delete an invite
///
/// Its code stops working. The wallets that it made stay.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["admin"])),
    responses((status = 204, description = "It is deleted.")),
)]
#[delete("/v1/admin/invites/{id}")]
async fn delete_invite(context: RequestContext) -> Reply {
    context.market().delete_invite(&context.operator().await?, context.id("invite")?).await?;
    context.no_content()
}

/// Make a wallet for someone
///
/// It works however sign-up is set. The key and the recovery phrase are shown only in this reply.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["admin"])),
    request_body = Option<WalletInput>,
    responses((status = 201, description = "The new wallet.", body = NewWallet)),
)]
#[post("/v1/admin/wallets")]
async fn issue_wallet(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    context.created(&context.market().issue_wallet(&operator, context.body().await?).await?)
}

/// Make an operator's token
///
/// Its text is shown only in this reply, and is stored as a hash.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["admin"])),
    request_body = TokenInput,
    responses((status = 201, description = "The token.", body = NewOperatorToken)),
)]
#[post("/v1/admin/tokens")]
async fn create_token(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    context.created(&context.market().create_token(&operator, context.body().await?).await?)
}

/// List the operators' tokens
///
/// Newest first. `ZAM_ADMIN_TOKEN` is not among them.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    params(PageQuery),
    responses((status = 200, description = "A page of tokens.", body = [OperatorToken])),
)]
#[get("/v1/admin/tokens")]
async fn list_tokens(context: RequestContext) -> Reply {
    let operator = context.operator().await?;
    context.page(&context.market().tokens(&operator, context.query()?).await?)
}

/// Get the calling token
///
/// Gives its name and its role.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = [])),
    responses((status = 200, description = "The token.", body = CurrentToken)),
)]
#[get("/v1/admin/tokens/current")]
async fn get_current_token(context: RequestContext) -> Reply {
    context.ok(&context.operator::<may::Read>().await?.token())
}

/// Delete an operator's token
///
/// It stops working at once, on every node. Its actions keep its name.
#[utoipa::path(
    tag = "Operator",
    security(("adminToken" = ["admin"])),
    responses((status = 204, description = "It is deleted.")),
)]
#[delete("/v1/admin/tokens/{id}")]
async fn delete_token(context: RequestContext) -> Reply {
    context.market().delete_token(&context.operator().await?, context.id("token")?).await?;
    context.no_content()
}
