//! Records a seller's stream of server-sent events or of JSON lines, chunk by chunk.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use http::header::CONTENT_TYPE;
use sse_core::{SseDecoder, SseEvent};
use tokio::time::{Instant, timeout};
use zam_core::limits;
use zam_outbound::{Body, Failure, Reply};

use super::credentials::LEAK;
use super::{ChunkLog, Endpoint, Payload};
use crate::limits::{ConcurrencyLimiter, Reservation};

/// A shorter event that has not ended yet is not counted, since the limit on open orders bounds their number.
const FREE_BYTES: usize = 16 << 10;

/// Splits the bytes of a stream into the data of its events.
pub(super) enum Framing {
    /// With whether the last event was named `error`.
    Events(SseDecoder, bool),
    /// With the line that has not ended yet.
    Lines(Vec<u8>),
}

impl Framing {
    /// None if the reply is no stream.
    pub fn of(reply: &Reply) -> Option<Self> {
        let declared: mime::Mime = reply.headers.get(CONTENT_TYPE)?.to_str().ok()?.parse().ok()?;
        match declared.subtype().as_str().trim_start_matches("x-") {
            "event-stream" => {
                Some(Self::Events(SseDecoder::with_limit(NonZeroUsize::new(limits::REPLY_BYTES)?), false))
            }
            "ndjson" | "jsonl" | "jsonlines" | "json-lines" | "stream" => Some(Self::Lines(Vec::new())),
            _ => None,
        }
    }

    fn split(&mut self, mut bytes: &[u8]) -> Result<Vec<String>, Failure> {
        let mut events = Vec::new();
        match self {
            Self::Events(decoder, is_error) => {
                while let Some(event) = decoder.next(&mut bytes) {
                    if let SseEvent::Message(message) = event.map_err(|_| Failure::TooLarge)? {
                        *is_error = message.event == "error";
                        events.push(message.data);
                    }
                }
            }
            Self::Lines(line) => {
                for piece in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
                    line.extend(piece);
                    if matches!(piece.last(), Some(b'\n' | b'\r')) {
                        let text = String::from_utf8_lossy(&std::mem::take(line))
                            .trim_matches(['\r', '\n', '\u{feff}'])
                            .to_owned();
                        events.extend(Some(text).filter(|text| !text.trim().is_empty()));
                    }
                }
                if line.len() > limits::REPLY_BYTES {
                    return Err(Failure::TooLarge);
                }
            }
        }
        Ok(events)
    }

    /// A last line needs no line end. An event without its blank line is dropped, as the standard says.
    fn end(&mut self) -> Result<Vec<String>, Failure> {
        if matches!(self, Self::Lines(_)) { self.split(b"\n") } else { Ok(Vec::new()) }
    }
}

pub(super) struct Recorder<'a> {
    pub endpoint: &'a Endpoint,
    pub log: Arc<ChunkLog>,
    pub max_bytes: usize,
    /// How long the seller may send nothing.
    pub silence: Duration,
    /// How long the whole stream may take.
    pub time_limit: Duration,
    pub partial_events: &'a Arc<ConcurrencyLimiter>,
}

impl Recorder<'_> {
    pub async fn record(self, mut body: Body, mut framing: Framing) -> Result<Payload, Failure> {
        let (mut last_chunk_at, mut partial) = (None, (0, None));
        // With a short time limit, a stream that hangs would otherwise never count as silent.
        let flowing = self.silence.min(self.time_limit / 2);
        let recorded = |truncated| Ok(Payload::Chunks { log: Arc::clone(&self.log), truncated });
        loop {
            let mut bytes = Vec::new();
            let goes_on =
                match timeout(self.silence, body.copy_chunk(&mut bytes)).await.map_err(|_| Failure::Timeout)? {
                    // At our own limit, the buyer has read what came. Bytes that make no events are no flowing stream.
                    Err(Failure::Timeout) if last_chunk_at.is_some_and(|time: Instant| time.elapsed() < flowing) => {
                        return recorded(true);
                    }
                    copied => copied?,
                };
            let events = if goes_on { framing.split(&bytes) } else { framing.end() }?;
            partial = if events.is_empty() { self.reserve_memory(partial, bytes.len())? } else { (0, None) };
            for data in events {
                if self.endpoint.guard.finds_secret_in(data.as_bytes()) {
                    return Ok(Payload::Refused(LEAK));
                }
                if !self.log.push(&data, self.max_bytes).map_err(|error| Failure::NotStored(error.to_string()))? {
                    return if self.log.count() == 0 { Err(Failure::TooLarge) } else { recorded(true) };
                }
                // A node that was stalled reads old chunks late, and they do not show that the stream still flows.
                if !body.is_overdue() {
                    last_chunk_at = Some(Instant::now());
                }
            }
            if !goes_on {
                return match framing {
                    _ if self.log.count() == 0 => Ok(Payload::Refused("the stream ended without an event")),
                    Framing::Events(_, true) => Ok(Payload::Refused("the stream ended with an event named error")),
                    _ => recorded(false),
                };
            }
        }
    }

    /// Counts the bytes since the last event against the node's memory.
    fn reserve_memory(
        &self,
        (bytes, reservation): (usize, Option<Reservation>),
        more: usize,
    ) -> Result<(usize, Option<Reservation>), Failure> {
        drop(reservation);
        let bytes = bytes + more;
        if bytes > 2 * limits::REPLY_BYTES {
            return Err(Failure::TooLarge);
        }
        let reserved =
            (bytes > FREE_BYTES).then(|| self.partial_events.reserve(self.endpoint.seller_id, bytes)).transpose();
        Ok((bytes, reserved.map_err(|error| Failure::NotStored(error.to_string()))?))
    }
}
