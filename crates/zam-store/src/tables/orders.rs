//! Orders. An order's row changes only under the lock of its buyer's wallet.

use std::collections::HashMap;
use std::ops::Range;

use diesel::dsl::sql;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Binary, Bool, Integer, Nullable, Text};
use zam_core::limits::LISTED_BODY_BYTES;
use zam_core::{
    ApiKeyId, FailureCode, Millicents, OrderId, OrderState, ProviderId, ResultEncoding, Timestamp, Uuid, WalletId,
};

use super::bodies::{Bodies, NewBody, StoredBody, body};
use crate::engine::connection::AnyConnection;
use crate::engine::deferred_index::{BY_BUYER, BY_PROVIDER, PRICES_BY_BUYER};
use crate::schema::orders;
use crate::sql::bulk_write::{bulk_insert, bulk_write};
use crate::sql::load_by_keys;
use crate::sql::prepared::prepared;
use crate::sql::sum;
use crate::{BulkWrite, Db, KeyLimits, PageRange, Result, Tx};

/// What was agreed when the order was accepted. It never changes, but that a metered order's price and fee
/// become its charge and the fee on that when it is paid.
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

/// An order's state, and what is known of its call.
#[derive(Debug, Clone, Queryable, Selectable)]
#[diesel(table_name = orders)]
pub struct OrderProgress {
    pub state: OrderState,
    /// While running: a random number that only the task which may call the seller knows. A running order
    /// without one is deferred.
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
    /// The `Retry-After` of an error reply, in seconds.
    pub upstream_retry_after: Option<i32>,
    /// What only some orders have, as JSON.
    pub details: Option<String>,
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
            upstream_retry_after: None,
            details: None,
        }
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
    /// What was agreed beside the terms, as JSON. None for a plain order.
    pub agreement: Option<String>,
    /// What the seller of a deferred order has last reported, as JSON.
    pub job_progress: Option<String>,
    /// As JSON.
    pub dispute: Option<String>,
    /// Its buyer's own notes, as JSON.
    pub metadata: Option<String>,
}

impl OrderRow {
    pub fn new(terms: OrderTerms, progress: OrderProgress) -> Self {
        Self { terms, progress, refunded_at: None, agreement: None, job_progress: None, dispute: None, metadata: None }
    }
}

pub struct NewOrderRow<'a> {
    pub terms: OrderTerms,
    pub progress: OrderProgress,
    pub idempotency_key: Option<&'a str>,
    pub request_body: &'a NewBody,
    pub agreement: Option<&'a str>,
    pub metadata: Option<&'a str>,
}

pub struct OrderUpdate<'a> {
    /// Of these, the price and the fee are written.
    pub terms: OrderTerms,
    pub to: OrderProgress,
    pub result: Option<&'a NewBody>,
}

pub type IdempotencyKey<'a> = (WalletId, &'a str);

#[derive(Debug, Clone, Default)]
pub struct OrderFilter {
    pub buyer: Option<WalletId>,
    pub provider: Option<ProviderId>,
    pub api_key: Option<ApiKeyId>,
    pub state: Option<OrderState>,
    /// Made at or after the first time, and before the second.
    pub period: Option<(Timestamp, Timestamp)>,
    /// Names and values that its metadata must all have.
    pub metadata: Vec<(String, String)>,
}

fn listed_bytes() -> i32 {
    i32::try_from(LISTED_BODY_BYTES).unwrap_or(i32::MAX)
}

type WithBodies = Result<(OrderRow, Bodies)>;

fn with_bodies((row, input, result): (OrderRow, StoredBody, StoredBody)) -> WithBodies {
    Bodies::read(row.terms.id, input, result).map(|bodies| (row, bodies))
}

impl Db {
    pub fn order_row(&mut self, id: OrderId) -> Result<Option<OrderRow>> {
        Ok(orders::table.find(id).select(OrderRow::as_select()).get_result(&mut self.conn).optional()?)
    }

    /// One order as a list shows it, without any large body.
    pub fn listed_order(&mut self, id: OrderId) -> Result<Option<(OrderRow, Bodies)>> {
        self.listed_orders(&[id])?.into_values().next().transpose()
    }

    /// An order whose body is damaged fails alone.
    pub fn listed_orders(&mut self, ids: &[OrderId]) -> Result<HashMap<OrderId, WithBodies>> {
        self.orders_with_bodies_up_to(ids, listed_bytes())
    }

    pub fn order(&mut self, id: OrderId) -> Result<Option<(OrderRow, Bodies)>> {
        self.orders_with_bodies_up_to(&[id], i32::MAX)?.into_values().next().transpose()
    }

    fn orders_with_bodies_up_to(&mut self, ids: &[OrderId], most: i32) -> Result<HashMap<OrderId, WithBodies>> {
        let found: Vec<(OrderRow, _, _)> = load_by_keys!(
            self,
            orders::table.select((OrderRow::as_select(), body!(input, most), body!(result, most))),
            orders::id,
            ids
        );
        Ok(found.into_iter().map(|order| (order.0.terms.id, with_bodies(order))).collect())
    }

    pub fn order_states(&mut self, ids: &[OrderId]) -> Result<Vec<(OrderId, OrderState)>> {
        Ok(load_by_keys!(self, orders::table.select((orders::id, orders::state)), orders::id, ids))
    }

    pub fn order_terms(&mut self, ids: &[OrderId]) -> Result<Vec<OrderTerms>> {
        Ok(load_by_keys!(self, orders::table.select(OrderTerms::as_select()), orders::id, ids))
    }

    /// The newest orders, without reading any large body.
    pub fn orders(&mut self, filter: OrderFilter, range: PageRange) -> Result<Vec<(OrderRow, Bodies)>> {
        // The few open orders are found by their own index, not by walking a long history.
        let wants_open = filter.state.is_some_and(|state| !state.is_final());
        let open = wants_open.then(|| self.newest_open(&filter, range)).transpose()?;
        let columns = (OrderRow::as_select(), body!(input, listed_bytes()), body!(result, listed_bytes()));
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
        if let Some((from, to)) = filter.period {
            query = query.filter(orders::created_at.ge(from)).filter(orders::created_at.lt(to));
        }
        let (start, middle) = self.by_engine(
            ("(CAST(metadata AS jsonb) ->> ", " = "),
            ("EXISTS (SELECT 1 FROM json_each(metadata) AS pair WHERE pair.key = ", " AND pair.value = "),
        );
        for (name, value) in filter.metadata {
            query = query.filter(sql::<Bool>(start).bind::<Text, _>(name).sql(middle).bind::<Text, _>(value).sql(")"));
        }
        let index = filter.buyer.map(|_| BY_BUYER).or(filter.provider.map(|_| BY_PROVIDER)).filter(|_| open.is_none());
        if let Some(ids) = open {
            query = query.filter(orders::id.eq_any(ids));
        }
        let newest = self.through(index, query.order(orders::id.desc()).limit(range.rows));
        newest.load(&mut self.conn)?.into_iter().map(with_bodies).collect()
    }

    /// The orders that these idempotency keys have made.
    pub fn orders_by_key(&mut self, keys: &[IdempotencyKey<'_>]) -> Result<HashMap<(WalletId, String), OrderId>> {
        // The LIMIT keeps the planner from anything but one index look-up for each key.
        const ALL: &str = "SELECT n.buyer, n.key, found.id FROM unnest(?, ?) AS n (buyer, key), \
            LATERAL (SELECT id FROM orders WHERE buyer_id = n.buyer AND idempotency_key = n.key LIMIT 1) AS found";
        let mut found: Vec<(WalletId, String, OrderId)> = Vec::new();
        match &mut self.conn {
            _ if keys.is_empty() => {}
            AnyConnection::Postgres(conn) => {
                let (buyers, keys): (Vec<_>, Vec<_>) = keys.iter().copied().unzip();
                let all = prepared!(Pg, (Binary, Text, Binary), ALL);
                found = all.bind::<Array<Binary>>(buyers).bind::<Array<Text>>(keys).load(conn)?;
            }
            AnyConnection::Sqlite(conn) => {
                for &(buyer, key) in keys {
                    let used = orders::table.filter(orders::buyer_id.eq(buyer)).filter(orders::idempotency_key.eq(key));
                    let id = used.select(orders::id).get_result(conn).optional()?;
                    found.extend(id.map(|id| (buyer, key.to_owned(), id)));
                }
            }
        }
        Ok(found.into_iter().map(|(buyer, key, id)| ((buyer, key), id)).collect())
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

    /// Running orders that are not deferred, and so depend on a task of some node.
    pub fn claimed_orders(&mut self, limit: usize) -> Result<Vec<OrderRow>> {
        let claimed = orders::table.filter(orders::deadline_at.is_not_null()).filter(orders::claim.is_not_null());
        Ok(claimed.limit(limit.try_into().unwrap_or(i64::MAX)).select(OrderRow::as_select()).load(&mut self.conn)?)
    }

    pub fn open_orders_of(&mut self, buyer: WalletId) -> Result<Vec<OrderRow>> {
        // The no-op hides PostgreSQL's index of all the buyer's orders, so that the small index of open ones is used.
        let own = sql::<Bool>(self.by_engine("buyer_id || ''::bytea = ", "buyer_id = ")).bind::<Binary, _>(buyer);
        let open = orders::table.filter(orders::deadline_at.is_not_null()).filter(own);
        Ok(open.select(OrderRow::as_select()).load(&mut self.conn)?)
    }

    /// Any one open order in which this wallet is a side.
    pub fn open_order_of(&mut self, wallet: WalletId) -> Result<Option<OrderId>> {
        let own = orders::buyer_id.eq(wallet).or(orders::seller_id.eq(wallet));
        let open = orders::table.filter(orders::deadline_at.is_not_null()).filter(own);
        Ok(open.select(orders::id).first(&mut self.conn).optional()?)
    }

    fn newest_open(&mut self, filter: &OrderFilter, range: PageRange) -> Result<Vec<OrderId>> {
        let open =
            orders::table.filter(orders::deadline_at.is_not_null()).select((OrderTerms::as_select(), orders::state));
        let wanted = open.load::<(OrderTerms, OrderState)>(&mut self.conn)?.into_iter().filter(|(terms, state)| {
            filter.state == Some(*state)
                && terms.id < range.before()
                && filter.buyer.is_none_or(|buyer| buyer == terms.buyer_id)
                && filter.provider.is_none_or(|provider| provider == terms.provider_id)
                && filter.period.is_none_or(|(from, to)| (from..to).contains(&terms.created_at))
                && filter.api_key.is_none_or(|key| key == terms.api_key_id)
        });
        let mut ids: Vec<_> = wanted.map(|(terms, _)| terms.id).collect();
        ids.sort_unstable_by(|one, other| other.cmp(one));
        if filter.metadata.is_empty() {
            ids.truncate(range.rows.try_into().unwrap_or_default());
        }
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
}

impl Tx<'_> {
    /// It needs no wallet's lock, since no other write touches this column.
    pub fn save_job_progress(&mut self, id: OrderId, json: &str) -> Result<()> {
        let running = orders::table.find(id).filter(orders::state.eq(OrderState::Running));
        diesel::update(running).set(orders::job_progress.eq(json)).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn save_details(&mut self, id: OrderId, json: Option<&str>) -> Result<()> {
        diesel::update(orders::table.find(id)).set(orders::details.eq(json)).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn mark_refunded(&mut self, id: OrderId, now: Timestamp) -> Result<()> {
        diesel::update(orders::table.find(id)).set(orders::refunded_at.eq(now)).execute(&mut self.conn)?;
        Ok(())
    }
}

impl<'a> BulkWrite<'a> {
    pub fn insert_orders(mut self, rows: &'a [NewOrderRow<'_>]) -> Result<Self> {
        self = self.insert_bodies(false, rows.iter().map(|row| (row.terms.id, row.request_body)))?;
        bulk_insert!(
            self, rows,
            "orders (id, buyer_id, api_key_id, provider_id, seller_id, price_millicents, fee_millicents, \
                idempotency_key, created_at, state, claim, deadline_at, started_at, request_body, agreement, metadata)",
            "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?", "",
            |row| [
                Binary: row.terms.id,
                Binary: row.terms.buyer_id,
                Binary: row.terms.api_key_id,
                Binary: row.terms.provider_id,
                Binary: row.terms.seller_id,
                BigInt: row.terms.price_millicents,
                BigInt: row.terms.fee_millicents,
                Nullable<Text>: row.idempotency_key,
                BigInt: row.terms.created_at,
                Text: row.progress.state,
                Nullable<BigInt>: row.progress.claim,
                Nullable<BigInt>: row.progress.deadline_at,
                Nullable<BigInt>: row.progress.started_at,
                Binary: row.request_body.in_row().unwrap_or_default(),
                Nullable<Text>: row.agreement,
                Nullable<Text>: row.metadata,
            ]
        )
    }

    /// Each order may be named once, and its buyer's wallet must be locked.
    pub fn update_orders(mut self, rows: &'a [OrderUpdate<'_>]) -> Result<Self> {
        self = self.insert_bodies(true, rows.iter().filter_map(|row| Some((row.terms.id, row.result?))))?;
        bulk_write!(
            self, rows,
            "UPDATE orders SET state = n.state, claim = n.claim, deadline_at = n.deadline_at, \
                started_at = n.started_at, completed_at = n.completed_at, failure_code = n.failure_code, \
                upstream_status = n.upstream_status, upstream_content_type = n.upstream_content_type, \
                result_encoding = n.result_encoding, output_valid = n.output_valid, \
                failure_detail = n.failure_detail, upstream_body = n.upstream_body, \
                upstream_retry_after = n.upstream_retry_after, details = n.details, result = n.result, \
                price_millicents = n.price, fee_millicents = n.fee \
                FROM ? AS n (state, claim, deadline_at, started_at, completed_at, failure_code, upstream_status, \
                upstream_content_type, result_encoding, output_valid, failure_detail, upstream_body, \
                upstream_retry_after, details, result, price, fee, id) WHERE orders.id = n.id",
            "UPDATE orders SET state = ?, claim = ?, deadline_at = ?, started_at = ?, completed_at = ?, \
                failure_code = ?, upstream_status = ?, upstream_content_type = ?, result_encoding = ?, \
                output_valid = ?, failure_detail = ?, upstream_body = ?, upstream_retry_after = ?, details = ?, \
                result = ?, price_millicents = ?, fee_millicents = ? WHERE id = ?",
            |row| [
                Text: row.to.state,
                Nullable<BigInt>: row.to.claim,
                Nullable<BigInt>: row.to.deadline_at,
                Nullable<BigInt>: row.to.started_at,
                Nullable<BigInt>: row.to.completed_at,
                Nullable<Text>: row.to.failure_code,
                Nullable<Integer>: row.to.upstream_status,
                Nullable<Text>: row.to.upstream_content_type.as_deref(),
                Nullable<Text>: row.to.result_encoding,
                Nullable<Bool>: row.to.output_valid,
                Nullable<Text>: row.to.failure_detail.as_deref(),
                Nullable<Binary>: row.to.upstream_body.as_deref(),
                Nullable<Integer>: row.to.upstream_retry_after,
                Nullable<Text>: row.to.details.as_deref(),
                Nullable<Binary>: row.result.and_then(NewBody::in_row),
                BigInt: row.terms.price_millicents,
                BigInt: row.terms.fee_millicents,
                Binary: row.terms.id,
            ]
        )
    }
}
