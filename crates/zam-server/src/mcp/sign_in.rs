//! With OAuth on, answers a message that lacks a token or a scope in the way that makes a host start its sign-in.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::WWW_AUTHENTICATE;
use serde::Deserialize;
use serde_json::{Value, json};
use zam_core::Scope;
use zam_market::oauth::{MCP_PATHS, is_access_token};
use zam_market::{Result, needs};
use zam_wire::ErrorCode;

use super::catalog;
use crate::http::RequestContext;
use crate::oauth::challenge;

/// What is read of a message before the SDK gets it.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Envelope {
    id: Value,
    method: String,
    params: Value,
}

impl Envelope {
    /// The scopes of which its tool needs one, if it needs a key at all.
    fn needs(&self) -> Option<&'static [Scope]> {
        catalog::scopes_of(self.params.get("name")?.as_str().filter(|_| self.method == "tools/call")?)
    }
}

/// None if the message may go on. A host with a wrong key should fail to connect, and not at its first purchase.
pub(super) async fn refusal(context: &RequestContext, message: &Envelope) -> Result<Option<HttpResponse>> {
    let (rules, credential, needed) = (context.market().rules(), context.credential(), message.needs());
    let [open_path, closed_path] = MCP_PATHS;
    let path = if context.request().path().trim_end_matches('/') == closed_path { closed_path } else { open_path };
    let may_be_anonymous = !rules.oauth || (path == open_path && needed.is_none() && !rules.is_for_members);
    if credential.is_none() && may_be_anonymous {
        return Ok(None);
    }
    let further = needed.and_then(<[Scope]>::first).map(std::slice::from_ref).unwrap_or_default();
    let (status, error, text, scopes) = match context.market().authorize_agent::<needs::AnyKey>(credential).await {
        Ok(permit) => {
            let is_enough =
                needed.is_none_or(|any| any.is_empty() || any.iter().any(|scope| permit.scopes().contains(*scope)));
            if is_enough || !credential.is_some_and(is_access_token) {
                return Ok(None);
            }
            let all = permit.scopes().iter().chain(further.iter().copied()).collect();
            (
                StatusCode::FORBIDDEN,
                Some("insufficient_scope"),
                "The wallet's owner has not allowed this.".to_owned(),
                all,
            )
        }
        Err(error) if !rules.oauth || error.code != ErrorCode::Unauthorized => return Err(error),
        Err(error) if credential.is_some() => {
            (StatusCode::UNAUTHORIZED, Some("invalid_token"), error.message, further.to_vec())
        }
        Err(_) => (StatusCode::UNAUTHORIZED, None, "Sign in, or send an API key.".to_owned(), further.to_vec()),
    };
    let challenge = challenge(&rules.base_url, path, error, &scopes);
    // Most hosts go by the status. ChatGPT documents a tool error with the challenge in it.
    let result = json!({"isError": true, "content": [{"type": "text", "text": text}], "_meta": {"mcp/www_authenticate": [challenge]}});
    let body = json!({"jsonrpc": "2.0", "id": message.id, "result": result});
    Ok(Some(HttpResponse::build(status).insert_header((WWW_AUTHENTICATE, challenge)).json(body)))
}
