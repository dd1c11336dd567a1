//! Reads a reply's body as it is decoded, and never holds more of it than its cap.

use std::time::Duration;

use bytes::{Bytes, BytesMut};
use http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use reqwest::Response;
use tokio::time::{Instant, timeout_at};

use crate::Failure;

/// The status has settled the outcome already, so the reason is not worth a long wait.
const ERROR_BODY_WAIT: Duration = Duration::from_secs(2);
const COMPRESSIONS: [&str; 7] = ["gzip", "x-gzip", "deflate", "br", "zstd", "compress", "x-compress"];

/// The whole body, or a failure.
pub(crate) async fn whole(response: &mut Response, max_bytes: usize) -> Result<Bytes, Failure> {
    let announced_bytes = usize::try_from(response.content_length().unwrap_or(0)).unwrap_or(usize::MAX);
    if announced_bytes > max_bytes {
        return Err(Failure::TooLarge);
    }
    let mut body = BytesMut::new();
    while let Some(chunk) = response.chunk().await.map_err(|error| Failure::of_exchange(&error))? {
        if chunk.len() > max_bytes - body.len() {
            return Err(Failure::TooLarge);
        }
        body.extend_from_slice(&chunk);
    }
    if !body.is_empty() && (names_a_compression(response) || is_gzip_as_text(response, &body)) {
        return Err(Failure::Broken(
            "the reply cannot be decoded: its Content-Encoding must be exactly one of gzip, deflate, br and zstd"
                .into(),
        ));
    }
    Ok(body.freeze())
}

/// As much of the body's start as comes without trouble.
pub(crate) async fn start(response: &mut Response, max_bytes: usize, deadline: Instant) -> Bytes {
    let deadline = deadline.min(Instant::now() + ERROR_BODY_WAIT);
    let mut body = BytesMut::new();
    while body.len() < max_bytes
        && let Ok(Ok(Some(mut chunk))) = timeout_at(deadline, response.chunk()).await
    {
        chunk.truncate(max_bytes - body.len());
        body.extend_from_slice(&chunk);
    }
    body.freeze()
}

/// The decoder removes the header that it acts on. Words that name no compression, such as `utf-8`, are common
/// mistakes on plain bodies.
fn names_a_compression(response: &Response) -> bool {
    let values = response.headers().get_all(CONTENT_ENCODING).iter().filter_map(|value| value.to_str().ok());
    values
        .flat_map(|value| value.split(','))
        .any(|coding| COMPRESSIONS.iter().any(|known| coding.trim().eq_ignore_ascii_case(known)))
}

/// With two `Content-Encoding` headers the decoder undoes one compression and removes both.
fn is_gzip_as_text(response: &Response, body: &[u8]) -> bool {
    let declared = response.headers().get(CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default();
    body.starts_with(&[0x1f, 0x8b]) && (declared.starts_with("text/") || declared.contains("json"))
}
