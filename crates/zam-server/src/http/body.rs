//! Reads a request's body, within its limits of size and time.

use std::time::Duration;

use actix_web::HttpRequest;
use actix_web::dev::Payload;
use actix_web::http::header::{CONTENT_LENGTH, TRANSFER_ENCODING};
use actix_web::web::BytesMut;
use futures_util::StreamExt;
use zam_core::limits::REQUEST_BYTES;
use zam_market::{Error, Result};
use zam_wire::ErrorCode;

const TIME_LIMIT: Duration = Duration::from_secs(30);

/// Returns the most memory that reading this request's body can take.
pub(super) fn max_bytes(request: &HttpRequest) -> usize {
    let unannounced = || if request.headers().contains_key(TRANSFER_ENCODING) { REQUEST_BYTES } else { 0 };
    declared_length(request).filter(|length| *length <= REQUEST_BYTES).unwrap_or_else(unannounced)
}

fn declared_length(request: &HttpRequest) -> Option<usize> {
    request.headers().get(CONTENT_LENGTH)?.to_str().ok()?.parse().ok()
}

pub(super) async fn read(request: &HttpRequest, mut payload: Payload) -> Result<BytesMut> {
    let too_large = || Error::new(ErrorCode::PayloadTooLarge, "A request may be at most 1 MiB. Send less.");
    if declared_length(request).is_some_and(|length| length > REQUEST_BYTES) {
        return Err(too_large());
    }
    let reading = async {
        let mut body = BytesMut::new();
        while let Some(chunk) = payload.next().await {
            let chunk = chunk.map_err(|_| Error::invalid("", "the body was cut off"))?;
            if body.len() + chunk.len() > REQUEST_BYTES {
                return Err(too_large());
            }
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    };
    let too_slow = |_| Error::new(ErrorCode::RequestTimeout, "The body must arrive within 30 seconds.");
    tokio::time::timeout(TIME_LIMIT, reading).await.map_err(too_slow)?
}
