//! The middleware around every request. It assigns an id, applies the limits on load, and renders errors.

use actix_web::body::BoxBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::Method;
use actix_web::http::header::{self, HeaderName, HeaderValue};
use actix_web::middleware::Next;
use actix_web::{HttpRequest, HttpResponse, web};
use tracing::Instrument;
use zam_core::RequestId;
use zam_market::trace_context::{TRACEPARENT, continue_trace, describe_request};
use zam_market::{Error, Reservation, Tenant};

use super::error::{HttpError, error_reply};
use super::{AppState, address, body, headers, large_reply, log_failure, x402};

const SMALL_REQUEST_BYTES: usize = 8 << 10;
const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub(crate) async fn wrap_request(
    mut request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    // A HEAD request is routed as GET. The connection remembers the real method, and sends no body.
    if request.method() == Method::HEAD {
        request.head_mut().method = Method::GET;
    }
    let id = RequestId::generate();
    let state = request
        .app_data::<web::Data<AppState>>()
        .cloned()
        .ok_or_else(|| HttpError(Error::internal("the app has no state")))?;
    let span = tracing::info_span!("request", request_id = %id);
    if let Some(traceparent) = request.headers().get(TRACEPARENT).and_then(|value| value.to_str().ok()) {
        continue_trace(&span, traceparent);
    }
    let (mut response, error) = match apply_limits(&state, request.request()) {
        Ok((tenant, _reservation)) => {
            let handled = next.call(request).instrument(span.clone()).await?;
            large_reply::buffer(handled, &state.large_replies, tenant)
        }
        Err(error) => (request.into_response(HttpResponse::Ok()), Some(error)),
    };
    let to_market_error = |cause: &actix_web::Error| {
        cause.as_error::<HttpError>().map_or_else(|| Error::internal(cause), |error| error.0.clone())
    };
    let error = error.or_else(|| response.response().error().map(to_market_error));
    state.market.count_request(error.as_ref().map(|error| error.code));
    let demand = error.as_ref().and_then(|error| state.market.payment_demand(error, response.request().path()));
    if let Some(error) = error {
        log_failure(&error, id, || route(&response));
        let reply = error_reply(error, id, response.headers());
        response = response.into_response(reply);
    }
    x402::add_headers(&mut response, demand);
    let (method, status) = (response.request().method(), response.status().as_u16());
    describe_request(&span, || format!("{method} {}", route(&response)), status);
    tracing::debug!(request_id = %id, %method, route = route(&response), status, "request");
    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, HeaderValue::try_from(id.to_string())?);
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    Ok(response)
}

/// The route's pattern is logged instead of the path, since a caller may have put a secret key in place of an id.
fn route(response: &ServiceResponse) -> String {
    response.request().match_pattern().unwrap_or_default()
}

/// Applies the rate limits, and reserves memory for a large body before any of it is read.
fn apply_limits(state: &AppState, request: &HttpRequest) -> Result<(Tenant, Option<Reservation>), Error> {
    let address = address::client(request, &state.trusted_proxies);
    if matches!(request.path(), "/healthz" | "/readyz") {
        return Ok((address.into(), None));
    }
    let tenant = state.market.check_rate_limit(headers::credential(request.headers()), address)?;
    let bytes = body::max_bytes(request, state);
    Ok((tenant, (bytes > SMALL_REQUEST_BYTES).then(|| state.large_requests.reserve(tenant, bytes)).transpose()?))
}
