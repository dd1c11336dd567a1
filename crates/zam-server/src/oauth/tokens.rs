//! Registration, and the exchange and revocation of tokens.

use actix_web::http::StatusCode;
use actix_web::web::Query;
use serde::Serialize;
use serde_json::json;
use zam_market::oauth::{Client, OauthError, TokenRequest};

use crate::http::{Reply, RequestContext};

pub(super) async fn register(context: RequestContext) -> Reply {
    let asked = serde_json::from_slice(&context.bytes().await?);
    let client =
        asked.map_err(|error| OauthError::new("invalid_client_metadata", error.to_string())).and_then(Client::register);
    let describe = |client: Client| {
        json!({
            "client_id": client.id,
            "client_name": client.name,
            "redirect_uris": client.redirect_uris,
            "grant_types": ["authorization_code", "refresh_token"],
            "response_types": ["code"],
            "token_endpoint_auth_method": "none",
        })
    };
    reply(&context, StatusCode::CREATED, client.map(describe))
}

pub(super) async fn exchange(context: RequestContext) -> Reply {
    let tokens = async { context.market().exchange_token(form(&context).await?).await };
    reply(&context, StatusCode::OK, tokens.await)
}

pub(super) async fn revoke(context: RequestContext) -> Reply {
    let revoked = async { context.market().revoke_token(form(&context).await?).await };
    reply(&context, StatusCode::OK, revoked.await.map(|()| json!({})))
}

async fn form(context: &RequestContext) -> Result<TokenRequest, OauthError> {
    let form = Query::from_query(&String::from_utf8_lossy(&context.bytes().await?));
    form.map(Query::into_inner).map_err(|error| OauthError::new("invalid_request", error.to_string()))
}

fn reply(context: &RequestContext, status: StatusCode, outcome: Result<impl Serialize, OauthError>) -> Reply {
    match outcome {
        Ok(body) => Ok(context.reply(status).json(body)),
        Err(OauthError::Other(error)) => Err(error.into()),
        Err(refusal) => Ok(context.reply(StatusCode::BAD_REQUEST).json(refusal)),
    }
}
