//! Wraps every exchange: gives it an id, holds it to the limits on load, and gives every error the one shape.

use std::fmt;

use actix_web::body::BoxBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::header::{self, HeaderName, HeaderValue};
use actix_web::http::{Method, StatusCode};
use actix_web::middleware::Next;
use actix_web::{HttpRequest, HttpResponse, ResponseError, web};
use tracing::Instrument;
use zam_core::RequestId;
use zam_market::{Error, Reservation, Tenant};
use zam_wire::{Detail, ErrorBody, ErrorCode};

use super::{Site, address, body, headers, large_reply, log_failure};

const SMALL_REQUEST_BYTES: usize = 8 << 10;
const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// An error on its way to [`envelope`], which writes its body.
#[derive(Debug)]
pub(crate) struct Refusal(pub Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Detail> for Refusal {
    fn from(detail: Detail) -> Self {
        Self(detail.into())
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl ResponseError for Refusal {
    fn error_response(&self) -> HttpResponse {
        HttpResponse::new(status(self.0.code))
    }
}

pub(crate) async fn envelope(mut request: ServiceRequest, next: Next<BoxBody>) -> actix_web::Result<ServiceResponse> {
    // The connection remembers that it was HEAD, and sends no body.
    if request.method() == Method::HEAD {
        request.head_mut().method = Method::GET;
    }
    let id = RequestId::generate();
    let site = request
        .app_data::<web::Data<Site>>()
        .cloned()
        .ok_or_else(|| Refusal(Error::internal("the app has no site")))?;
    let (mut response, error) = match admit(&site, request.request()) {
        Ok((tenant, _reservation)) => {
            let handled = next.call(request).instrument(tracing::info_span!("request", request_id = %id)).await?;
            large_reply::buffer(handled, &site.large_replies, tenant)
        }
        Err(refusal) => (request.into_response(HttpResponse::Ok()), Some(refusal)),
    };
    let as_ours = |cause: &actix_web::Error| {
        cause.as_error::<Refusal>().map_or_else(|| Error::internal(cause), |refusal| refusal.0.clone())
    };
    let error = error.or_else(|| response.response().error().map(as_ours));
    site.market.count_request(error.as_ref().map(|error| error.code));
    if let Some(error) = error {
        log_failure(&error, id, || route(&response));
        let reply = error_reply(error, id, response.request());
        response = response.into_response(reply);
    }
    let (method, status) = (response.request().method(), response.status().as_u16());
    tracing::debug!(request_id = %id, %method, route = route(&response), status, "request");
    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, HeaderValue::try_from(id.to_string())?);
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    Ok(response)
}

/// What is logged in the path's place, where a caller may have put a key for its id.
fn route(response: &ServiceResponse) -> String {
    response.request().match_pattern().unwrap_or_default()
}

/// Applies the rate limits, and takes room for a large body before any of it is read.
fn admit(site: &Site, request: &HttpRequest) -> Result<(Tenant, Option<Reservation>), Error> {
    let address = address::client(request, &site.trusted_proxies);
    if matches!(request.path(), "/healthz" | "/readyz") {
        return Ok((address.into(), None));
    }
    let tenant = site.market.check_rate_limit(headers::credential(request.headers()), address)?;
    let bytes = body::most_bytes(request);
    Ok((tenant, (bytes > SMALL_REQUEST_BYTES).then(|| site.large_requests.reserve(tenant, bytes)).transpose()?))
}

fn error_reply(error: Error, id: RequestId, request: &HttpRequest) -> HttpResponse {
    let mut reply = HttpResponse::build(status(error.code));
    match error.code.status() {
        401 => reply.insert_header((header::WWW_AUTHENTICATE, "Bearer")),
        405 => reply.insert_header((header::ALLOW, super::no_route::allowed_methods(request.path()))),
        429 | 503 => {
            let seconds = error.retry_after.unwrap_or_default().as_millis().div_ceil(1000).max(1);
            reply.insert_header((header::RETRY_AFTER, seconds.to_string()))
        }
        _ => &mut reply,
    };
    reply.json(error_body(error, id))
}

pub(crate) fn error_body(error: Error, request_id: RequestId) -> ErrorBody {
    ErrorBody {
        error: status(error.code).canonical_reason().unwrap_or_default().to_owned(),
        message: error.message,
        code: error.code.as_str().to_owned(),
        request_id,
        details: error.details,
        order_id: error.order_id,
    }
}

fn status(code: ErrorCode) -> StatusCode {
    StatusCode::from_u16(code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}
