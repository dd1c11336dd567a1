//! What a seller sends to a deferred order's callback URL: its result, a failure, or its progress.

use std::io::Write;
use std::pin::pin;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::{Stream, StreamExt};
use http::{HeaderMap, StatusCode};
use tokio::time::timeout;
use zam_core::{FailureCode, OrderId, limits, text};
use zam_outbound::{Failure, Reply};
use zam_store::OrderRow;
use zam_wire::{CallbackReply, ErrorCode, JobFailure, Progress};

use super::start::{COMMIT_TIME, age};
use crate::orders::agreement::Agreement;
use crate::orders::details::{Callback, Details};
use crate::orders::service::unknown_outcome;
use crate::orders::state::Ending;
use crate::upstream::{Outcome, Payload, Receiver};
use crate::{Error, Market, Result};

const PROGRESS_CHARS: usize = 500;

/// The right to end one deferred order.
#[derive(Clone, Copy)]
pub struct CallbackPermit(OrderId);

impl Market {
    pub fn authorize_callback(&self, token: &str) -> Result<CallbackPermit> {
        self.vault.order_of_callback(token).map(CallbackPermit).ok_or_else(no_such_callback)
    }

    /// The body is read like a seller's reply. If it does not arrive whole, or cannot be stored, the order stays open.
    pub async fn complete_job(
        self: &Arc<Self>,
        permit: CallbackPermit,
        headers: HeaderMap,
        body: impl Stream<Item = Result<Bytes>>,
    ) -> Result<CallbackReply> {
        let order = self.called_back(permit).await?;
        if order.progress.state.is_final() {
            return ended_reply(&order, Some(Callback::Result));
        }
        let _reserved = self.orders.open_orders.reserve(order.terms.seller_id, 0)?;
        let (endpoint, agreement) = (self.endpoint_for(&order, None).await?, Agreement::of(&order)?);
        let receiver = self.upstream.receiver(&endpoint, order.terms.id, agreement.accepts_large_result);
        let received = timeout(limits::CALL_TIME, self.receive(receiver, body)).await.map_err(|_| too_slow())??;
        let reply = Reply { status: StatusCode::OK, headers, body: Bytes::new() };
        let received = received.map(|payload| (reply, payload));
        let (outcome, _memory) =
            self.upstream.read(&endpoint, agreement.metering, received, self.rules.seller_timeout).await;
        if let Some((FailureCode::Interrupted, cause)) = &outcome.failure {
            return Err(Error::new(
                ErrorCode::Unavailable,
                format!("The result was not taken: {cause}. Send it again."),
            ));
        }
        self.end_by_callback(order, outcome, Callback::Result).await
    }

    pub async fn fail_job(self: &Arc<Self>, permit: CallbackPermit, failure: JobFailure) -> Result<CallbackReply> {
        let order = self.called_back(permit).await?;
        if order.progress.state.is_final() {
            return ended_reply(&order, Some(Callback::Failure));
        }
        let outcome =
            Outcome::of_failed_job(&*self.endpoint_for(&order, None).await?, &failure.message.unwrap_or_default());
        self.end_by_callback(order, outcome, Callback::Failure).await
    }

    pub async fn report_progress(&self, permit: CallbackPermit, mut progress: Progress) -> Result<CallbackReply> {
        if progress.fraction.is_some_and(|fraction| !(0.0..=1.0).contains(&fraction)) {
            return Err(Error::invalid("/fraction", "expected a number from 0 to 1"));
        }
        let order = self.called_back(permit).await?;
        if order.progress.state.is_final() {
            return ended_reply(&order, None);
        }
        let endpoint = self.endpoint_for(&order, None).await?;
        progress.message =
            progress.message.map(|message| text::excerpt(&endpoint.without_address(&message), PROGRESS_CHARS));
        let (id, json) = (order.terms.id, serde_json::to_string(&progress)?);
        self.job_store.write(move |tx| Ok(tx.save_job_progress(id, &json)?)).await?;
        Ok(reply(&order))
    }

    async fn called_back(&self, CallbackPermit(id): CallbackPermit) -> Result<OrderRow> {
        self.store.read(move |db| db.order_row(id)).await?.ok_or_else(no_such_callback)
    }

    /// The outer error is the request's own, and the inner one decides the order.
    async fn receive(
        &self,
        mut receiver: Receiver<'_>,
        body: impl Stream<Item = Result<Bytes>>,
    ) -> Result<Result<Payload, Failure>> {
        let mut body = pin!(body);
        while let Some(chunk) = timeout(self.rules.seller_timeout, body.next()).await.map_err(|_| too_slow())? {
            let written = receiver.write_all(&chunk?).map_err(|error| Failure::NotStored(error.to_string()));
            if let Err(failure) = written.and(receiver.make_room().await) {
                return Ok(Err(failure));
            }
        }
        Ok(receiver.finish().await)
    }

    async fn end_by_callback(
        self: &Arc<Self>,
        order: OrderRow,
        outcome: Outcome,
        callback: Callback,
    ) -> Result<CallbackReply> {
        let (market, id, now) = (Arc::clone(self), order.terms.id, self.clock.now());
        let (ending, seller_time) =
            (Arc::new(Ending::of_call(&order, outcome, Some(callback), now).await?), age(&order, now));
        // In a task of its own, so that the order's readers are woken even if the seller hangs up.
        let finishing =
            self.orders.tasks.spawn(async move { market.finish_call(&ending, seller_time, now + COMMIT_TIME).await });
        finishing.await.map_err(Error::internal)?;
        match self.called_back(CallbackPermit(id)).await {
            Ok(order) if order.progress.state.is_final() => ended_reply(&order, Some(callback)),
            _ => Err(Error {
                message: "The callback may or may not have been stored. Send it again.".into(),
                ..unknown_outcome(id)
            }),
        }
    }
}

/// A repeat of the callback that ended the order gets the same answer.
fn ended_reply(order: &OrderRow, callback: Option<Callback>) -> Result<CallbackReply> {
    let code = order.progress.failure_code;
    if callback.is_none() || Details::of(&order.progress)?.callback != callback {
        let message = format!("This order has already ended, as {}.", code.map_or("completed", FailureCode::as_str));
        return Err(Error::new(ErrorCode::InvalidTransition, message));
    }
    if code == Some(FailureCode::ResponseTooLarge) {
        let message = "The result is larger than this order allows, so the order has failed. Over 8 MiB, it takes the listing's maxResultBytes and the buyer's acceptLargeResult.";
        return Err(Error::new(ErrorCode::PayloadTooLarge, message));
    }
    Ok(reply(order))
}

fn reply(OrderRow { terms, progress, .. }: &OrderRow) -> CallbackReply {
    let failure_detail = progress.failure_detail.clone();
    CallbackReply { order_id: terms.id, order_state: progress.state, error_code: progress.failure_code, failure_detail }
}

fn no_such_callback() -> Error {
    Error::new(ErrorCode::NotFound, "No order has this callback. A test call stores no order.")
}

fn too_slow() -> Error {
    Error::new(
        ErrorCode::RequestTimeout,
        "A result must arrive within 10 minutes, and without a long pause. Send it again.",
    )
}
