//! Takes a buyer's order up to the start of its task. It works from a cached key and a cached listing, so a refusal that
//! comes before the commit is checked again against the database.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::time::Instant;
use tracing::Instrument;
use zam_core::{ListingRef, Millicents, OrderId, Scope, Timestamp, limits};
use zam_store::{Bodies, Db, KeyLimits, OrderRow, OrderTerms};
use zam_wire::{ErrorCode, NewOrder, Order, RawJson};

use super::commit::{Admission, CommandResult};
use super::details::Details;
use super::execute::{Capacity, Responder, order_span};
use super::listing::{ListingSnapshot, not_on_sale};
use super::same_input::{input_digest, is_same_input};
use super::service::unknown_outcome;
use super::{body, view};
use crate::needs::OrderCreate;
use crate::providers::Record;
use crate::{Error, Market, Permit, Result, auth, fields};

/// The most attempts at an order whose listing keeps changing.
const MAX_ATTEMPTS: usize = 5;

#[derive(Clone)]
pub struct PlaceOrder {
    pub order: NewOrder,
    pub idempotency_key: Option<String>,
    /// How long to wait for the order's end, if that is longer than the inline window.
    pub wait: Duration,
    /// Whether to answer as soon as the order is accepted, since the buyer will follow its events.
    pub follows: bool,
}

pub struct Placed {
    pub order: Order,
    /// Whether the idempotency key had made this order before.
    pub replayed: bool,
}

/// A [`PlaceOrder`] whose fields have been checked.
struct OrderRequest {
    key: KeyLimits,
    /// None for text that cannot be a listing's id.
    listing: Option<ListingRef>,
    input: RawJson,
    max_price: Option<Millicents>,
    idempotency_key: Option<String>,
    accepts_large_result: bool,
    /// As JSON.
    metadata: Option<String>,
    wait: Duration,
    follows: bool,
}

impl OrderRequest {
    fn new(key: KeyLimits, PlaceOrder { order, idempotency_key, wait, follows }: PlaceOrder) -> Result<Self> {
        if order.max_price_millicents.is_some_and(|ceiling| ceiling < Millicents::ZERO) {
            return Err(Error::invalid("/maxPriceMillicents", "expected 0 or more"));
        }
        Ok(Self {
            key,
            listing: order.listing_id.trim().parse().ok(),
            input: order.request_body.map_or_else(|| RawJson::parse("{}"), Ok)?,
            max_price: order.max_price_millicents,
            idempotency_key: fields::idempotency_key(idempotency_key)?,
            accepts_large_result: order.accept_large_result.unwrap_or_default(),
            metadata: order
                .metadata
                .filter(|pairs| !pairs.is_empty())
                .as_ref()
                .map(serde_json::to_string)
                .transpose()?,
            wait: if follows { Duration::ZERO } else { wait.min(limits::LONG_POLL) },
            follows,
        })
    }
}

/// What the commit decided about a request.
enum Submitted {
    Created(Box<Order>),
    Replay(OrderId),
    Refused(Error),
    ListingChanged,
}

/// Such a refusal depends on nothing that is cached.
fn is_overload(refusal: &Error) -> bool {
    matches!(refusal.code, ErrorCode::Unavailable | ErrorCode::RateLimited | ErrorCode::SellerBusy)
}

impl Market {
    pub async fn place_order(self: &Arc<Self>, permit: &Permit<OrderCreate>, asked: PlaceOrder) -> Result<Placed> {
        let request = match OrderRequest::new(permit.key.limits, asked) {
            Ok(request) => request,
            Err(refusal) => return self.recheck_key(permit).await.and(Err(refusal)),
        };
        let wait_until = Instant::now() + request.wait;
        let (order, replayed) = match self.submit(&request).await {
            Ok(Submitted::Created(order)) => (*order, false),
            Ok(Submitted::Replay(id)) => (self.replay(&request, id).await?, true),
            Ok(Submitted::Refused(refusal)) => return Err(refusal),
            Ok(Submitted::ListingChanged) => return Err(Error::overloaded("changes to this listing")),
            // Overload must be cheap to refuse, and a retry will find the earlier order.
            Err(refusal) if is_overload(&refusal) => return Err(refusal),
            // No commit has checked the key or the idempotency key, and both take precedence over this refusal.
            Err(refusal) => {
                self.recheck_key(permit).await?;
                let earlier = self.earlier_order(&request).await?.ok_or(refusal)?;
                (self.replay(&request, earlier).await?, true)
            }
        };
        Ok(Placed { order: self.wait_for_end(order, wait_until).await, replayed })
    }

    /// Reads a listing in any state, so that MCP parses a repeated order's input as it parsed the first.
    pub async fn input_schema(&self, _: &Permit<OrderCreate>, name: ListingRef) -> Result<Option<String>> {
        let record = self.store.read(move |db| Record::load(db, &name)).await?;
        Ok(record.and_then(|record| record.contract?.input_schema))
    }

    /// Submits against the cached listing, and again if that turns out to be stale. An error means that nothing
    /// was sent to the writer.
    async fn submit(self: &Arc<Self>, request: &OrderRequest) -> Result<Submitted> {
        self.ensure_taking_orders()?;
        self.orders.shedder.check(request.key.wallet_id, std::time::Instant::now())?;
        let name = request.listing.as_ref().ok_or_else(not_on_sale)?;
        let reload = || self.orders.listings.reload(name, &self.store, &self.vault);
        let (mut listing, mut is_cached) = match self.orders.listings.get(name) {
            Some(listing) => (listing, true),
            None => (reload().await?, false),
        };
        for _ in 0..MAX_ATTEMPTS {
            let submitted = self.submit_against(request, &listing).await;
            let may_be_stale = match &submitted {
                Ok(decided) => matches!(decided, Submitted::ListingChanged),
                Err(refusal) => is_cached && !is_overload(refusal),
            };
            if !may_be_stale {
                return submitted;
            }
            let current = reload().await?;
            if current.version == listing.version {
                return submitted;
            }
            (listing, is_cached) = (current, false);
        }
        Ok(Submitted::ListingChanged)
    }

    async fn submit_against(self: &Arc<Self>, request: &OrderRequest, listing: &ListingSnapshot) -> Result<Submitted> {
        let buyer_id = request.key.wallet_id;
        let open_order = self.orders.open_orders.reserve(buyer_id, request.input.as_str().len())?;
        let call = self.upstream.prepare(listing.endpoint()?, buyer_id, &request.input).await?;
        let input = body::for_storage(&request.input).await?;
        let call_slot = self.orders.queue_for_call(listing.id)?;
        let terms = OrderTerms {
            id: OrderId::generate(),
            buyer_id,
            api_key_id: request.key.id,
            provider_id: listing.id,
            seller_id: listing.seller_id,
            price_millicents: listing.price,
            fee_millicents: listing.price.fee(self.rules.fee_bps),
            created_at: Timestamp::default(),
        };
        let admission = Admission {
            terms,
            version: listing.version,
            has_quota: listing.has_quota,
            buyer_limit: listing.buyer_limit,
            max_price: request.max_price,
            idempotency_key: request.idempotency_key.clone(),
            input,
            agreement: listing.agreement(self.rules.fee_bps, request.accepts_large_result)?.stored()?,
            metadata: request.metadata.clone(),
            call_time: self.upstream.call_time(&call.endpoint),
            claim_token: call_slot.has_slot().then(rand::random),
        };
        let (sender, answer) = oneshot::channel();
        let window = if request.follows { Duration::ZERO } else { request.wait.max(self.rules.inline_window) };
        let responder = Responder { sender: Some(sender), window, base_url: Arc::clone(&self.rules.base_url) };
        // The task is counted before this second check, so a node that is stopping either refuses it or waits for it.
        let _counted = self.orders.tasks.token();
        self.ensure_taking_orders()?;
        let queued = self.orders.shedder.enqueue(buyer_id, std::time::Instant::now());
        let task = Arc::clone(self).run_new(admission, queued, call, Capacity { open_order, call_slot }, responder);
        // The future is boxed, since spawning would copy so large a value several times.
        self.orders.tasks.spawn(Box::pin(task).instrument(order_span(&terms)));
        Ok(match answer.await {
            Ok(Ok(order)) => Submitted::Created(Box::new(order)),
            Ok(Err(CommandResult::Replay(id))) => Submitted::Replay(id),
            Ok(Err(CommandResult::Refused(refusal))) => Submitted::Refused(refusal),
            Ok(Err(CommandResult::ListingChanged)) => Submitted::ListingChanged,
            // The task ended without an answer, or the order has moved on, so the outcome is unknown.
            _ => Submitted::Refused(unknown_outcome(terms.id)),
        })
    }

    async fn earlier_order(&self, request: &OrderRequest) -> Result<Option<OrderId>> {
        let Some(key) = request.idempotency_key.clone() else { return Ok(None) };
        let buyer = request.key.wallet_id;
        Ok(self.store.read(move |db| db.orders_by_key(&[(buyer, &key)])).await?.into_values().next())
    }

    /// The order that this idempotency key made, if the request is the same and its API key may see that order.
    async fn replay(&self, request: &OrderRequest, id: OrderId) -> Result<Order> {
        let (key_id, listing, input) = (request.key.id, request.listing.clone(), request.input.clone());
        let (now, base_url, vault) = (self.clock.now(), Arc::clone(&self.rules.base_url), Arc::clone(&self.vault));
        let read = move |db: &mut Db, row: OrderRow, bodies: Bodies| {
            let key = auth::check(db.key_limits(&[key_id])?.pop(), &[], now)?;
            if row.terms.api_key_id != key_id
                && !(key.scopes.contains(Scope::OrderRead) && auth::sees(&key, &row.terms))
            {
                let message = "This Idempotency-Key is taken: another API key of this wallet has used it, and this one may not \
                    read that order, which takes order:read without ownOrdersOnly. Use a new Idempotency-Key.";
                return Err(Error::new(ErrorCode::MissingScope, message));
            }
            let named = listing.map(|name| db.provider_id(&name)).transpose()?.flatten();
            let same_input = match Details::of(&row.progress)?.input_digest {
                Some(digest) => digest == input_digest(&vault, id, input.as_ref()),
                None => is_same_input(bodies.request.as_deref().unwrap_or_default(), input.as_ref()),
            };
            if named != Some(row.terms.provider_id) || !same_input {
                let message =
                    "This Idempotency-Key was used with another listing or requestBody. Use a new key for a new order.";
                return Err(Error::new(ErrorCode::IdempotencyMismatch, message));
            }
            view::stored(row, bodies, &base_url)
        };
        self.read_whole(id, read).await
    }
}
