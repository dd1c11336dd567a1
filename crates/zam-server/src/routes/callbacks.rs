//! How a seller ends a deferred order. The token in the path is the only credential.

use actix_web::http::header::CONTENT_ENCODING;
use actix_web::post;
use futures_util::TryStreamExt;
use utoipa_actix_web::service_config::ServiceConfig;
use zam_market::{CallbackPermit, Error, Result};
use zam_wire::ErrorCode::*;
use zam_wire::{CallbackReply, JobFailure, Progress, RawJson};

use crate::http::{Reply, RequestContext};

pub(super) fn routes(config: &mut ServiceConfig<'_>) {
    config.service(complete_job).service(fail_job).service(report_progress);
}

fn permit(context: &RequestContext) -> Result<CallbackPermit> {
    context.market().authorize_callback(&context.segment::<String>("token", "callback")?)
}

/// Deliver a job's result
///
/// The URL is the call's `X-ZAM-Callback-Url`. The body may have any type, and is read like a reply, with its
/// `Content-Type`, `Content-Disposition` and `X-ZAM-Usage`. It may come before your 202. A repeat changes nothing.
#[utoipa::path(
    tag = "Callbacks",
    params(("X-ZAM-Usage" = Option<String>, Header, nullable = false, example = "seconds=12.5", description = "The units of each meter.")),
    request_body(content = RawJson, example = json!({"text": "The transcript"})),
    responses((status = 200, description = "How the order has ended.", body = CallbackReply)),
    extensions(("x-error-codes" = json!([InvalidTransition, NoRunContract]))),
)]
#[post("/v1/callbacks/{token}")]
async fn complete_job(context: RequestContext) -> Reply {
    let (permit, given) = (permit(&context)?, context.request().headers());
    if given.get(CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
        return Err(Error::new(InvalidRequest, "Send the result without a Content-Encoding.").into());
    }
    // actix-web uses another major version of the `http` crate, so the headers are copied.
    let copies = given.iter().filter_map(|(name, value)| {
        Some((http::HeaderName::try_from(name.as_str()).ok()?, http::HeaderValue::from_bytes(value.as_bytes()).ok()?))
    });
    let body = context.payload().map_err(|_| Error::invalid("", "the body was cut off"));
    context.ok(&context.market().complete_job(permit, copies.collect(), body).await?)
}

/// Give a job up
///
/// The order fails, free of charge. A repeat changes nothing.
#[utoipa::path(
    tag = "Callbacks",
    request_body = JobFailure,
    responses((status = 200, description = "The order has failed.", body = CallbackReply)),
    extensions(("x-error-codes" = json!([InvalidTransition, NoRunContract]))),
)]
#[post("/v1/callbacks/{token}/fail")]
async fn fail_job(context: RequestContext) -> Reply {
    context.ok(&context.market().fail_job(permit(&context)?, context.body().await?).await?)
}

/// Report a job's progress
///
/// The buyer reads it as the order's `progress`. A 409 tells you that the order has ended, so the work can stop.
#[utoipa::path(
    tag = "Callbacks",
    request_body = Progress,
    responses((status = 200, description = "The order is still running.", body = CallbackReply)),
    extensions(("x-error-codes" = json!([InvalidTransition, NoRunContract]))),
)]
#[post("/v1/callbacks/{token}/progress")]
async fn report_progress(context: RequestContext) -> Reply {
    context.ok(&context.market().report_progress(permit(&context)?, context.body().await?).await?)
}
