//! The bodies of orders, as an erasure finds and removes them.

use diesel::prelude::*;
use diesel::sql_types::{Binary, Nullable, Text};
use zam_core::{OrderId, WalletId};

use super::bodies::{StoredBody, body};
use crate::engine::deferred_index::BY_BUYER;
use crate::schema::orders;
use crate::sql::bulk_write::bulk_write;
use crate::sql::load_by_keys;
use crate::{BulkWrite, Db, OrderRow, PageRange, Result};

#[derive(Debug, Queryable)]
pub struct OrderContent {
    pub row: OrderRow,
    pub has_idempotency_key: bool,
    pub input_bytes: i32,
    pub result_bytes: i32,
}

impl Db {
    /// In no order, and without reading their bodies.
    pub fn order_contents(&mut self, ids: &[OrderId]) -> Result<Vec<OrderContent>> {
        let sizes = (body!(bytes of input), body!(bytes of result));
        let has_key = orders::idempotency_key.is_not_null();
        Ok(load_by_keys!(
            self,
            orders::table.select((OrderRow::as_select(), has_key, sizes.0, sizes.1)),
            orders::id,
            ids
        ))
    }

    pub fn order_inputs(&mut self, ids: &[OrderId]) -> Result<Vec<(OrderId, Vec<u8>)>> {
        let inputs: Vec<(OrderId, StoredBody)> =
            load_by_keys!(self, orders::table.select((orders::id, body!(input, i32::MAX))), orders::id, ids);
        // A damaged input must not keep its order from being erased.
        Ok(inputs.into_iter().filter_map(|(id, input)| Some((id, input.into_json(id).ok()??))).collect())
    }

    /// The oldest first.
    pub fn order_ids_between(&mut self, after: OrderId, before: OrderId, limit: i64) -> Result<Vec<OrderId>> {
        let between = orders::table.filter(orders::id.gt(after)).filter(orders::id.lt(before));
        Ok(between.order(orders::id).limit(limit).select(orders::id).load(&mut self.conn)?)
    }

    /// The newest first.
    pub fn order_ids_of(&mut self, buyer: WalletId, range: PageRange) -> Result<Vec<OrderId>> {
        let own = orders::table.filter(orders::buyer_id.eq(buyer)).filter(orders::id.lt(range.before::<OrderId>()));
        let newest = own.order(orders::id.desc()).limit(range.rows).select(orders::id);
        Ok(self.through(Some(BY_BUYER), newest).load(&mut self.conn)?)
    }
}

impl<'a> BulkWrite<'a> {
    /// Each order comes with its new details, and its buyer's wallet must be locked.
    ///
    /// SQLite merges half-empty pages only when a row is deleted. Setting the `rowid` makes it delete and insert the row,
    /// and so frees the space for new orders.
    pub fn erase_orders(mut self, rows: &'a [(OrderId, Option<String>)]) -> Result<Self> {
        let deleted: Result<Self> = bulk_write!(
            self, rows,
            "DELETE FROM order_bodies USING ? AS n (id) WHERE order_bodies.order_id = n.id",
            "DELETE FROM order_bodies WHERE order_id = ?",
            |(id, _)| [Binary: id]
        );
        self = deleted?;
        bulk_write!(
            self, rows,
            "UPDATE orders SET request_body = '', result = NULL, upstream_body = NULL, failure_detail = NULL, \
             job_progress = NULL, metadata = NULL, details = n.details FROM ? AS n (details, id) WHERE orders.id = n.id",
            "UPDATE orders SET rowid = rowid, request_body = x'', result = NULL, upstream_body = NULL, \
             failure_detail = NULL, job_progress = NULL, metadata = NULL, details = ? WHERE id = ?",
            |(id, details)| [Nullable<Text>: details.as_deref(), Binary: id]
        )
    }
}
