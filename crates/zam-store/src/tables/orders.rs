//! Orders. One changes only by a move that names the state it expects, so a late or repeated move does nothing.

use std::collections::HashMap;
use std::ops::Range;

use diesel::dsl::{case_when, sql};
use diesel::prelude::*;
use diesel::sql_types::{Binary, Bool, Integer, Nullable};
use zam_core::limits::LISTED_BODY_BYTES;
use zam_core::{
    ApiKeyId, FailureCode, Millicents, OrderId, OrderState, ProviderId, ResultEncoding, Timestamp, Uuid, WalletId,
};

use super::audit::sum;
use crate::engine::lists::{BY_BUYER, BY_PROVIDER, PRICES_BY_BUYER};
use crate::schema::orders;
use crate::sql::{for_set, load_by_keys};
use crate::{Db, KeyLimits, PageRange, Result, Tx};

/// What was agreed when the order was accepted. It never changes.
#[derive(Debug, Clone, Copy, Queryable, Selectable)]
#[diesel(table_name = orders)]
pub struct OrderTerms {
    pub id: OrderId,
    pub buyer_id: WalletId,
    pub api_key_id: ApiKeyId,
    pub provider_id: ProviderId,
    pub seller_id: WalletId,
    pub price_millicents: Millicents,
    pub fee_millicents: Millicents,
    pub created_at: Timestamp,
}

/// How far an order has come.
#[derive(Debug, Clone, Queryable, Selectable)]
#[diesel(table_name = orders)]
pub struct OrderProgress {
    pub state: OrderState,
    /// While running: a random number that only the task which may call the seller knows.
    pub claim: Option<i64>,
    /// While open: when any node may fail it.
    pub deadline_at: Option<Timestamp>,
    pub started_at: Option<Timestamp>,
    pub completed_at: Option<Timestamp>,
    pub failure_code: Option<FailureCode>,
    pub upstream_status: Option<i32>,
    pub upstream_content_type: Option<String>,
    pub result_encoding: Option<ResultEncoding>,
    pub output_valid: Option<bool>,
    /// For the seller alone.
    pub failure_detail: Option<String>,
    /// The start of an error reply, as the buyer may see it.
    pub upstream_body: Option<Vec<u8>>,
}

impl OrderProgress {
    pub fn pending(deadline_at: Timestamp) -> Self {
        Self {
            state: OrderState::Pending,
            claim: None,
            deadline_at: Some(deadline_at),
            started_at: None,
            completed_at: None,
            failure_code: None,
            upstream_status: None,
            upstream_content_type: None,
            result_encoding: None,
            output_valid: None,
            failure_detail: None,
            upstream_body: None,
        }
    }

    pub fn running(claim: i64, now: Timestamp, deadline_at: Timestamp) -> Self {
        Self { state: OrderState::Running, claim: Some(claim), started_at: Some(now), ..Self::pending(deadline_at) }
    }

    pub fn completed(&self, now: Timestamp) -> Self {
        Self { state: OrderState::Completed, claim: None, deadline_at: None, completed_at: Some(now), ..self.clone() }
    }

    pub fn failed(&self, code: FailureCode, now: Timestamp) -> Self {
        Self { state: OrderState::Failed, failure_code: Some(code), ..self.completed(now) }
    }
}

/// An order without its bodies.
#[derive(Debug, Clone, Queryable, Selectable)]
#[diesel(table_name = orders)]
pub struct OrderRow {
    #[diesel(embed)]
    pub terms: OrderTerms,
    #[diesel(embed)]
    pub progress: OrderProgress,
    pub refunded_at: Option<Timestamp>,
}

/// An order's input and result, each as JSON text.
#[derive(Debug, Clone, Queryable)]
pub struct Bodies {
    pub request: Option<Vec<u8>>,
    pub result: Option<Vec<u8>>,
    /// Whether one was left out for its size.
    pub omitted: bool,
}

pub struct NewOrderRow<'a> {
    pub terms: &'a OrderTerms,
    pub progress: &'a OrderProgress,
    pub idempotency_key: Option<&'a str>,
    pub request_body: &'a [u8],
}

/// A move of one order, which happens only if it is still in the state `from`.
pub struct OrderUpdate<'a> {
    pub id: OrderId,
    pub from: OrderState,
    pub to: &'a OrderProgress,
    pub result: Option<&'a [u8]>,
}

pub type IdempotencyKey<'a> = (WalletId, &'a str);

#[derive(Debug, Clone, Copy, Default)]
pub struct OrderFilter {
    pub buyer: Option<WalletId>,
    pub provider: Option<ProviderId>,
    pub api_key: Option<ApiKeyId>,
    pub state: Option<OrderState>,
}

#[diesel::declare_sql_function]
extern "SQL" {
    fn length(bytes: Nullable<Binary>) -> Nullable<Integer>;
    fn coalesce(number: Nullable<Integer>, otherwise: Integer) -> Integer;
}

/// The columns of [`Bodies`] for a list. A large body is not even read.
macro_rules! listed_bodies {
    () => {{
        let (request, most) = (orders::request_body.nullable(), i32::try_from(LISTED_BODY_BYTES).unwrap_or(i32::MAX));
        let (request_bytes, result_bytes) = (coalesce(length(request), 0), coalesce(length(orders::result), 0));
        (
            case_when(request_bytes.le(most), request),
            case_when(result_bytes.le(most), orders::result),
            request_bytes.gt(most).or(result_bytes.gt(most)),
        )
    }};
}

impl Db {
    /// One order as a list would have it.
    pub fn listed_order(&mut self, id: OrderId) -> Result<(OrderRow, Bodies)> {
        Ok(orders::table.find(id).select((OrderRow::as_select(), listed_bodies!())).get_result(&mut self.conn)?)
    }

    pub fn order(&mut self, id: OrderId) -> Result<Option<(OrderRow, Bodies)>> {
        let bodies = (orders::request_body.nullable(), orders::result, false.into_sql::<Bool>());
        Ok(orders::table.find(id).select((OrderRow::as_select(), bodies)).get_result(&mut self.conn).optional()?)
    }

    pub fn order_rows(&mut self, ids: &[OrderId]) -> Result<Vec<OrderRow>> {
        Ok(load_by_keys!(self, orders::table.select(OrderRow::as_select()), orders::id, ids))
    }

    /// The newest orders, without reading any large body.
    pub fn orders(&mut self, filter: OrderFilter, range: PageRange) -> Result<Vec<(OrderRow, Bodies)>> {
        // The few open orders are found by their own index, not by walking a long history.
        let open =
            filter.state.filter(|state| !state.is_final()).map(|_| self.newest_open(filter, range)).transpose()?;
        let columns = (OrderRow::as_select(), listed_bodies!());
        let mut query = orders::table.filter(orders::id.lt(range.before::<OrderId>())).select(columns).into_boxed();
        if let Some(buyer) = filter.buyer {
            query = query.filter(orders::buyer_id.eq(buyer));
        }
        if let Some(provider) = filter.provider {
            query = query.filter(orders::provider_id.eq(provider));
        }
        if let Some(api_key) = filter.api_key {
            query = query.filter(orders::api_key_id.eq(api_key));
        }
        if let Some(state) = filter.state {
            query = query.filter(orders::state.eq(state));
        }
        let list = filter.buyer.map(|_| BY_BUYER).or(filter.provider.map(|_| BY_PROVIDER)).filter(|_| open.is_none());
        if let Some(ids) = open {
            query = query.filter(orders::id.eq_any(ids));
        }
        Ok(self.through(list, query.order(orders::id.desc()).limit(range.rows)).load(&mut self.conn)?)
    }

    /// The orders that these idempotency keys have made.
    pub fn orders_by_key(&mut self, keys: &[IdempotencyKey<'_>]) -> Result<HashMap<(WalletId, String), OrderId>> {
        let found: Result<Vec<_>> = for_set!(self, orders_by_key, keys);
        Ok(found?.into_iter().map(|(buyer, key, id)| ((buyer, key), id)).collect())
    }

    /// Orders in `state` whose deadline is later than `after` and no later than `until`, the earliest first.
    pub fn open_orders(
        &mut self,
        state: OrderState,
        (after, until): (Timestamp, Timestamp),
        limit: usize,
    ) -> Result<Vec<OrderRow>> {
        let due = orders::table.filter(orders::deadline_at.gt(after)).filter(orders::deadline_at.le(until));
        let earliest = due.filter(orders::state.eq(state)).order(orders::deadline_at);
        Ok(earliest.limit(limit.try_into().unwrap_or(i64::MAX)).select(OrderRow::as_select()).load(&mut self.conn)?)
    }

    pub fn open_orders_of(&mut self, buyer: WalletId) -> Result<Vec<OrderRow>> {
        // The no-op hides PostgreSQL's index of all the buyer's orders, so that the small index of open ones is used.
        let own = sql::<Bool>(self.by_engine("buyer_id || ''::bytea = ", "buyer_id = ")).bind::<Binary, _>(buyer);
        let open = orders::table.filter(orders::deadline_at.is_not_null()).filter(own);
        Ok(open.select(OrderRow::as_select()).load(&mut self.conn)?)
    }

    fn newest_open(&mut self, filter: OrderFilter, range: PageRange) -> Result<Vec<OrderId>> {
        let open =
            orders::table.filter(orders::deadline_at.is_not_null()).select((OrderTerms::as_select(), orders::state));
        let wanted = open.load::<(OrderTerms, OrderState)>(&mut self.conn)?.into_iter().filter(|(terms, state)| {
            filter.state == Some(*state)
                && terms.id < range.before()
                && filter.buyer.is_none_or(|buyer| buyer == terms.buyer_id)
                && filter.provider.is_none_or(|provider| provider == terms.provider_id)
                && filter.api_key.is_none_or(|key| key == terms.api_key_id)
        });
        let mut ids: Vec<_> = wanted.map(|(terms, _)| terms.id).collect();
        ids.sort_unstable_by(|one, other| other.cmp(one));
        ids.truncate(range.rows.try_into().unwrap_or_default());
        Ok(ids)
    }

    /// What a key holds or has paid for its orders with these ids that were made at or after `since`.
    pub fn spent_by(&mut self, key: &KeyLimits, since: Timestamp, ids: Range<Uuid>) -> Result<Millicents> {
        let own = orders::table.filter(orders::buyer_id.eq(key.wallet_id)).filter(orders::api_key_id.eq(key.id));
        let chosen = own.filter(orders::id.ge(OrderId(ids.start))).filter(orders::id.lt(OrderId(ids.end)));
        let kept = chosen.filter(orders::state.ne(OrderState::Failed)).filter(orders::refunded_at.is_null());
        let spent = kept.filter(orders::created_at.ge(since)).select(sum("price_millicents"));
        Ok(self.through(Some(PRICES_BY_BUYER), spent).get_result(&mut self.conn)?)
    }

    /// Those of these orders that have ended.
    pub fn ended_orders(&mut self, ids: &[OrderId]) -> Result<Vec<OrderId>> {
        Ok(load_by_keys!(self, orders::table.select(orders::id).filter(orders::deadline_at.is_null()), orders::id, ids))
    }
}

impl Tx<'_> {
    pub fn mark_refunded(&mut self, id: OrderId, now: Timestamp) -> Result<()> {
        diesel::update(orders::table.find(id)).set(orders::refunded_at.eq(now)).execute(&mut self.conn)?;
        Ok(())
    }
}
