//! The three steps of an exchange: prepare, send and read.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, sleep, timeout, timeout_at};
use zam_core::{DeliveryMode, FailureCode, OrderId, WalletId, limits};
use zam_outbound::{Failure, Request};
use zam_schema::{Checker, Fault, Finding};
use zam_wire::{ErrorCode, Metering, RawJson};

use super::receive::Receiver;
use super::request::http_method;
use super::stream::{Framing, Recorder};
use super::{Call, ChunkLog, Endpoint, Outcome, Payload, Receipt, Received, Transport, mcp};
use crate::limits::{Bulkhead, BulkheadPermit, ConcurrencyLimiter, Load, Reservation};
use crate::{Error, Result, Rules};

/// Events of streams that have not ended yet. A seller gets a quarter.
const PARTIAL_EVENTS: Load = Load { items: 4096, bytes: 128 << 20 };
/// Of a stream's bytes, with their framing and comments.
const STREAM_BYTES: usize = 16 * limits::REPLY_BYTES;
const INPUT_REFUSED: &str = "The requestBody is refused";
/// How many spilled replies may be back in memory at once, from their decoding to their commit.
const RELOADS_ON_NODE: usize = 5;
const RELOADS_PER_SELLER: usize = 2;
const MAX_WAITING_RELOADS: usize = 12_000;
/// A larger reply is decoded off the request threads.
const INLINE_BYTES: usize = 256 << 10;
const RETRY_CHECK_AFTER: Duration = Duration::from_millis(100);

pub(crate) struct Upstream {
    pub transport: Transport,
    schemas: Arc<Checker>,
    pub(super) timeout: Duration,
    max_result_bytes: usize,
    partial_events: Arc<ConcurrencyLimiter>,
    node_reloads: Arc<Semaphore>,
    seller_reloads: Arc<Bulkhead<WalletId>>,
}

/// Keeps a result counted against the node's memory. Drop it once the result is stored.
#[derive(Default)]
pub(crate) struct ResultMemory {
    reservation: Option<Reservation>,
    reload: Option<(BulkheadPermit<WalletId>, OwnedSemaphorePermit)>,
}

impl Upstream {
    pub fn new(transport: Transport, schemas: Arc<Checker>, rules: &Rules) -> Self {
        Self {
            transport,
            schemas,
            timeout: rules.seller_timeout,
            max_result_bytes: rules.max_result_bytes,
            partial_events: ConcurrencyLimiter::new("long events under way", PARTIAL_EVENTS, 4),
            node_reloads: Arc::new(Semaphore::new(RELOADS_ON_NODE)),
            seller_reloads: Bulkhead::new(RELOADS_PER_SELLER, MAX_WAITING_RELOADS),
        }
    }

    /// Checks the input against the endpoint's schema. The cost of that counts against `buyer`.
    pub async fn prepare(&self, endpoint: &Arc<Endpoint>, buyer: WalletId, input: &RawJson) -> Result<Call> {
        let json = Bytes::from_owner(input.clone());
        let checked = self.schemas.check(buyer.0.as_u128(), endpoint.input_schema.as_ref(), json).await;
        checked.map_err(|fault| Error::from_schema(fault, ErrorCode::InvalidInput, INPUT_REFUSED, ""))?;
        Call::new(endpoint, input)
            .map_err(|detail| Error::with_details(ErrorCode::InvalidInput, INPUT_REFUSED, vec![detail]))
    }

    /// How long the exchange may take. For a deferred order, that is until its 202.
    pub fn call_time(&self, endpoint: &Endpoint) -> Duration {
        match (endpoint.delivery, endpoint.timeout) {
            (DeliveryMode::Deferred, Some(timeout)) => timeout.min(self.timeout),
            (DeliveryMode::Stream, None) => limits::CALL_TIME,
            (_, timeout) => timeout.unwrap_or(self.timeout),
        }
    }

    pub fn receiver<'a>(&'a self, endpoint: &'a Endpoint, order: OrderId, accepts_large: bool) -> Receiver<'a> {
        // A blob is not checked against a schema, so a listing that promises that check has none.
        let is_strict = endpoint.strict_output && endpoint.output_schema.is_some();
        let most = if accepts_large && !is_strict && self.transport.blobs.is_some() {
            self.max_result_bytes
        } else {
            limits::REPLY_BYTES
        };
        Receiver::new(
            &self.transport,
            endpoint,
            order,
            endpoint.max_result_bytes.unwrap_or(limits::REPLY_BYTES).min(most),
        )
    }

    /// Sends the call at most once, and receives the reply. A stream's chunks go to `log` as they come.
    pub async fn send(&self, call: &Call, receipt: Receipt, log: Option<Arc<ChunkLog>>) -> Received {
        let (endpoint, time) = (&*call.endpoint, self.call_time(&call.endpoint));
        let receiver = self.receiver(endpoint, receipt.order_id, receipt.accepts_large_result);
        // The other kinds of call are boxed, so that the task of a plain order stays small.
        if let Some(tool) = &endpoint.mcp_tool {
            return Box::pin(self.call_tool(call, tool, &receipt, receiver.max_bytes.min(limits::REPLY_BYTES))).await;
        }
        let request = call.request(http_method(endpoint.method), call.mapped.body.clone(), &receipt, time)?;
        if let Some(log) = log {
            return Box::pin(self.stream(endpoint, request, receiver, log)).await;
        }
        let max_reply_bytes = receiver.max_bytes.max(limits::REPLY_BYTES);
        let (reply, body) = self.transport.outbound.open(Request { max_reply_bytes, ..request }).await?;
        // The body of a job's 202 is no result, so the result's limit is not for it.
        let is_job = endpoint.delivery == DeliveryMode::Deferred && reply.status == http::StatusCode::ACCEPTED;
        receiver.read_all(reply, body.filter(|_| !is_job)).await
    }

    async fn call_tool(&self, call: &Call, tool: &str, receipt: &Receipt, max_bytes: usize) -> Received {
        let time = self.call_time(&call.endpoint);
        let request = |method, body| call.request(method, body, receipt, time);
        let mut session = mcp::Session::new(&self.transport, call.endpoint.seller_id, time, request);
        let exchange = match session.initialize().await {
            Ok(_) => {
                session
                    .ask(
                        "tools/call",
                        &mcp::tool_call(tool, call.mapped.body.as_deref().unwrap_or_default()),
                        max_bytes,
                    )
                    .await
            }
            Err(refusal) => *refusal,
        };
        session.close().await;
        exchange.map(|(reply, body)| (reply, Payload::Whole(body)))
    }

    /// A seller that does not stream this time gives a plain reply.
    async fn stream(
        &self,
        endpoint: &Endpoint,
        request: Request,
        receiver: Receiver<'_>,
        log: Arc<ChunkLog>,
    ) -> Received {
        let opening =
            self.transport.outbound.open(Request { max_reply_bytes: receiver.max_bytes.max(STREAM_BYTES), ..request });
        let (reply, body) = timeout(self.timeout, opening).await.map_err(|_| Failure::Timeout)??;
        match (Framing::of(&reply), body) {
            (Some(framing), Some(body)) => {
                log.start(self.transport.budget.buffer(endpoint.seller_id.into()));
                let max_bytes = receiver.max_bytes.min(limits::REPLY_BYTES);
                let recorder = Recorder {
                    endpoint,
                    log,
                    max_bytes,
                    silence: self.timeout,
                    time_limit: self.call_time(endpoint),
                    partial_events: &self.partial_events,
                };
                Ok((reply, recorder.record(body, framing).await?))
            }
            (_, body) => receiver.read_all(reply, body).await,
        }
    }

    /// Decodes the reply, reads its meters and checks it against the output schema, within `time_left`.
    pub async fn read(
        &self,
        endpoint: &Arc<Endpoint>,
        metering: Option<Metering>,
        received: Received,
        time_left: Duration,
    ) -> (Outcome, ResultMemory) {
        let (deadline, mut memory) = (Instant::now() + time_left, ResultMemory::default());
        let (reply, payload) = match received {
            Ok(received) => received,
            Err(failure) => return (Outcome::without_reply(&failure), memory),
        };
        let (bytes, is_on_disk) = match &payload {
            Payload::Whole(body) => (body.bytes(), body.is_on_disk()),
            Payload::Chunks { log, .. } => log.size(),
            Payload::Blob { bytes, .. } => (*bytes, false),
            Payload::Refused(_) => (0, false),
        };
        let outcome = Outcome::of_status(endpoint, &reply, bytes);
        if outcome.failure.is_some() {
            return (outcome, memory);
        }
        if is_on_disk {
            memory.reload = timeout_at(deadline, self.wait_to_reload(endpoint.seller_id)).await.ok().flatten();
            if memory.reload.is_none() {
                return (Outcome::interrupted("the marketplace was too busy to read the reply"), memory);
            }
        }
        let shared = Arc::clone(endpoint);
        let decode = move || outcome.with_payload(&shared, metering.as_ref(), &reply, payload);
        let is_quick = bytes <= INLINE_BYTES && !is_on_disk;
        let Ok(Ok((outcome, reservation))) =
            (if is_quick { Ok(decode()) } else { tokio::task::spawn_blocking(decode).await })
        else {
            return (Outcome::interrupted("the marketplace could not read the reply back"), memory);
        };
        memory.reservation = reservation;
        // The other half of the time is left for the commit.
        let time_to_check = deadline.saturating_duration_since(Instant::now()) / 2;
        (self.check_output(endpoint, outcome, time_to_check).await, memory)
    }

    async fn wait_to_reload(&self, seller: WalletId) -> Option<(BulkheadPermit<WalletId>, OwnedSemaphorePermit)> {
        let mut own = self.seller_reloads.enter(seller)?;
        own.wait_for_slot().await;
        Some((own, Arc::clone(&self.node_reloads).acquire_owned().await.ok()?))
    }

    async fn check_output(&self, endpoint: &Endpoint, outcome: Outcome, time: Duration) -> Outcome {
        let (Some(schema), None, None) = (&endpoint.output_schema, &outcome.failure, outcome.blob) else {
            return outcome;
        };
        let json = outcome.result.clone().map_or(Bytes::from_static(b"null"), |(_, json)| Bytes::from_owner(json));
        let check = async {
            loop {
                match self.schemas.check(endpoint.seller_id.0.as_u128(), Some(schema), json.clone()).await {
                    Ok(()) => return Vec::new(),
                    Err(Fault::Refused(findings)) => return findings,
                    Err(Fault::TooCostly) => {
                        let message = "the reply could not be checked within the limits".to_owned();
                        return vec![Finding { path: String::new(), message }];
                    }
                    Err(Fault::Busy | Fault::Broken(_)) => sleep(RETRY_CHECK_AFTER).await,
                }
            }
        };
        // Our own overload says nothing about the reply, so it never makes the reply invalid.
        let outcome = Outcome { findings: timeout(time, check).await.ok(), ..outcome };
        // The buyer has already read a stream, so no check can fail it.
        let is_strict = endpoint.strict_output && !outcome.has_chunks;
        match &outcome.findings {
            None if is_strict => Outcome::interrupted("the marketplace was too busy to check the reply"),
            Some(findings) if is_strict && !findings.is_empty() => {
                let listed: Vec<_> = findings.iter().map(Finding::to_string).collect();
                outcome.fail(FailureCode::InvalidOutput, &endpoint.without_credentials(&listed.join("; ")))
            }
            _ => outcome,
        }
    }
}
