//! Hands a request to the SDK's HTTP service, once it has passed the same size limit and key check as any other.

use std::collections::BTreeMap;
use std::sync::Arc;

use actix_web::http::StatusCode;
use actix_web::http::header::{HOST, ORIGIN};
use actix_web::{HttpRequest, HttpResponse, web};
use http_body_util::{BodyExt, Full};
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::{StreamableHttpServerConfig, StreamableHttpService};
use url::Url;
use zam_market::Error;
use zam_market::oauth::{MCP_PATHS, is_loopback};
use zam_wire::{ErrorCode, RawJson, lenient};

use super::context::ToolContext;
use super::sign_in::{self, Envelope};
use crate::http::{Reply, RequestContext, wrong_method};

const EVENTS: &str = "text/event-stream";

pub(crate) fn serve(config: &mut web::ServiceConfig) {
    for path in MCP_PATHS.into_iter().flat_map(|path| [path.to_owned(), format!("{path}/")]) {
        config.route(&path, web::post().to(handle_message)).route(&path, web::get().to(refuse_stream));
    }
}

/// There is no stream to listen to without a session. But some hosts ask for one first, to learn whether to sign in.
async fn refuse_stream(context: RequestContext) -> Reply {
    if context.market().rules().oauth
        && let Some(refusal) = sign_in::refusal(&context, &Envelope::default()).await?
    {
        return Ok(refusal);
    }
    wrong_method("POST")
}

async fn handle_message(context: RequestContext) -> Reply {
    let request = context.request();
    if !request.headers().get(ORIGIN).is_some_and(|origin| context.state().cors_origins.allows(origin)) {
        check_origin(request, context.public_url())?;
    }
    let body = context.bytes().await?;
    let read = lenient::json_text(&body)
        .map(|whole| split_off_arguments(whole.get()).unwrap_or_else(|| (whole.get().to_owned(), None)));
    let envelope = read.as_ref().ok().and_then(|(text, _)| serde_json::from_str(text).ok()).unwrap_or_default();
    if let Some(refusal) = sign_in::refusal(&context, &envelope).await? {
        return Ok(refusal);
    }
    let (text, arguments) = read?;
    let tools = ToolContext {
        market: Arc::clone(context.market()),
        credential: context.credential().map(Into::into),
        address: context.address(),
        base_url: context.base_url(),
        arguments,
        takes_events: context.header("accept").is_some_and(|types| types.contains(EVENTS)),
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
    // The SDK turns to a stream once a tool has reported progress.
    if head.headers.get("content-type").is_some_and(|kind| kind == EVENTS) {
        return Ok(reply.insert_header(("x-accel-buffering", "no")).streaming(body.into_data_stream()));
    }
    Ok(reply.body(body.collect().await.map_err(Error::internal)?.to_bytes()))
}

fn header<'a>(request: &'a HttpRequest, name: &actix_web::http::header::HeaderName) -> Option<&'a str> {
    request.headers().get(name)?.to_str().ok()
}

/// Only our own pages may call from a browser. `Host` alone proves nothing, since DNS rebinding controls it too.
fn check_origin(request: &HttpRequest, public_url: &str) -> Result<(), Error> {
    let is_ours = |origin: &Url| {
        (is_loopback(origin) && Some(origin.authority()) == header(request, &HOST))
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
