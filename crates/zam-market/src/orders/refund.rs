//! Gives a buyer its price back: the seller returns what it earned, and the marketplace its fee.

use zam_core::{ActionKind, EventType, OrderId, OrderState, Timestamp};
use zam_store::{OrderTerms, Side, Tx};
use zam_wire::{ErrorCode, Justification, Sale};

use super::{queries, view};
use crate::ledger::{Account, LedgerError, LedgerTransaction, entry_view};
use crate::webhooks::Outbox;
use crate::{Error, Market, Operator, Result, operator};

impl Market {
    /// Refunding an order again changes nothing.
    pub async fn refund(&self, _: &Operator, id: OrderId, why: Justification) -> Result<Sale> {
        let (reason, now) = (operator::reason(why)?, self.clock.now());
        let commit = move |tx: &mut Tx<'_>| {
            let terms = queries::find(tx, id)?.0.terms;
            let ledger = LedgerTransaction::begin(tx, &[terms.buyer_id, terms.seller_id], &[terms.api_key_id])?;
            let (mut order, bodies) = queries::find(tx, id)?;
            if order.progress.state != OrderState::Completed {
                let message =
                    format!("This order is {}, and only a completed one has been paid.", order.progress.state);
                return Err(Error::new(ErrorCode::InvalidTransition, message));
            }
            if order.refunded_at.is_none() {
                give_back(tx, ledger, terms, now)?;
                tx.mark_refunded(id, now)?;
                tx.record_action(ActionKind::Refund, id, reason, now)?;
                order.refunded_at = Some(now);
            }
            view::sale(order, bodies)
        };
        self.store.write(commit).await.inspect(|_| self.job_wakers.wake_all())
    }
}

fn give_back(tx: &mut Tx<'_>, ledger: LedgerTransaction, terms: OrderTerms, now: Timestamp) -> Result<()> {
    let mut ledger = ledger.with_treasury(tx)?;
    let refunded = ledger.refund(&terms.into(), terms.price_millicents, terms.fee_millicents, now);
    if let Some(entry) = refunded.map_err(not_covered)? {
        let buyer = ledger.wallet(terms.buyer_id)?;
        Outbox::emit(tx, buyer, EventType::WalletCredited, now, || Ok(entry_view(entry, Side::Payee)))?;
    }
    Ok(ledger.save(tx)?)
}

fn not_covered(error: LedgerError) -> Error {
    let LedgerError::InsufficientFunds { account, missing } = error else { return error.into() };
    let payer = if account == Account::Fees { "The marketplace's fees are" } else { "The seller's wallet is" };
    Error::new(ErrorCode::RefundNotCovered, format!("{payer} {missing} short of this refund."))
}
