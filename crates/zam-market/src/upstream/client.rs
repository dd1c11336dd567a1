//! The three steps of an exchange: prepare, send and read.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, sleep, timeout, timeout_at};
use zam_core::{FailureCode, Timestamp, WalletId};
use zam_outbound::{Failure, Outbound, Reply};
use zam_schema::{Checker, Fault, Finding};
use zam_wire::{ErrorCode, RawJson};

use super::outcome::header;
use super::{Call, Endpoint, Outcome, Receipt, decode, query};
use crate::limits::{Bulkhead, BulkheadPermit, MemoryBudget, Reservation, SpillBuffer};
use crate::{Error, Result};

const REPLY_MEMORY_BYTES: usize = 64 << 20;
/// How many spilled replies may be back in memory at once, from their decoding to their commit.
const RELOADS_ON_NODE: usize = 5;
const RELOADS_PER_SELLER: usize = 2;
const MAX_WAITING_RELOADS: usize = 12_000;
/// A larger reply is decoded off the request threads.
const INLINE_BYTES: usize = 64 << 10;
const RETRY_CHECK_AFTER: Duration = Duration::from_millis(100);

pub(crate) struct Upstream {
    outbound: Arc<Outbound>,
    schemas: Arc<Checker>,
    timeout: Duration,
    budget: MemoryBudget,
    node_reloads: Arc<Semaphore>,
    seller_reloads: Arc<Bulkhead<WalletId>>,
}

/// A reply that has arrived in full, with its body.
pub(crate) type Exchange = Result<(Reply, SpillBuffer), Failure>;

/// Keeps a result counted against the node's memory. Drop it once the result is stored.
#[derive(Default)]
pub(crate) struct ResultMemory {
    reservation: Option<Reservation>,
    reload: Option<(BulkheadPermit<WalletId>, OwnedSemaphorePermit)>,
}

impl Upstream {
    pub fn new(outbound: Arc<Outbound>, schemas: Arc<Checker>, timeout: Duration, spill_dir: &Path) -> Self {
        Self {
            outbound,
            schemas,
            timeout,
            budget: MemoryBudget::new(REPLY_MEMORY_BYTES, spill_dir),
            node_reloads: Arc::new(Semaphore::new(RELOADS_ON_NODE)),
            seller_reloads: Bulkhead::new(RELOADS_PER_SELLER, MAX_WAITING_RELOADS),
        }
    }

    /// Checks the input against the endpoint's schema. The cost of that counts against `buyer`.
    pub async fn prepare(&self, endpoint: &Arc<Endpoint>, buyer: WalletId, input: &RawJson) -> Result<Call> {
        let json = Bytes::from_owner(input.clone());
        let checked = self.schemas.check(buyer.0.as_u128(), endpoint.input_schema.as_ref(), json).await;
        checked.map_err(|fault| Error::from_schema(fault, ErrorCode::InvalidInput, query::SUBJECT, ""))?;
        Call::new(endpoint, input)
    }

    /// Sends the call at most once, and receives the reply.
    pub async fn send(&self, call: &Call, receipt: Receipt, now: Timestamp) -> Exchange {
        let mut body = self.budget.buffer(call.endpoint.seller_id.into());
        let reply = self.outbound.send_into(call.request(&receipt, now, self.timeout)?, &mut body).await?;
        Ok((reply, body))
    }

    /// Decodes the reply and checks it against the output schema, within `time_left`.
    pub async fn read(&self, call: &Call, exchange: Exchange, time_left: Duration) -> (Outcome, ResultMemory) {
        let (deadline, mut memory) = (Instant::now() + time_left, ResultMemory::default());
        let (reply, body) = match exchange {
            Ok(received) => received,
            Err(failure) => return (Outcome::without_reply(&failure), memory),
        };
        let mut outcome = Outcome::of_status(&call.endpoint, &reply, body.bytes());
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
        let decode = move || {
            let (bytes, reservation) = body.into_vec()?;
            std::io::Result::Ok((decode::result(header(&reply, &CONTENT_TYPE).as_deref(), &bytes), reservation))
        };
        let Ok(Ok(decoded)) = (if is_quick { Ok(decode()) } else { tokio::task::spawn_blocking(decode).await }) else {
            return (Outcome::interrupted("the marketplace could not read the reply back"), memory);
        };
        (outcome.result, memory.reservation) = decoded;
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
        let Some(schema) = &endpoint.output_schema else { return outcome };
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
