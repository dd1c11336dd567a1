//! Turns a use case's error into the JSON error response that every route shares.

use std::fmt;

use actix_web::http::StatusCode;
use actix_web::http::header::{self, HeaderMap};
use actix_web::{HttpResponse, ResponseError};
use zam_core::RequestId;
use zam_market::Error;
use zam_wire::{Detail, ErrorBody, ErrorCode};

pub(crate) type Reply = Result<actix_web::HttpResponse, HttpError>;

/// An error that a handler returns. Its response has no body until the middleware, which has the request id, adds one.
#[derive(Debug)]
pub(crate) struct HttpError(pub Error);

impl From<Error> for HttpError {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<Detail> for HttpError {
    fn from(detail: Detail) -> Self {
        Self(detail.into())
    }
}

impl fmt::Display for HttpError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl ResponseError for HttpError {
    fn error_response(&self) -> HttpResponse {
        HttpResponse::new(status(self.0.code))
    }
}

pub(crate) fn wrong_method(allowed: &str) -> Reply {
    let error = Error::new(ErrorCode::MethodNotAllowed, format!("This route takes {allowed}."));
    let mut response = HttpResponse::from_error(HttpError(error));
    response.headers_mut().insert(header::ALLOW, allowed.try_into().map_err(Error::internal)?);
    Ok(response)
}

/// `headers` are those that the handler has set.
pub(super) fn error_reply(error: Error, id: RequestId, headers: &HeaderMap) -> HttpResponse {
    let mut reply = HttpResponse::build(status(error.code));
    let explaining = if error.code == ErrorCode::RangeNotSatisfiable { header::CONTENT_RANGE } else { header::ALLOW };
    if let Some(value) = headers.get(&explaining) {
        reply.insert_header((explaining, value.clone()));
    }
    match error.code.status() {
        401 => reply.insert_header((header::WWW_AUTHENTICATE, "Bearer")),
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
