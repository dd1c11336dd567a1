//! The task that sees one order through. It goes on if the buyer hangs up, and sends only under a confirmed claim.

use std::pin::{Pin, pin};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use zam_core::{FailureCode, JobKind, ListingRef, OrderId, OrderState, Timestamp};
use zam_store::{Error as StoreError, OrderRow, OrderTerms, Priority, Tx};
use zam_wire::{ErrorCode, Order, RawJson};

use super::admission::Admission;
use super::intake::Place;
use super::seller::{Outcome, Prepared, Receipt};
use super::settlement::{Claim, Settlement};
use super::slots::Ticket;
use super::steps::{Ruling, Step};
use super::view;
use crate::gate::Pass;
use crate::marketplace::Event;
use crate::{Error, Market, Result};

const RETRY_AFTER: Duration = Duration::from_millis(200);
/// How long the outcome of a commit is looked for.
const LOOK_UP_TIME: Duration = Duration::from_secs(5);
/// How long the buyer waits for commit 2 when the seller has answered within the window.
const SETTLEMENT_GRACE: Duration = Duration::from_secs(5);

/// What the buyer's request is told.
pub(super) enum Answer {
    Order(Box<Order>),
    Replay(OrderId),
    Stale,
    Refused(Error),
}

/// An order's share of the node, and its place at the seller.
pub(super) struct Room {
    pub pass: Pass,
    pub ticket: Ticket,
}

/// The way back to the buyer's request, which is answered once.
#[derive(Default)]
pub(super) struct Answering {
    sender: Option<oneshot::Sender<Answer>>,
    window: Duration,
}

impl Answering {
    pub fn new(sender: oneshot::Sender<Answer>, window: Duration) -> Self {
        Self { sender: Some(sender), window }
    }

    fn give(&mut self, answer: impl FnOnce() -> Answer) {
        if let Some(sender) = self.sender.take() {
            let _hung_up = sender.send(answer());
        }
    }

    fn give_pending(&mut self, order: &OrderRow, input: &RawJson) {
        let pending =
            || Order { order_state: OrderState::Pending, ..view::order(order.clone(), Some(input.clone()), None) };
        self.give(|| Answer::Order(Box::new(pending())));
    }

    /// Does the work, and answers `pending` if it outlasts `until`.
    async fn during<T>(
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
        self.give_pending(order, input);
        work.await
    }
}

pub(super) fn unknown_outcome(id: OrderId) -> Error {
    let message =
        format!("Order {id} may or may not have been stored. Look it up, or repeat it with the same Idempotency-Key.");
    Error { order_id: Some(id), ..Error::new(ErrorCode::OutcomeUnknown, message) }
}

impl Market {
    pub(super) async fn run_new(
        self: Arc<Self>,
        admission: Admission,
        place: Place,
        call: Prepared,
        room: Room,
        mut answering: Answering,
    ) {
        let (terms, claim, version, bytes) =
            (admission.terms, admission.claim, admission.version, admission.input.as_str().len());
        let ruling = match self.desk.writer.submit(Step::Admit(Box::new(admission)), bytes, Priority::Normal).await {
            Err(StoreError::OutcomeUnknown(_)) => Box::pin(self.look_up(terms, claim)).await,
            other => other.map_err(Error::from),
        };
        drop(place);
        let order = match ruling {
            Ok(Ruling::Open(terms, progress)) => OrderRow { terms, progress: *progress, refunded_at: None },
            unaccepted => {
                // Before the answer, so that the buyer's next order finds the slot free.
                drop(room);
                return answering.give(|| match unaccepted {
                    Ok(Ruling::Replay(id)) => Answer::Replay(id),
                    Ok(Ruling::Stale) => Answer::Stale,
                    Ok(Ruling::Refused(refusal)) | Err(refusal) => Answer::Refused(refusal),
                    Ok(_) => Answer::Refused(unknown_outcome(terms.id)),
                });
            }
        };
        if order.progress.state == OrderState::Running {
            return self.run_claimed(order, call, room, answering).await;
        }
        answering.give_pending(&order, call.input());
        Box::pin(self.run_pending(order, call.input().clone(), Some((version, call)), room)).await;
    }

    /// Waits for a call slot, claims the order, and runs it. What is left undone falls to a sweep.
    pub(super) async fn run_pending(
        &self,
        order: OrderRow,
        input: RawJson,
        mut ready: Option<(i64, Prepared)>,
        mut room: Room,
    ) {
        let Some(_queued) = self.desk.waiters.queue(order.terms.id) else { return };
        let deadline = order.progress.deadline_at.unwrap_or_default();
        tokio::select! {
            _ = timeout(self.time_until(deadline), room.ticket.wait_for_slot()) => {}
            () = self.draining.cancelled() => {}
        }
        while room.ticket.has_slot() && self.clock.now() < deadline && !self.draining.is_cancelled() {
            match self.claim(&order, &input, ready.take()).await {
                Ok(Some((running, call))) => return self.run_claimed(running, call, room, Answering::default()).await,
                Ok(None) => return,
                Err(error) if error.code.status() >= 500 => sleep(RETRY_AFTER).await,
                Err(_) => {
                    let withdrawn = Settlement::failure(&order, FailureCode::ListingUnavailable, self.clock.now());
                    self.settle(&Arc::new(withdrawn), deadline).await;
                    return;
                }
            }
        }
    }

    /// None if another task has the order, or it has ended.
    async fn claim(
        &self,
        order: &OrderRow,
        input: &RawJson,
        ready: Option<(i64, Prepared)>,
    ) -> Result<Option<(OrderRow, Prepared)>> {
        let (terms, token) = (order.terms, rand::random());
        let (version, call) = match ready {
            Some(ready) => ready,
            None => {
                let offer = self.load_offer(&ListingRef::Id(terms.provider_id)).await?;
                (offer.version, self.prepare(&offer, terms.buyer_id, input).await?)
            }
        };
        let ruling =
            match self.desk.writer.submit(Step::Claim(Claim { terms, version, token }), 0, Priority::High).await {
                Err(StoreError::OutcomeUnknown(_)) => self.look_up(terms, Some(token)).await?,
                other => other?,
            };
        match ruling {
            Ruling::Open(terms, progress) if progress.state == OrderState::Running => {
                Ok(Some((OrderRow { terms, progress: *progress, refunded_at: None }, call)))
            }
            Ruling::Open(..) | Ruling::Stale => Err(Error::overloaded("changes to this listing")),
            Ruling::Refused(refusal) => Err(refusal),
            _ => Ok(None),
        }
    }

    async fn run_claimed(&self, order: OrderRow, call: Prepared, room: Room, mut answering: Answering) {
        let Room { pass: _pass, mut ticket } = room;
        let (terms, deadline) = (order.terms, order.progress.deadline_at.unwrap_or_default());
        let started = Instant::now();
        let window_end = started + answering.window;
        // After a stall, a reply might come too late to be paid for, and then the seller should not work.
        let exchange = if self.time_until(deadline) > self.rules.seller_timeout {
            let receipt = Receipt {
                order_id: terms.id,
                buyer_id: terms.buyer_id,
                status: "paid",
                amount: terms.price_millicents,
            };
            Some(
                answering
                    .during(pin!(self.call(&call, receipt, Some(&ticket.reply_room))), window_end, &order, call.input())
                    .await,
            )
        } else {
            None
        };
        ticket.free_slot();
        let seller_time = started.elapsed();
        self.metrics.seller_seconds.observe(seller_time.as_secs_f64());

        let ending = async {
            let outcome = match exchange {
                Some(exchange) => self.judge(&call, exchange, self.time_until(deadline) / 2).await,
                None => Outcome::failed(FailureCode::Interrupted, "the marketplace stalled, and did not send the call"),
            };
            match outcome.failure {
                None => self.tallies.count(terms.provider_id, Event::Completed(seller_time), self.clock.now()),
                Some((FailureCode::Interrupted, _)) => {}
                Some(_) => self.tallies.count(terms.provider_id, Event::Failed, self.clock.now()),
            }
            let (to, result) = outcome.close(&order.progress, self.clock.now());
            let settlement = Arc::new(Settlement { terms, from: OrderState::Running, to, result });
            let _place = self.desk.intake.join(terms.buyer_id, Instant::now().into_std());
            self.settle(&settlement, deadline).await.then_some(settlement)
        };
        let grace_end = window_end.max(Instant::now() + SETTLEMENT_GRACE);
        match answering.during(pin!(ending), grace_end, &order, call.input()).await {
            Some(settled) => answering.give(|| {
                let row = OrderRow { terms, progress: settled.to.clone(), refunded_at: None };
                Answer::Order(Box::new(view::order(row, Some(call.input().clone()), settled.result.clone())))
            }),
            None => answering.give_pending(&order, call.input()),
        }
    }

    /// Commits a settlement, trying until `deadline`. Repeating one is safe, since it names the state that it ends.
    pub(super) async fn settle(&self, settlement: &Arc<Settlement>, deadline: Timestamp) -> bool {
        let (id, bytes) = (settlement.terms.id, settlement.result.as_ref().map_or(0, |json| json.as_str().len()));
        loop {
            match self.desk.writer.submit(Step::Settle(Arc::clone(settlement)), bytes, Priority::High).await {
                Ok(ruling) => {
                    if let Ruling::Settled(made_event) = ruling {
                        self.metrics.count_order(settlement.to.failure_code.map_or("completed", FailureCode::as_str));
                        if made_event {
                            self.job_wakers.wake(JobKind::Delivery);
                        }
                    }
                    // A pending order that was missed is running elsewhere; a running one has ended.
                    if matches!(ruling, Ruling::Settled(_)) || settlement.from == OrderState::Running {
                        self.desk.waiters.wake(id);
                    }
                    return matches!(ruling, Ruling::Settled(_));
                }
                Err(error) if self.clock.now() >= deadline => {
                    tracing::warn!(order = %id, %error, "cannot settle an order; a sweep will fail it");
                    return false;
                }
                Err(_) => sleep(RETRY_AFTER).await,
            }
        }
    }

    /// Learns what a commit did to an order. That commit holds the buyer's lock until it has ended.
    async fn look_up(&self, terms: OrderTerms, claim: Option<i64>) -> Result<Ruling> {
        let find = move |tx: &mut Tx<'_>| tx.lock_wallet(terms.buyer_id).and_then(|_| tx.order_rows(&[terms.id]));
        let give_up = Instant::now() + LOOK_UP_TIME;
        loop {
            match self.store.write(find).await.map(|mut rows| rows.pop()) {
                Ok(None) => return Err(StoreError::Unavailable("a commit was lost".to_owned()).into()),
                Ok(Some(OrderRow { terms, progress, .. })) => {
                    let is_ours = progress.state == OrderState::Pending || (claim.is_some() && progress.claim == claim);
                    return Ok(if is_ours { Ruling::Open(terms, Box::new(progress)) } else { Ruling::Missed });
                }
                Err(error) if Instant::now() >= give_up => return Err(unknown_outcome(terms.id).because(error)),
                Err(_) => sleep(RETRY_AFTER).await,
            }
        }
    }

    fn time_until(&self, time: Timestamp) -> Duration {
        time.since(self.clock.now())
    }
}
