//! Gives a buyer its price back: the seller returns what it earned, and the marketplace its fee.

use zam_core::{ActionKind, EntryKind, EventType, Millicents, OrderId, OrderState, Timestamp};
use zam_store::{EntryRow, OrderTerms, Side, Tx};
use zam_wire::{ErrorCode, Justification, Sale};

use super::books::Books;
use super::{sales, view};
use crate::wallets::entry_view;
use crate::webhooks::Outbox;
use crate::{Error, Market, Operator, Result, operator};

impl Market {
    /// Refunding an order again changes nothing.
    pub async fn refund(&self, _: &Operator, id: OrderId, why: Justification) -> Result<Sale> {
        let (reason, now) = (operator::reason(why)?, self.clock.now());
        let commit = move |tx: &mut Tx<'_>| {
            let terms = sales::find(tx, id)?.0.terms;
            let books = Books::open(tx, [terms.buyer_id, terms.seller_id].into_iter(), [terms.api_key_id].into_iter())?;
            let (mut order, bodies) = sales::find(tx, id)?;
            if order.progress.state != OrderState::Completed {
                let message =
                    format!("This order is {}, and only a completed one has been paid.", order.progress.state);
                return Err(Error::new(ErrorCode::InvalidTransition, message));
            }
            if order.refunded_at.is_none() {
                give_back(tx, books, &terms, now)?;
                tx.mark_refunded(id, now)?;
                tx.record_action(ActionKind::Refund, id, reason, now)?;
                order.refunded_at = Some(now);
            }
            view::sale(order, bodies)
        };
        self.store.write(commit).await.inspect(|_| self.job_wakers.wake_all())
    }
}

fn give_back(tx: &mut Tx<'_>, mut books: Books, terms: &OrderTerms, now: Timestamp) -> Result<()> {
    let (price, fee) = (terms.price_millicents, terms.fee_millicents);
    if price == Millicents::ZERO {
        return Ok(());
    }
    let (buyer, allowance) = books.buyer(terms.buyer_id, terms.api_key_id)?;
    buyer.account.available += price;
    if let Some(budget) = &mut allowance.budget {
        budget.release(price, terms.created_at);
    }
    let seller = &mut books.purse(terms.seller_id)?.account;
    seller.earn(-price, -fee);
    let fees_left =
        tx.lock_treasury().and_then(|treasury| Ok(tx.fees_earned()? - treasury.fees_withdrawn_millicents))?;
    for (payer, left) in [("The seller's wallet is", seller.available), ("The marketplace's fees are", fees_left - fee)]
    {
        if left < Millicents::ZERO {
            return Err(Error::new(ErrorCode::RefundNotCovered, format!("{payer} {} short of this refund.", -left)));
        }
    }
    let entry = EntryRow {
        payer_id: Some(terms.seller_id),
        payee_id: Some(terms.buyer_id),
        fee_millicents: fee,
        order_id: Some(terms.id),
        ..EntryRow::new(EntryKind::Refund, price, now)
    };
    let buyer = books.purse(terms.buyer_id)?.opening;
    Outbox::emit(tx, &buyer, EventType::WalletCredited, now, || Ok(entry_view(entry.clone(), Side::Payee)))?;
    books.entries.push(entry);
    Ok(books.close(tx, now)?)
}
