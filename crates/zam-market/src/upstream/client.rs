//! The three steps of an exchange: prepare, send and read.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, sleep, timeout, timeout_at};
use zam_core::{FailureCode, Timestamp, WalletId, limits};
use zam_schema::{Checker, Fault, Finding};
use zam_wire::{ErrorCode, RawJson};

use super::request::http_method;
use super::{Call, Endpoint, Exchange, Outcome, Receipt, Transport, mcp};
use crate::limits::{Bulkhead, BulkheadPermit, Reservation};
use crate::{Error, Result};

const INPUT_REFUSED: &str = "The requestBody is refused";
/// How many spilled replies may be back in memory at once, from their decoding to their commit.
const RELOADS_ON_NODE: usize = 5;
const RELOADS_PER_SELLER: usize = 2;
const MAX_WAITING_RELOADS: usize = 12_000;
/// A larger reply is decoded off the request threads.
const INLINE_BYTES: usize = 64 << 10;
const RETRY_CHECK_AFTER: Duration = Duration::from_millis(100);

pub(crate) struct Upstream {
    pub transport: Transport,
    schemas: Arc<Checker>,
    timeout: Duration,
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
    pub fn new(transport: Transport, schemas: Arc<Checker>, timeout: Duration) -> Self {
        Self {
            transport,
            schemas,
            timeout,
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

    /// Sends the call at most once, and receives the reply.
    pub async fn send(&self, call: &Call, receipt: Receipt, now: Timestamp) -> Exchange {
        let (seller, body) = (call.endpoint.seller_id, call.mapped.body.clone());
        let request = |method, body| call.request((method, body), &receipt, now, self.timeout);
        let Some(tool) = &call.endpoint.mcp_tool else {
            return self.transport.send(seller, request(http_method(call.endpoint.method), body)?).await;
        };
        // Boxed, so that the task of every other order stays small.
        Box::pin(async {
            let mut session = mcp::Session::new(&self.transport, seller, self.timeout, request);
            let exchange = match session.initialize().await {
                Ok(_) => {
                    session
                        .ask("tools/call", &mcp::tool_call(tool, &body.unwrap_or_default()), limits::REPLY_BYTES)
                        .await
                }
                Err(refusal) => *refusal,
            };
            session.close().await;
            exchange
        })
        .await
    }

    /// Decodes the reply and checks it against the output schema, within `time_left`.
    pub async fn read(&self, call: &Call, exchange: Exchange, time_left: Duration) -> (Outcome, ResultMemory) {
        let (deadline, mut memory) = (Instant::now() + time_left, ResultMemory::default());
        let (reply, body) = match exchange {
            Ok(received) => received,
            Err(failure) => return (Outcome::without_reply(&failure), memory),
        };
        let outcome = Outcome::of_status(&call.endpoint, &reply, body.bytes());
        if outcome.failure.is_some() {
            return (outcome, memory);
        }
        if body.is_on_disk() {
            memory.reload = timeout_at(deadline, self.wait_to_reload(call.endpoint.seller_id)).await.ok().flatten();
            if memory.reload.is_none() {
                return (Outcome::interrupted("the marketplace was too busy to read the reply"), memory);
            }
        }
        let is_quick = body.bytes() <= INLINE_BYTES && !body.is_on_disk();
        let endpoint = Arc::clone(&call.endpoint);
        let decode = move || {
            let (bytes, reservation) = body.into_vec()?;
            std::io::Result::Ok((outcome.with_result(&endpoint, &reply, &bytes), reservation))
        };
        let Ok(Ok((outcome, reservation))) =
            (if is_quick { Ok(decode()) } else { tokio::task::spawn_blocking(decode).await })
        else {
            return (Outcome::interrupted("the marketplace could not read the reply back"), memory);
        };
        memory.reservation = reservation;
        // The other half of the time is left for the commit.
        let time_to_check = deadline.saturating_duration_since(Instant::now()) / 2;
        (self.check_output(&call.endpoint, outcome, time_to_check).await, memory)
    }

    async fn wait_to_reload(&self, seller: WalletId) -> Option<(BulkheadPermit<WalletId>, OwnedSemaphorePermit)> {
        let mut own = self.seller_reloads.enter(seller)?;
        own.wait_for_slot().await;
        Some((own, Arc::clone(&self.node_reloads).acquire_owned().await.ok()?))
    }

    async fn check_output(&self, endpoint: &Endpoint, outcome: Outcome, time: Duration) -> Outcome {
        let (Some(schema), None) = (&endpoint.output_schema, &outcome.failure) else { return outcome };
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
        match &outcome.findings {
            None if endpoint.strict_output => Outcome::interrupted("the marketplace was too busy to check the reply"),
            Some(findings) if endpoint.strict_output && !findings.is_empty() => {
                let listed: Vec<_> = findings.iter().map(Finding::to_string).collect();
                outcome.fail(FailureCode::InvalidOutput, &endpoint.without_credentials(&listed.join("; ")))
            }
            _ => outcome,
        }
    }
}
