//! The disputes of orders, which are columns of the order's row.

use diesel::prelude::*;
use zam_core::{DisputeStatus, Millicents, OrderId, Timestamp, WalletId};

use crate::schema::orders;
use crate::{Db, PageRange, Result, Tx};

impl Db {
    /// The newest orders first.
    pub fn disputed_orders(&mut self, status: Option<DisputeStatus>, range: PageRange) -> Result<Vec<OrderId>> {
        let statuses = status.as_ref().map_or(DisputeStatus::ALL, std::slice::from_ref);
        let disputed = orders::table.filter(orders::dispute_status.is_not_null());
        let wanted = disputed.filter(orders::dispute_status.eq_any(statuses));
        let newest = wanted.filter(orders::id.lt(range.before::<OrderId>())).order(orders::id.desc());
        Ok(newest.limit(range.rows).select(orders::id).load(&mut self.conn)?)
    }

    /// When each of this wallet's sales to others that has an open dispute was paid, and what it earned.
    pub fn disputed_earnings(&mut self, seller: WalletId) -> Result<Vec<(Timestamp, Millicents)>> {
        let disputed = orders::table.filter(orders::dispute_status.is_not_null());
        let open = disputed.filter(orders::dispute_status.eq(DisputeStatus::Open));
        let sales = open.filter(orders::seller_id.eq(seller)).filter(orders::buyer_id.ne(seller));
        let earned = (orders::completed_at.assume_not_null(), orders::price_millicents - orders::fee_millicents);
        Ok(sales.select(earned).load(&mut self.conn)?)
    }

    /// Any one order with an open dispute in which this wallet is a side.
    pub fn open_dispute_of(&mut self, wallet: WalletId) -> Result<Option<OrderId>> {
        let disputed = orders::table.filter(orders::dispute_status.is_not_null());
        let open = disputed.filter(orders::dispute_status.eq(DisputeStatus::Open));
        let own = open.filter(orders::buyer_id.eq(wallet).or(orders::seller_id.eq(wallet)));
        Ok(own.select(orders::id).first(&mut self.conn).optional()?)
    }
}

impl Tx<'_> {
    /// The buyer's wallet must be locked.
    pub fn save_dispute(&mut self, id: OrderId, status: DisputeStatus, json: &str) -> Result<()> {
        let dispute = (orders::dispute_status.eq(status), orders::dispute.eq(json));
        diesel::update(orders::table.find(id)).set(dispute).execute(&mut self.conn)?;
        Ok(())
    }
}
