//! Reads a request's body, within its limits of size and time.

use std::io::Read;
use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use actix_web::http::header::{CONTENT_ENCODING, CONTENT_LENGTH, TRANSFER_ENCODING};
use actix_web::web::{Bytes, BytesMut};
use flate2::read::MultiGzDecoder;
use futures_util::StreamExt;
use zam_core::limits::{DOCUMENT_REQUEST_BYTES, REQUEST_BYTES};
use zam_market::{Error, Result};
use zam_wire::ErrorCode;

use super::AppState;

const TIME_LIMIT: Duration = Duration::from_secs(30);

fn size_limit(request: &HttpRequest, state: &AppState) -> usize {
    match request.path() {
        // A request about a source may hold its document.
        path if path.starts_with("/v1/sources") => DOCUMENT_REQUEST_BYTES,
        path if path == "/v1/orders"
            || path.starts_with("/mcp")
            || (path.starts_with("/v1/providers/") && path.ends_with("/test")) =>
        {
            state.max_order_bytes
        }
        _ => REQUEST_BYTES,
    }
}

/// Returns the most memory that reading this request's body can take.
pub(super) fn max_bytes(request: &HttpRequest, state: &AppState) -> usize {
    let limit = size_limit(request, state);
    if is_gzipped(request) {
        return limit;
    }
    let unannounced = || if request.headers().contains_key(TRANSFER_ENCODING) { limit } else { 0 };
    declared_length(request).filter(|length| *length <= limit).unwrap_or_else(unannounced)
}

fn is_gzipped(request: &HttpRequest) -> bool {
    let encoding = request.headers().get(CONTENT_ENCODING).map(|name| name.as_bytes().trim_ascii());
    encoding.is_some_and(|name| name.eq_ignore_ascii_case(b"gzip") || name.eq_ignore_ascii_case(b"x-gzip"))
}

fn declared_length(request: &HttpRequest) -> Option<usize> {
    request.headers().get(CONTENT_LENGTH)?.to_str().ok()?.parse().ok()
}

pub(super) async fn read(request: &HttpRequest, state: &AppState, mut payload: Payload) -> Result<BytesMut> {
    let limit = size_limit(request, state);
    let too_large = || {
        Error::new(
            ErrorCode::PayloadTooLarge,
            format!(
                "A request may be at most {} MiB. Send less.",
                (limit as f64 / 1_048_576.0 * 100.0).floor() / 100.0
            ),
        )
    };
    if declared_length(request).is_some_and(|length| length > limit) {
        return Err(too_large());
    }
    let reading = async {
        let mut body = BytesMut::new();
        while let Some(chunk) = payload.next().await {
            let chunk = chunk.map_err(|_| Error::invalid("", "the body was cut off"))?;
            if body.len() + chunk.len() > limit {
                return Err(too_large());
            }
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    };
    let too_slow = |_| Error::new(ErrorCode::RequestTimeout, "The body must arrive within 30 seconds.");
    let body = tokio::time::timeout(TIME_LIMIT, reading).await.map_err(too_slow)??;
    if body.is_empty() || !is_gzipped(request) {
        return Ok(body);
    }
    let mut decoded = Vec::new();
    let decoding = MultiGzDecoder::new(&*body).take(limit as u64 + 1).read_to_end(&mut decoded);
    decoding.map_err(|error| Error::invalid("", format!("the body is not gzip, as Content-Encoding says: {error}")))?;
    if decoded.len() > limit { Err(too_large()) } else { Ok(Bytes::from(decoded).into()) }
}
