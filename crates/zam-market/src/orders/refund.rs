//! Gives a buyer its charge back: the seller returns what it earned, and the marketplace its fee.

use zam_core::{ActionKind, DisputeStatus, EventType, ListingRef, OrderId, OrderState, Scope, Timestamp};
use zam_store::{ActionRow, OrderRow, Side, Tx};
use zam_wire::{Dispute, ErrorCode, RefundInput, Sale};

use super::{queries, view};
use crate::ledger::{Account, Debt, LedgerError, LedgerTransaction, entry_view};
use crate::may::MoveMoney;
use crate::needs::WalletWrite;
use crate::providers::View;
use crate::webhooks::Outbox;
use crate::{Error, Market, Operator, Permit, Result, auth, fields};

/// An order, read under the locks of its buyer and its seller.
pub(super) struct LockedOrder {
    pub order: OrderRow,
    ledger: LedgerTransaction,
}

impl Market {
    /// Refunding an order again changes nothing.
    pub async fn refund(&self, operator: &Operator<MoveMoney>, id: OrderId, input: RefundInput) -> Result<Sale> {
        let debt = if input.allow_debt == Some(true) { Debt::Allowed } else { Debt::Refused };
        let action =
            operator.action(ActionKind::Refund, self.clock.now()).on(id, fields::line("/reason", input.reason)?);
        let commit = move |tx: &mut Tx<'_>| {
            let locked = LockedOrder::find(tx, id)?;
            let amount_millicents = Some(locked.order.terms.price_millicents);
            if locked.refund(tx, None, debt, action.created_at)? {
                tx.record_action(ActionRow { amount_millicents, ..action })?;
            }
            read_sale(tx, id)
        };
        let sale = self.store.write(commit).await.inspect(|_| self.job_wakers.wake_all())?;
        Ok(view::for_operator(sale, operator.reads_bodies()))
    }

    /// The same, by the order's seller.
    pub async fn refund_sale(&self, permit: &Permit<WalletWrite>, name: ListingRef, id: OrderId) -> Result<Sale> {
        permit.ensure_sees_all_orders()?;
        let provider = self.own_record(&permit.key, View::Either, name).await?.row.id;
        let (key, now) = (permit.key, self.clock.now());
        let commit = move |tx: &mut Tx<'_>| -> Result<_> {
            let locked = LockedOrder::find(tx, id)?;
            if locked.order.terms.provider_id != provider {
                return Err(Error::not_found("order"));
            }
            let limits = key.check_again(tx, now)?;
            // A frozen wallet could otherwise pass its money to a buyer of its own.
            if locked.ledger.wallet(key.wallet_id())?.frozen {
                return Err(auth::frozen());
            }
            locked.refund(tx, None, Debt::Refused, now)?;
            Ok(view::for_operator(read_sale(tx, id)?, limits.scopes.contains(Scope::ProviderRead)))
        };
        self.store.write(commit).await.inspect(|_| self.job_wakers.wake_all())
    }
}

pub(super) fn read_sale(tx: &mut Tx<'_>, id: OrderId) -> Result<Sale> {
    queries::find(tx, id).and_then(|(row, bodies)| view::sale(row, bodies))
}

impl LockedOrder {
    pub fn find(tx: &mut Tx<'_>, id: OrderId) -> Result<Self> {
        let terms = queries::find_row(tx, id)?.terms;
        let ledger = LedgerTransaction::begin(tx, &[terms.buyer_id, terms.seller_id], &[terms.api_key_id])?;
        Ok(Self { order: queries::find_row(tx, id)?, ledger })
    }

    /// False if it was refunded already. A refund also ends the order's open dispute, with this note.
    pub fn refund(self, tx: &mut Tx<'_>, note: Option<String>, debt: Debt, now: Timestamp) -> Result<bool> {
        let (terms, state) = (self.order.terms, self.order.progress.state);
        if state != OrderState::Completed {
            let message = format!("This order is {state}, and only a completed one has been paid.");
            return Err(Error::new(ErrorCode::InvalidTransition, message));
        }
        if self.order.refunded_at.is_some() {
            return Ok(false);
        }
        if tx.wallet(terms.buyer_id)?.is_some_and(|buyer| buyer.closed_at.is_some()) {
            return Err(Error::new(
                ErrorCode::InvalidTransition,
                "Its buyer has closed its wallet, so a refund would reach nobody.",
            ));
        }
        self.end_dispute(tx, DisputeStatus::Refunded, note, now)?;
        let mut ledger = self.ledger.with_treasury(tx)?;
        let paid_at = self.order.progress.completed_at.unwrap_or(now);
        let refunded = ledger.refund(&terms.into(), (terms.fee_millicents, paid_at), debt, now);
        if let Some(entry) = refunded.map_err(not_covered)? {
            let buyer = ledger.wallet(terms.buyer_id)?;
            Outbox::emit(tx, buyer, EventType::WalletCredited, now, || Ok(entry_view(entry, Side::Payee)))?;
        }
        ledger.save(tx)?;
        tx.mark_refunded(terms.id, now)?;
        let events = [(terms.buyer_id, EventType::OrderRefunded), (terms.seller_id, EventType::SaleRefunded)];
        Ok(Outbox::emit_for_order(tx, terms.id, &events, now).map(|()| true)?)
    }

    /// Does nothing unless the order has an open dispute.
    pub fn end_dispute(
        &self,
        tx: &mut Tx<'_>,
        status: DisputeStatus,
        note: Option<String>,
        now: Timestamp,
    ) -> Result<()> {
        match view::dispute(&self.order)?.filter(|dispute| dispute.status == DisputeStatus::Open) {
            Some(open) => self.save_dispute(tx, &Dispute { status, note, resolved_at: Some(now), ..open }, now),
            None => Ok(()),
        }
    }

    /// Tells both sides.
    pub fn save_dispute(&self, tx: &mut Tx<'_>, dispute: &Dispute, now: Timestamp) -> Result<()> {
        let (terms, is_open) = (self.order.terms, dispute.status == DisputeStatus::Open);
        tx.save_dispute(terms.id, dispute.status, &serde_json::to_string(dispute)?)?;
        let event = if is_open { EventType::DisputeOpened } else { EventType::DisputeResolved };
        Ok(Outbox::emit_for_order(tx, terms.id, &[(terms.buyer_id, event), (terms.seller_id, event)], now)?)
    }
}

fn not_covered(error: LedgerError) -> Error {
    let LedgerError::InsufficientFunds { account, missing } = error else { return error.into() };
    let message = match account {
        Account::Fees => format!(
            "The marketplace's fees are {missing} short of this refund. Its operator can deposit that to `fees`."
        ),
        _ => {
            format!("The seller's wallet is {missing} short of this refund. An operator can refund it with allowDebt.")
        }
    };
    Error::new(ErrorCode::RefundNotCovered, message)
}
