//! Bounds what clients that read slowly can make a node hold: a large reply counts against the bytes in flight until
//! it is sent, and is broken off when its time is up.

use std::time::{Duration, Instant};

use actix_web::body::{BoxBody, MessageBody, SizedStream};
use actix_web::web::Bytes;
use futures_util::stream;
use zam_market::Pass;

/// Smaller replies fit a socket's buffer.
pub(super) const LARGE_BYTES: u64 = 64 << 10;
const CHUNK_BYTES: usize = 32 << 10;
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// The connection takes a chunk only when it has sent the one before, so the pass lasts as long as the memory.
pub(super) fn metered(body: BoxBody, pass: Option<Pass>) -> BoxBody {
    let mut rest: Bytes = match body.try_into_bytes() {
        Ok(bytes) => bytes,
        Err(streamed) => return streamed,
    };
    let (length, started) = (rest.len() as u64, Instant::now());
    let chunks = std::iter::from_fn(move || {
        let _held = &pass;
        let chunk = Some(rest.split_to(CHUNK_BYTES.min(rest.len()))).filter(|chunk| !chunk.is_empty())?;
        Some(if started.elapsed() < TIME_LIMIT {
            Ok(chunk)
        } else {
            Err(std::io::Error::from(std::io::ErrorKind::TimedOut))
        })
    });
    SizedStream::new(length, stream::iter(chunks)).boxed()
}
