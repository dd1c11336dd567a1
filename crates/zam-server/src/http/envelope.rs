//! Wraps every exchange: gives it an id, and gives every error the one shape, whoever raised it.

use std::fmt;

use actix_web::body::BoxBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::header::{self, HeaderName, HeaderValue};
use actix_web::http::{Method, StatusCode};
use actix_web::middleware::Next;
use actix_web::{HttpResponse, ResponseError};
use zam_core::RequestId;
use zam_market::Error;
use zam_wire::{Detail, ErrorBody, ErrorCode};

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
    let mut response = next.call(request).await?;
    if let Some(cause) = response.response().error() {
        let error = cause.as_error::<Refusal>().map_or_else(|| Error::internal(cause), |refusal| refusal.0.clone());
        if let Some(cause) = &error.cause {
            let route = response.request().match_pattern().unwrap_or_default();
            tracing::error!(request_id = %id, route, code = error.code.as_str(), cause = ?cause, "a request failed");
        }
        let reply = error_reply(error, id, response.request());
        response = response.into_response(reply);
    }
    let (method, path, status) = (response.request().method(), response.request().path(), response.status().as_u16());
    tracing::debug!(request_id = %id, %method, path, status, "request");
    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, HeaderValue::try_from(id.to_string())?);
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    Ok(response)
}

fn error_reply(error: Error, id: RequestId, request: &actix_web::HttpRequest) -> HttpResponse {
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
