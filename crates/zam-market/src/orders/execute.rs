//! The task that runs one order: admit it, wait for a call slot, call the seller, and commit the ending. The task goes
//! on if the buyer hangs up, and it sends a call only after its claim is committed.

use std::pin::{Pin, pin};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use zam_core::{DeliveryMode, FailureCode, ListingRef, OrderState, ProviderId};
use zam_store::{OrderProgress, OrderRow, OrderTerms};
use zam_wire::{ErrorCode, Order, RawJson};

use super::agreement::Agreement;
use super::commit::{Admission, Claim, Command, CommandResult};
use super::listing::not_on_sale;
use super::service::RETRY_AFTER;
use super::state::Ending;
use super::view;
use crate::limits::{BulkheadPermit, QueueEntry, Reservation};
use crate::upstream::{Call, Outcome, ResultMemory};
use crate::{Error, Market, Result};

/// How long the buyer waits for the commit of a reply that came within the inline window.
const COMMIT_GRACE: Duration = Duration::from_secs(5);
const NOT_SENT: &str = "the marketplace stalled or could not write, and did not send the call";

/// What an open order takes up on this node.
pub(super) struct Capacity {
    pub open_order: Reservation,
    pub call_slot: BulkheadPermit<ProviderId>,
}

/// Answers the buyer's request, at most once. An error is the reason why no new order was made.
#[derive(Default)]
pub(super) struct Responder {
    pub sender: Option<oneshot::Sender<Result<Order, CommandResult>>>,
    /// How long the buyer waits for the seller.
    pub window: Duration,
    pub base_url: Arc<str>,
}

impl Responder {
    fn refuse(self, reason: CommandResult) {
        let _hung_up = self.sender.map(|sender| sender.send(Err(reason)).is_err());
    }

    /// If the order cannot be shown, the sender is dropped, which tells the buyer to look the order up.
    fn send(&mut self, order: impl FnOnce() -> OrderRow, input: &RawJson, result: Option<&RawJson>) {
        if let Some(sender) = self.sender.take() {
            let view = view::order(order(), Some(input.clone()), result.cloned(), &self.base_url);
            let _hung_up = view.map(|view| sender.send(Ok(view)).is_err());
        }
    }

    fn send_pending(&mut self, order: &OrderRow, input: &RawJson) {
        let progress = || OrderProgress { state: OrderState::Pending, ..order.progress.clone() };
        self.send(|| OrderRow { progress: progress(), ..order.clone() }, input, None);
    }

    /// Does the work, and answers `pending` meanwhile if it lasts past `until`.
    async fn answer_pending_if_slow<T>(
        &mut self,
        mut work: Pin<&mut impl Future<Output = T>>,
        until: Instant,
        order: &OrderRow,
        input: &RawJson,
    ) -> T {
        if self.sender.is_some()
            && let Ok(done) = timeout_at(until, &mut work).await
        {
            return done;
        }
        self.send_pending(order, input);
        work.await
    }
}

pub(super) fn order_span(terms: &OrderTerms) -> tracing::Span {
    tracing::info_span!("order", order_id = %terms.id, buyer_id = %terms.buyer_id, listing_id = %terms.provider_id)
}

impl Market {
    pub(super) async fn run_new(
        self: Arc<Self>,
        admission: Admission,
        queued: QueueEntry,
        call: Call,
        capacity: Capacity,
        mut responder: Responder,
    ) {
        let version = admission.version;
        let admitted = self.orders.commit(Command::Admit(Box::new(admission))).await;
        drop(queued);
        match admitted.unwrap_or_else(CommandResult::Refused) {
            CommandResult::Open(order) if order.progress.state == OrderState::Running => {
                self.run_claimed(*order, call, capacity, responder).await;
            }
            CommandResult::Open(order) => {
                responder.send_pending(&order, &call.input);
                Box::pin(self.run_pending(*order, call.input.clone(), Some((version, call)), capacity)).await;
            }
            not_admitted => {
                // This comes before the answer, so that the buyer's next order finds the slot free.
                drop(capacity);
                responder.refuse(not_admitted);
            }
        }
    }

    /// Waits for a call slot, claims the order and runs it. `prepared` is its call, and the listing version for which
    /// that was prepared. An order that is left open here is ended by the sweep.
    pub(super) async fn run_pending(
        &self,
        order: OrderRow,
        input: RawJson,
        mut prepared: Option<(i64, Call)>,
        mut capacity: Capacity,
    ) {
        let Some(_queued) = self.orders.waiters.queue(order.terms.id) else { return };
        let deadline = order.progress.deadline_at.unwrap_or_default();
        tokio::select! {
            _ = timeout(self.time_until(deadline), capacity.call_slot.wait_for_slot()) => {}
            () = self.draining.cancelled() => {}
        }
        while capacity.call_slot.has_slot() && self.clock.now() < deadline && !self.draining.is_cancelled() {
            match self.claim(&order, &input, prepared.take()).await {
                Ok(Some((running, call))) => {
                    return self.run_claimed(running, call, capacity, Responder::default()).await;
                }
                Ok(None) => return,
                Err(error) if error.code.status() >= 500 => sleep(RETRY_AFTER).await,
                Err(refusal) => {
                    let is_frozen = refusal.code == ErrorCode::WalletFrozen;
                    let code = if is_frozen { FailureCode::Cancelled } else { FailureCode::ListingUnavailable };
                    self.finish(&Arc::new(Ending::failure(&order, code, self.clock.now())), deadline).await;
                    return;
                }
            }
        }
    }

    /// None if another task has claimed the order, or it has ended.
    async fn claim(
        &self,
        order: &OrderRow,
        input: &RawJson,
        prepared: Option<(i64, Call)>,
    ) -> Result<Option<(OrderRow, Call)>> {
        self.orders.ensure_writable()?;
        let terms = order.terms;
        let (version, call) = match prepared {
            Some(prepared) => prepared,
            None => {
                let name = ListingRef::Id(terms.provider_id);
                let listing = self.orders.listings.reload(&name, &self.store, &self.vault).await?;
                if listing.agreement(0, false)?.delivery != Agreement::of(order)?.delivery {
                    return Err(not_on_sale());
                }
                (listing.version, self.upstream.prepare(listing.endpoint()?, terms.buyer_id, input).await?)
            }
        };
        let claim = Claim { terms, version, token: rand::random(), call_time: self.upstream.call_time(&call.endpoint) };
        match self.orders.commit(Command::Claim(claim)).await? {
            CommandResult::Open(claimed) if claimed.progress.state == OrderState::Running => {
                Ok(Some((OrderRow { progress: claimed.progress, ..order.clone() }, call)))
            }
            // The order is still pending, so the caller tries again.
            CommandResult::Open(_) | CommandResult::ListingChanged => Err(Error::overloaded("changes to this listing")),
            CommandResult::Refused(refusal) => Err(refusal),
            _ => Ok(None),
        }
    }

    async fn run_claimed(&self, order: OrderRow, call: Call, capacity: Capacity, mut responder: Responder) {
        let Capacity { open_order: _open_order, call_slot } = capacity;
        let Ok(agreement) = Agreement::of(&order) else { return };
        let (deadline, started) = (order.progress.deadline_at.unwrap_or_default(), Instant::now());
        let window_end = started + responder.window;
        // The watch keeps a stream's chunks where its readers find them, until the ending is committed.
        let watch =
            (agreement.delivery == Some(DeliveryMode::Stream)).then(|| self.orders.waiters.watch(order.terms.id));
        // The seller should not work if its reply could not be paid for: after a stall, or while commits fail.
        let received = if self.time_until(deadline) > self.upstream.call_time(&call.endpoint)
            && self.orders.ensure_writable().is_ok()
        {
            let chunks = watch.as_ref().map(|watch| Arc::clone(&watch.shared.chunks));
            let sending = pin!(self.upstream.send(&call, self.receipt(&order.terms, &agreement), chunks));
            Some(responder.answer_pending_if_slow(sending, window_end, &order, &call.input).await)
        } else {
            None
        };
        drop(call_slot);
        let seller_time = started.elapsed();
        self.metrics.seller_seconds.observe(seller_time.as_secs_f64());

        let finishing = async {
            let accepted = received.as_ref().and_then(|received| call.accepted(received));
            let (outcome, _memory) = match (accepted, received) {
                (Some(Ok(job)), _) => {
                    return Box::pin(self.defer(&order, &call.endpoint, job)).await.map(|row| (row, None));
                }
                (Some(Err(failure)), _) => (*failure, ResultMemory::default()),
                (None, Some(received)) => {
                    self.upstream.read(&call.endpoint, agreement.metering, received, self.time_until(deadline)).await
                }
                (None, None) => (Outcome::interrupted(NOT_SENT), ResultMemory::default()),
            };
            let ending = Arc::new(Ending::of_call(&order, outcome, None, self.clock.now()).await.ok()?);
            let took_effect = self.finish_call(&ending, seller_time, deadline).await;
            took_effect.then(|| (ending.applied_to(&order), ending.result.clone()))
        };
        let grace_end = window_end.max(Instant::now() + COMMIT_GRACE);
        match responder.answer_pending_if_slow(pin!(finishing), grace_end, &order, &call.input).await {
            Some((row, result)) => responder.send(|| row, &call.input, result.as_ref()),
            None => responder.send_pending(&order, &call.input),
        }
    }
}
