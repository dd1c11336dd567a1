//! Hands a request to the SDK's HTTP service, once it has passed the same size limit and key check as any other.

use std::collections::BTreeMap;
use std::sync::Arc;

use actix_web::http::StatusCode;
use actix_web::http::header::{HOST, ORIGIN};
use actix_web::{HttpRequest, HttpResponse, web};
use http_body_util::{BodyExt, Full};
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::{StreamableHttpServerConfig, StreamableHttpService};
use url::{Host, Url};
use zam_market::{Error, needs};
use zam_wire::{ErrorCode, RawJson, lenient};

use super::context::ToolContext;
use crate::http::{Reply, RequestContext};

pub(crate) fn serve(config: &mut web::ServiceConfig) {
    config.route("/mcp", web::post().to(handle_message));
}

async fn handle_message(context: RequestContext) -> Reply {
    let request = context.request();
    if !request.headers().get(ORIGIN).is_some_and(|origin| context.state().cors_origins.allows(origin)) {
        check_origin(request, context.public_url())?;
    }
    // A host with a wrong key should fail to connect, not at its first purchase. Without a key it can search a public catalog.
    if context.credential().is_some() {
        context.permit::<needs::AnyKey>().await?;
    }
    let body = context.bytes().await?;
    let whole = lenient::json_text(&body)?.get();
    let (text, arguments) = split_off_arguments(whole).unwrap_or_else(|| (whole.to_owned(), None));
    let tools = ToolContext {
        market: Arc::clone(context.market()),
        credential: context.credential().map(Into::into),
        address: context.address(),
        base_url: context.base_url(),
        arguments,
    };
    let config = StreamableHttpServerConfig::default()
        .with_legacy_session_mode(false)
        .with_json_response(true)
        .disable_allowed_hosts();
    let service =
        StreamableHttpService::new(move || Ok(tools.clone()), Arc::new(NeverSessionManager::default()), config);

    // actix-web and the SDK use different major versions of the `http` crate, so the request is copied. `Accept` is set
    // since a plain client omits it.
    let mut forwarded = http::Request::builder().method(request.method().as_str()).uri("/mcp");
    for (name, value) in
        request.headers().iter().filter(|(name, _)| name.as_str().starts_with("mcp-") || **name == HOST)
    {
        forwarded = forwarded.header(name.as_str(), value.as_bytes());
    }
    let forwarded =
        forwarded.header("accept", "application/json, text/event-stream").header("content-type", "application/json");
    let (head, body) =
        service.handle(forwarded.body(Full::<web::Bytes>::from(text)).map_err(Error::internal)?).await.into_parts();
    let mut reply = HttpResponse::build(StatusCode::from_u16(head.status.as_u16()).map_err(Error::internal)?);
    for (name, value) in &head.headers {
        reply.append_header((name.as_str(), value.as_bytes()));
    }
    Ok(reply.body(body.collect().await.map_err(Error::internal)?.to_bytes()))
}

fn header<'a>(request: &'a HttpRequest, name: &actix_web::http::header::HeaderName) -> Option<&'a str> {
    request.headers().get(name)?.to_str().ok()
}

/// Only our own pages may call from a browser. `Host` alone proves nothing, since DNS rebinding controls it too.
fn check_origin(request: &HttpRequest, public_url: &str) -> Result<(), Error> {
    let is_ours = |origin: &Url| {
        let is_local = match origin.host() {
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            name => name == Some(Host::Domain("localhost")),
        };
        (is_local && Some(origin.authority()) == header(request, &HOST))
            || Url::parse(public_url).is_ok_and(|own| own.origin() == origin.origin())
    };
    if !request.headers().contains_key(ORIGIN)
        || header(request, &ORIGIN).and_then(|text| Url::parse(text).ok()).is_some_and(|origin| is_ours(&origin))
    {
        return Ok(());
    }
    Err(Error::new(ErrorCode::ForbiddenOrigin, "A web page of another origin may not call /mcp."))
}

/// Splits a tool call into the message without its arguments, and the arguments' raw text. The SDK would sort their
/// keys, round their numbers, and refuse some valid JSON.
fn split_off_arguments(message: &str) -> Option<(String, Option<RawJson>)> {
    let members = |object: &str| serde_json::from_str::<BTreeMap<String, RawJson>>(object).ok();
    let mut message = members(message)?;
    let params = message.get_mut("params")?;
    let mut rest = members(params.as_str())?;
    let arguments = rest.remove("arguments")?;
    *params = RawJson::of(&rest).ok()?;
    Some((serde_json::to_string(&message).ok()?, Some(arguments).filter(|given| given.as_str() != "null")))
}
