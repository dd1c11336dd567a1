//! The task that runs one order: admit it, wait for a call slot, call the seller, and commit the ending. The task goes
//! on if the buyer hangs up, and it sends a call only after its claim is committed.

use std::pin::{Pin, pin};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use zam_core::{FailureCode, JobKind, ListingRef, OrderState, ProviderId, Timestamp};
use zam_store::{OrderRow, OrderTerms};
use zam_wire::{ErrorCode, Order, RawJson};

use super::commit::{Admission, Claim, Command, CommandResult};
use super::service::RETRY_AFTER;
use super::state::Ending;
use super::view;
use crate::limits::{BulkheadPermit, QueueEntry, Reservation};
use crate::marketplace::Event;
use crate::upstream::{Call, Outcome, Receipt};
use crate::{Error, Market, Result};

/// How long the buyer waits for the commit of a reply that came within the inline window.
const COMMIT_GRACE: Duration = Duration::from_secs(5);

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
}

impl Responder {
    fn send(&mut self, answer: impl FnOnce() -> Result<Order, CommandResult>) {
        if let Some(sender) = self.sender.take() {
            let _hung_up = sender.send(answer());
        }
    }

    fn send_pending(&mut self, order: &OrderRow, input: &RawJson) {
        let view = || view::order(order.clone(), Some(input.clone()), None);
        self.send(|| Ok(Order { order_state: OrderState::Pending, ..view() }));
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
                responder.send(|| Err(not_admitted));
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
            match self.claim(order.terms, &input, prepared.take()).await {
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
        terms: OrderTerms,
        input: &RawJson,
        prepared: Option<(i64, Call)>,
    ) -> Result<Option<(OrderRow, Call)>> {
        self.orders.ensure_writable()?;
        let (version, call) = match prepared {
            Some(prepared) => prepared,
            None => {
                let name = ListingRef::Id(terms.provider_id);
                let listing = self.orders.listings.reload(&name, &self.store, &self.vault).await?;
                (listing.version, self.upstream.prepare(listing.endpoint()?, terms.buyer_id, input).await?)
            }
        };
        match self.orders.commit(Command::Claim(Claim { terms, version, token: rand::random() })).await? {
            CommandResult::Open(order) if order.progress.state == OrderState::Running => Ok(Some((*order, call))),
            // The order is still pending, so the caller tries again.
            CommandResult::Open(_) | CommandResult::ListingChanged => Err(Error::overloaded("changes to this listing")),
            CommandResult::Refused(refusal) => Err(refusal),
            _ => Ok(None),
        }
    }

    async fn run_claimed(&self, order: OrderRow, call: Call, capacity: Capacity, mut responder: Responder) {
        let Capacity { open_order: _open_order, call_slot } = capacity;
        let (terms, deadline, started) = (order.terms, order.progress.deadline_at.unwrap_or_default(), Instant::now());
        let window_end = started + responder.window;
        // The seller should not work if its reply could not be paid for: after a stall, or while commits fail.
        let mut exchange = None;
        if self.time_until(deadline) > self.rules.seller_timeout && self.orders.ensure_writable().is_ok() {
            let (order_id, buyer_id, amount) = (terms.id, terms.buyer_id, terms.price_millicents);
            let receipt = Receipt { order_id, buyer_id, status: "paid", amount };
            let sending = pin!(self.upstream.send(&call, receipt, self.clock.now()));
            exchange = Some(responder.answer_pending_if_slow(sending, window_end, &order, &call.input).await);
        }
        drop(call_slot);
        let seller_time = started.elapsed();
        self.metrics.seller_seconds.observe(seller_time.as_secs_f64());

        let finishing = async {
            let (outcome, _memory) = match exchange {
                Some(exchange) => self.upstream.read(&call, exchange, self.time_until(deadline)).await,
                None => (
                    Outcome::interrupted("the marketplace stalled or could not write, and did not send the call"),
                    Default::default(),
                ),
            };
            match outcome.failure {
                None => self.stats.count(terms.provider_id, Event::Completed(seller_time), self.clock.now()),
                Some((FailureCode::Interrupted, _)) => {}
                Some(_) => self.stats.count(terms.provider_id, Event::Failed, self.clock.now()),
            }
            let ending = Arc::new(Ending::of_call(&order, outcome, self.clock.now()));
            let _queued = self.orders.shedder.enqueue(terms.buyer_id, Instant::now().into_std());
            self.finish(&ending, deadline).await.then_some(ending)
        };
        let grace_end = window_end.max(Instant::now() + COMMIT_GRACE);
        match responder.answer_pending_if_slow(pin!(finishing), grace_end, &order, &call.input).await {
            Some(ending) => responder.send(|| {
                let row = OrderRow { terms, progress: ending.to.clone(), refunded_at: None };
                Ok(view::order(row, Some(call.input.clone()), ending.result.clone()))
            }),
            None => responder.send_pending(&order, &call.input),
        }
    }

    /// Commits an ending, trying until `deadline`, and says whether it took effect. Repeating it is safe, since it names
    /// the state that it expects.
    pub(super) async fn finish(&self, ending: &Arc<Ending>, deadline: Timestamp) -> bool {
        let (id, outcome) = (ending.terms.id, ending.to.failure_code.map_or("completed", FailureCode::as_str));
        loop {
            match self.orders.commit(Command::Finish(Arc::clone(ending))).await {
                Ok(CommandResult::Finished { has_events }) => {
                    tracing::debug!(outcome, "an order ended");
                    self.metrics.count_order(outcome);
                    if has_events {
                        self.job_wakers.of(JobKind::Delivery).notify_one();
                    }
                    self.orders.waiters.wake(id);
                    return true;
                }
                Ok(_) => {
                    // Something else has changed the order. If it was running, it is now final.
                    if ending.from == OrderState::Running {
                        self.orders.waiters.wake(id);
                    }
                    return false;
                }
                Err(error) if self.clock.now() >= deadline => {
                    tracing::warn!(order_id = %id, %error, "cannot commit an order's ending; the sweep will fail it");
                    return false;
                }
                Err(_) => sleep(RETRY_AFTER).await,
            }
        }
    }

    fn time_until(&self, time: Timestamp) -> Duration {
        time.since(self.clock.now())
    }
}
