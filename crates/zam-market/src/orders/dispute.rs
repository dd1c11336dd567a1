//! A buyer disputes a paid order once. Its seller can then refund it, or an operator decides.

use zam_core::{
    ActionKind, DisputeStatus, Millicents, OrderId, OrderState, Scope, Timestamp, Uuid, WalletId, limits, text,
};
use zam_store::{ActionRow, Db, OrderRow, PageRange, Side, Tx};
use zam_wire::{Dispute, DisputeQuery, ErrorCode, NewDispute, Order, Page, PageQuery, Resolution, Sale};

use super::details::Details;
use super::refund::{LockedOrder, read_sale};
use super::{queries, view};
use crate::ledger::Debt;
use crate::may::{Moderate, Read};
use crate::needs::OrderCreate;
use crate::providers::read_text;
use crate::{Error, Market, Operator, Permit, Result, auth, paging};

const SALES_AT_ONCE: i64 = 200;

impl Market {
    pub async fn dispute(&self, permit: &Permit<OrderCreate>, id: OrderId, input: NewDispute) -> Result<Order> {
        let (key, now, reason) = (permit.key, self.clock.now(), read_prose("/reason", Some(input.reason)));
        let paid_since = now - self.rules.dispute_time;
        let commit = move |tx: &mut Tx<'_>| -> Result<()> {
            let locked = LockedOrder::find(tx, id);
            let limits = auth::check(Some(key.check_again(tx, now)?), &[Scope::OrderRead], now)?;
            let locked = Some(locked?).filter(|locked| auth::sees(&limits, &locked.order.terms));
            let locked = locked.ok_or_else(|| Error::not_found("order"))?;
            let reason = reason?.ok_or_else(|| Error::invalid("/reason", "say what is wrong with the result"))?;
            if let Some(obstacle) = obstacle(&locked.order, paid_since)? {
                return Err(Error::new(
                    ErrorCode::InvalidTransition,
                    format!("This order cannot be disputed: {obstacle}."),
                ));
            }
            let dispute =
                Dispute { status: DisputeStatus::Open, reason, note: None, opened_at: now, resolved_at: None };
            locked.save_dispute(tx, &dispute, now)
        };
        self.store.write(commit).await?;
        self.job_wakers.wake_all();
        self.reread_order(id).await
    }

    pub async fn disputes(
        &self,
        operator: &Operator<Read>,
        query: DisputeQuery,
        page: PageQuery,
    ) -> Result<Page<Sale>> {
        let (range, reads_bodies) = (paging::range(&page)?, operator.reads_bodies());
        let read = move |db: &mut Db| {
            paging::page(db.disputed_orders(query.status, range)?, range, |id| id.0).try_map(|id| {
                let (row, bodies) = queries::find_listed(db, id)?;
                Ok(view::for_operator(view::sale(row, bodies)?, reads_bodies))
            })
        };
        self.store.read(read).await
    }

    pub async fn resolve_dispute(&self, operator: &Operator<Moderate>, id: OrderId, input: Resolution) -> Result<Sale> {
        let (note, now) = (read_prose("/note", input.note)?, self.clock.now());
        let action = operator.action(ActionKind::ResolveDispute, now).on(id, note.clone());
        let commit = move |tx: &mut Tx<'_>| {
            let locked = LockedOrder::find(tx, id)?;
            let status = view::dispute(&locked.order)?.ok_or_else(|| Error::not_found("dispute"))?.status;
            if status != DisputeStatus::Open {
                return Err(Error::new(
                    ErrorCode::InvalidTransition,
                    format!("This dispute has ended already, as {status}."),
                ));
            }
            let amount_millicents = input.refund.then_some(locked.order.terms.price_millicents);
            if input.refund {
                locked.refund(tx, note, Debt::Refused, now)?;
            } else {
                locked.end_dispute(tx, DisputeStatus::Rejected, note, now)?;
            }
            tx.record_action(ActionRow { amount_millicents, ..action })?;
            read_sale(tx, id)
        };
        self.store.write(commit).await.inspect(|_| self.job_wakers.wake_all())
    }
}

/// Any one sale of this wallet that can still be disputed.
pub(crate) fn disputable_sale(db: &mut Db, seller: WalletId, paid_since: Timestamp) -> Result<Option<OrderId>> {
    let mut before = Uuid::max();
    loop {
        let mut entries = db.entries(
            seller,
            Side::Payee,
            (Timestamp(0), Timestamp::NEVER),
            PageRange { before, rows: SALES_AT_ONCE },
        )?;
        entries.retain(|entry| entry.created_at > paid_since);
        let Some(last) = entries.last() else { return Ok(None) };
        before = last.id.0;
        for content in db.order_contents(&entries.iter().filter_map(|entry| entry.order_id).collect::<Vec<_>>())? {
            if content.row.terms.buyer_id != seller && obstacle(&content.row, paid_since)?.is_none() {
                return Ok(Some(content.row.terms.id));
            }
        }
    }
}

/// Why an order cannot be disputed, if it cannot.
fn obstacle(order: &OrderRow, paid_since: Timestamp) -> Result<Option<&'static str>> {
    let obstacles = [
        (order.dispute.is_some(), "it has been disputed already"),
        (order.progress.state != OrderState::Completed, "it has not completed, so nothing was paid"),
        (order.refunded_at.is_some(), "it has been refunded"),
        (order.terms.price_millicents == Millicents::ZERO, "it was free"),
        (Details::of(&order.progress)?.dispute_waived, "its buyer has erased it"),
        (order.progress.completed_at <= Some(paid_since), "the time for a dispute has passed"),
    ];
    Ok(obstacles.into_iter().find(|(applies, _)| *applies).map(|(_, obstacle)| obstacle))
}

fn read_prose(path: &str, given: Option<String>) -> Result<Option<String>> {
    read_text(path, given.map(|prose| prose.replace(text::is_deceptive, "")), limits::DISPUTE_CHARS)
}
