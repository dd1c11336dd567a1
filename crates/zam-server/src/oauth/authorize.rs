//! Asks a wallet's owner for consent, and takes it. Both requests have the app's own query.

use actix_web::HttpResponse;
use actix_web::http::header::LOCATION;
use actix_web::web::Query;
use serde_json::json;
use zam_market::Error;
use zam_market::oauth::{AuthorizationQuery, AuthorizationRequest, OauthError, Refusal};
use zam_wire::ErrorCode;

use crate::http::{Reply, RequestContext};
use crate::pages;

pub(super) async fn ask(context: RequestContext) -> Reply {
    match read(&context).await {
        Ok(request) => pages::consent(&context, Ok(request)),
        Err(Refusal::Page(error)) => pages::consent(&context, Err(as_ours(error))),
        // Anyone can register any site, so an automatic redirect would lend this host's name to a link to it.
        Err(Refusal::Answer(message, url)) if url.scheme() == "https" => pages::refusal(&context, message, url.into()),
        Err(Refusal::Answer(_, url)) => Ok(HttpResponse::SeeOther().insert_header((LOCATION, url.as_str())).finish()),
    }
}

/// The page's script sends the owner's key in a header, and so no other site can make a browser consent.
pub(super) async fn consent(context: RequestContext) -> Reply {
    let permit = context.permit().await?;
    let url = match read(&context).await {
        Ok(request) => context.market().consent(&permit, request, context.body().await?).await?,
        Err(Refusal::Page(error)) => return Err(as_ours(error).into()),
        Err(Refusal::Answer(_, url)) => url,
    };
    context.ok(&json!({"redirectTo": url.as_str()}))
}

async fn read(context: &RequestContext) -> Result<AuthorizationRequest, Refusal> {
    let query = Query::<AuthorizationQuery>::from_query(context.request().query_string());
    let query = query.map_err(|error| Refusal::Page(OauthError::new("invalid_request", error.to_string())))?;
    context.market().authorization_request(query.into_inner(), context.address()).await
}

fn as_ours(error: OauthError) -> Error {
    match error {
        OauthError::Refused { error_description, .. } => Error::new(ErrorCode::InvalidRequest, error_description),
        OauthError::Other(error) => error,
    }
}
