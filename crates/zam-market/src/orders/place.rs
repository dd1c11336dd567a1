//! Takes a buyer's order. The quick path goes by cached copies; a refusal that rests on one is judged again.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::time::Instant;
use zam_core::{ListingRef, Millicents, OrderId, Scope, Timestamp, json, limits, text};
use zam_store::{Db, KeyLimits, OrderTerms};
use zam_wire::{ErrorCode, NewOrder, Order, RawJson};

use super::admission::Admission;
use super::offer::{Offer, not_on_sale};
use super::run::{Answer, Answering, Room};
use super::view;
use crate::needs::OrderCreate;
use crate::{Error, Market, Permit, Result, auth};

/// How often an order is judged anew because its listing changed at that very moment.
const MAX_ATTEMPTS: usize = 5;

pub struct Placement {
    pub order: NewOrder,
    pub idempotency_key: Option<String>,
    /// How long to wait for the order's end, beyond the inline window.
    pub wait: Duration,
}

pub struct Placed {
    pub order: Order,
    /// Whether the idempotency key had made this order before.
    pub replayed: bool,
}

struct Wish {
    buyer: KeyLimits,
    /// None for text that can name no listing.
    listing: Option<ListingRef>,
    input: RawJson,
    max_price: Option<Millicents>,
    idempotency_key: Option<String>,
    wait: Duration,
}

impl Wish {
    fn new(buyer: KeyLimits, Placement { order, idempotency_key, wait }: Placement) -> Result<Self> {
        if order.max_price_millicents.is_some_and(|ceiling| ceiling < Millicents::ZERO) {
            return Err(Error::invalid("/maxPriceMillicents", "expected 0 or more"));
        }
        if idempotency_key.as_deref().is_some_and(|key| !text::is_name(key)) {
            return Err(Error::new(
                ErrorCode::InvalidRequest,
                format!("Idempotency-Key is invalid: {}", text::NAME_RULE),
            ));
        }
        Ok(Self {
            buyer,
            listing: order.listing_id.trim().parse().ok(),
            input: order.request_body.map_or_else(|| RawJson::parse("{}"), Ok)?,
            max_price: order.max_price_millicents,
            idempotency_key,
            wait: wait.min(limits::LONG_POLL),
        })
    }
}

/// Such a refusal rests on nothing that is cached.
fn is_overload(refusal: &Error) -> bool {
    matches!(refusal.code, ErrorCode::Unavailable | ErrorCode::RateLimited | ErrorCode::SellerBusy)
}

impl Market {
    pub async fn place_order(self: &Arc<Self>, permit: &Permit<OrderCreate>, placement: Placement) -> Result<Placed> {
        let wish = match Wish::new(permit.key.limits, placement) {
            Ok(wish) => wish,
            Err(refusal) => return self.confirm(permit).await.and(Err(refusal)),
        };
        let wait_until = Instant::now() + wish.wait;
        let answer = match self.submit(&wish).await {
            Ok(answer) => answer,
            // Overload must be cheap to refuse, and a retry will find the earlier order.
            Err(refusal) if is_overload(&refusal) => return Err(refusal),
            Err(refusal) => {
                self.confirm(permit).await?;
                self.earlier_order(&wish).await?.map_or(Answer::Refused(refusal), Answer::Replay)
            }
        };
        let (order, replayed) = match answer {
            Answer::Order(order) => (*order, false),
            Answer::Replay(id) => (self.replay(&wish, id).await?, true),
            Answer::Stale => return Err(Error::overloaded("changes to this listing")),
            Answer::Refused(refusal) => return Err(refusal),
        };
        Ok(Placed { order: self.at_its_end(order, wait_until).await, replayed })
    }

    /// An error is a refusal that came before admission, which has seen neither the key nor the idempotency key.
    async fn submit(self: &Arc<Self>, wish: &Wish) -> Result<Answer> {
        self.ensure_open()?;
        self.desk.intake.ensure_room(wish.buyer.wallet_id, std::time::Instant::now())?;
        let name = wish.listing.as_ref().ok_or_else(not_on_sale)?;
        let (mut offer, mut is_fresh) = match self.desk.offers.cached(name) {
            Some(offer) => (offer, false),
            None => (self.load_offer(name).await?, true),
        };
        for _ in 0..MAX_ATTEMPTS {
            let outcome = self.submit_against(wish, &offer).await;
            let is_doubtful = |refusal: &Error| !is_fresh && !is_overload(refusal);
            if !matches!(outcome, Ok(Answer::Stale)) && !outcome.as_ref().is_err_and(is_doubtful) {
                return outcome;
            }
            let current = self.load_offer(name).await?;
            if current.version == offer.version {
                return outcome;
            }
            (offer, is_fresh) = (current, true);
        }
        Ok(Answer::Stale)
    }

    async fn submit_against(self: &Arc<Self>, wish: &Wish, offer: &Offer) -> Result<Answer> {
        let buyer_id = wish.buyer.wallet_id;
        let pass = self.desk.gate.enter(buyer_id, wish.input.as_str().len())?;
        let call = self.prepare(offer, buyer_id, &wish.input).await?;
        let ticket = self.desk.slots.join(offer.id, offer.seller_id)?;
        let terms = OrderTerms {
            id: OrderId::generate(),
            buyer_id,
            api_key_id: wish.buyer.id,
            provider_id: offer.id,
            seller_id: offer.seller_id,
            price_millicents: offer.price,
            fee_millicents: offer.price.fee(self.rules.fee_bps),
            created_at: Timestamp::default(),
        };
        let admission = Admission {
            terms,
            version: offer.version,
            has_quota: offer.has_quota,
            max_price: wish.max_price,
            idempotency_key: wish.idempotency_key.clone(),
            input: wish.input.clone(),
            claim: ticket.has_slot().then(rand::random),
        };
        let (sender, answered) = oneshot::channel();
        let answering = Answering::new(sender, wish.wait.max(self.rules.inline_window));
        // Checked again with no wait before the spawn, so that a drain misses no order.
        let _counted = self.desk.tasks.token();
        self.ensure_open()?;
        let place = self.desk.intake.join(buyer_id, std::time::Instant::now());
        // Boxed, since spawning would copy so large a future several times.
        self.desk.tasks.spawn(Box::pin(Arc::clone(self).run_new(
            admission,
            place,
            call,
            Room { pass, ticket },
            answering,
        )));
        Ok(answered.await.unwrap_or_else(|_| Answer::Refused(super::run::unknown_outcome(terms.id))))
    }

    async fn earlier_order(&self, wish: &Wish) -> Result<Option<OrderId>> {
        let Some(key) = wish.idempotency_key.clone() else { return Ok(None) };
        let buyer = wish.buyer.wallet_id;
        Ok(self.store.read(move |db| db.orders_by_key(&[(buyer, &key)])).await?.into_values().next())
    }

    /// The order that this idempotency key made, if the wish is the same and its key may see it.
    async fn replay(&self, wish: &Wish, id: OrderId) -> Result<Order> {
        let (key_id, listing, input, now) = (wish.buyer.id, wish.listing.clone(), wish.input.clone(), self.clock.now());
        let read = move |db: &mut Db| {
            let (row, bodies) = db.order(id)?.ok_or_else(|| Error::not_found("order"))?;
            if row.terms.api_key_id != key_id {
                auth::check(db.key_limits(&[key_id])?.pop(), &[Scope::OrderRead], now)?;
            }
            let named = listing.map(|name| db.provider_id(&name)).transpose()?.flatten();
            let same_input =
                json::compact(bodies.request.as_deref().unwrap_or_default()).eq(json::compact(input.as_ref()));
            if named != Some(row.terms.provider_id) || !same_input {
                let message =
                    "This Idempotency-Key was used with another listing or requestBody. Use a new key for a new order.";
                return Err(Error::new(ErrorCode::IdempotencyMismatch, message));
            }
            view::stored(row, bodies)
        };
        self.store.read(read).await
    }
}
