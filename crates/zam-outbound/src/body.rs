//! Reads a reply's body as it is decoded, and never holds more of it than its cap.

use std::io::Write;
use std::time::Duration;

use bytes::{Bytes, BytesMut};
use flate2::write::MultiGzDecoder;
use http::header::CONTENT_ENCODING;
use reqwest::Response;
use tokio::time::{Instant, timeout_at};

use crate::failure::Failure;

/// The status has settled the outcome already, so the reason is not worth a long wait.
const ERROR_BODY_WAIT: Duration = Duration::from_secs(2);
const COMPRESSIONS: [&str; 7] = ["gzip", "x-gzip", "deflate", "br", "zstd", "compress", "x-compress"];
/// Gzip grows at most about a thousandfold, so one step gives at most 256 KiB.
const GZIP_STEP_BYTES: usize = 256;

/// The body of a successful reply, still to be read.
pub struct Body {
    decoded: Decoded,
    bytes_left: usize,
    deadline: Instant,
}

impl Body {
    pub(crate) fn new(response: Response, max_bytes: usize, deadline: Instant) -> Result<Self, Failure> {
        if usize::try_from(response.content_length().unwrap_or(0)).unwrap_or(usize::MAX) > max_bytes {
            return Err(Failure::TooLarge);
        }
        Ok(Self { decoded: Decoded::new(response), bytes_left: max_bytes, deadline })
    }

    /// A piece that has already arrived is still given after the deadline.
    pub fn is_overdue(&self) -> bool {
        Instant::now() > self.deadline
    }

    /// Writes the next piece to `target`, or gives false at the end. Cancelling it loses nothing.
    pub async fn copy_chunk(&mut self, target: &mut impl Write) -> Result<bool, Failure> {
        let chunk = timeout_at(self.deadline, self.decoded.chunk()).await.map_err(|_| Failure::Timeout)??;
        let Some(chunk) = chunk else { return Ok(false) };
        self.bytes_left = self.bytes_left.checked_sub(chunk.len()).ok_or(Failure::TooLarge)?;
        target.write_all(&chunk).map(|()| true).map_err(|error| Failure::NotStored(error.to_string()))
    }
}

/// As much of the body's start as comes without trouble.
pub(crate) async fn start(response: Response, max_bytes: usize, deadline: Instant) -> Bytes {
    let deadline = deadline.min(Instant::now() + ERROR_BODY_WAIT);
    let (mut decoded, mut body) = (Decoded::new(response), BytesMut::new());
    while body.len() < max_bytes
        && let Ok(Ok(Some(mut chunk))) = timeout_at(deadline, decoded.chunk()).await
    {
        chunk.truncate(max_bytes - body.len());
        body.extend_from_slice(&chunk);
    }
    body.freeze()
}

/// A body without its compression. reqwest undoes all but gzip, where it would drop every member after the first.
struct Decoded {
    response: Response,
    /// Those that reqwest has left. Words that name none, such as `utf-8`, are common mistakes on plain bodies.
    compressions: Vec<&'static str>,
    gzip: Option<Box<MultiGzDecoder<Vec<u8>>>>,
    unread: Bytes,
}

impl Decoded {
    fn new(response: Response) -> Self {
        let values = response.headers().get_all(CONTENT_ENCODING).iter().filter_map(|value| value.to_str().ok());
        let known = |name: &str| COMPRESSIONS.into_iter().find(|known| name.trim().eq_ignore_ascii_case(known));
        let compressions = values.flat_map(|value| value.split(',')).filter_map(known).collect();
        Self { response, compressions, gzip: None, unread: Bytes::new() }
    }

    async fn chunk(&mut self) -> Result<Option<Bytes>, Failure> {
        let broken = |error| Failure::Broken(format!("the reply was cut off or cannot be decoded: {error}"));
        while self.unread.is_empty() {
            match self.response.chunk().await.map_err(|error| Failure::of_exchange(&error))? {
                Some(chunk) => self.unread = chunk,
                None => return self.gzip.take().map(|gzip| gzip.finish().map(Bytes::from)).transpose().map_err(broken),
            }
        }
        match self.compressions.as_slice() {
            [] => Ok(Some(std::mem::take(&mut self.unread))),
            ["gzip" | "x-gzip"] => {
                tokio::task::consume_budget().await;
                let gzip = self.gzip.get_or_insert_with(|| Box::new(MultiGzDecoder::new(Vec::new())));
                gzip.write_all(&self.unread.split_to(GZIP_STEP_BYTES.min(self.unread.len()))).map_err(broken)?;
                Ok(Some(std::mem::take(gzip.get_mut()).into()))
            }
            _ => Err(Failure::Broken("the reply's Content-Encoding must be one of gzip, deflate, br and zstd".into())),
        }
    }
}
