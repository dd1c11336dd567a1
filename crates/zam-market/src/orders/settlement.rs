//! Moves open orders on: a claim starts one, and commit 2 ends one and pays or releases its price.

use std::collections::HashSet;

use zam_core::{EntryKind, EventType, FailureCode, Millicents, OrderId, OrderState, Timestamp};
use zam_store::{EntryRow, OrderProgress, OrderRow, OrderTerms, OrderUpdate, Result, Tx};
use zam_wire::RawJson;

use super::books::Books;
use super::session::Session;
use super::steps::Ruling;

/// Asks for the right to send a pending order.
pub(super) struct Claim {
    pub terms: OrderTerms,
    /// Of the listing that the call was prepared for.
    pub version: i64,
    pub token: i64,
}

/// Ends an order, if it is still in the state `from`.
pub(super) struct Settlement {
    pub terms: OrderTerms,
    pub from: OrderState,
    pub to: OrderProgress,
    pub result: Option<RawJson>,
}

impl Settlement {
    pub fn failure(order: &OrderRow, code: FailureCode, now: Timestamp) -> Self {
        Self { terms: order.terms, from: order.progress.state, to: order.progress.failed(code, now), result: None }
    }

    pub fn is_failure(&self) -> bool {
        self.to.state == OrderState::Failed
    }

    pub fn as_move(&self) -> (OrderState, OrderUpdate<'_>) {
        let result = self.result.as_ref().map(AsRef::as_ref);
        (self.from, OrderUpdate { id: self.terms.id, to: &self.to, result })
    }
}

/// Makes the updates whose order is still in the expected state, and says which those are.
fn advance(tx: &mut Tx<'_>, moves: Vec<Option<(OrderState, OrderUpdate<'_>)>>) -> Result<Vec<bool>> {
    let ids: Vec<OrderId> = moves.iter().flatten().map(|(_, update)| update.id).collect();
    let mut states: HashSet<_> = tx.order_states(&ids)?.into_iter().collect();
    let moves: Vec<_> =
        moves.into_iter().map(|step| step.filter(|(from, update)| states.remove(&(update.id, *from)))).collect();
    let moved = moves.iter().map(Option::is_some).collect();
    let updates: Vec<_> = moves.into_iter().flatten().map(|(_, update)| update).collect();
    tx.bulk_write().update_orders(&updates)?.write().map(|()| moved)
}

pub(super) fn settle(tx: &mut Tx<'_>, books: &mut Books, settlements: &[&Settlement]) -> Result<Vec<Ruling>> {
    let moved = advance(tx, settlements.iter().map(|settlement| Some(settlement.as_move())).collect())?;
    enter(books, settlements, moved)
}

/// Pays or releases the price of each order that `moved`.
pub(super) fn enter(
    books: &mut Books,
    settlements: &[&Settlement],
    moved: impl IntoIterator<Item = bool>,
) -> Result<Vec<Ruling>> {
    let ruling = |(settlement, moved): (&&Settlement, bool)| {
        let terms = &settlement.terms;
        let (for_buyer, for_seller) = match (moved, settlement.is_failure()) {
            (false, _) => return Ok(Ruling::Missed),
            (true, true) => release(books, terms).map(|()| (EventType::OrderFailed, EventType::SaleFailed))?,
            (true, false) => {
                pay(books, terms, settlement.to.completed_at.unwrap_or_default())?;
                (EventType::OrderCompleted, EventType::SaleCompleted)
            }
        };
        Ok(Ruling::Settled(
            books.tell(terms.buyer_id, for_buyer, terms.id) | books.tell(terms.seller_id, for_seller, terms.id),
        ))
    };
    settlements.iter().zip(moved).map(ruling).collect()
}

fn release(books: &mut Books, terms: &OrderTerms) -> Result<()> {
    let (purse, allowance) = books.buyer(terms.buyer_id, terms.api_key_id)?;
    purse.account.release(terms.price_millicents);
    if let Some(budget) = &mut allowance.budget {
        budget.release(terms.price_millicents, terms.created_at);
    }
    Ok(())
}

fn pay(books: &mut Books, terms: &OrderTerms, now: Timestamp) -> Result<()> {
    let (price, fee) = (terms.price_millicents, terms.fee_millicents);
    if price > Millicents::ZERO {
        books.purse(terms.buyer_id)?.account.pay_from_hold(price);
        books.purse(terms.seller_id)?.account.earn(price, fee);
        books.entries.push(EntryRow {
            payer_id: Some(terms.buyer_id),
            payee_id: Some(terms.seller_id),
            fee_millicents: fee,
            order_id: Some(terms.id),
            ..EntryRow::new(EntryKind::Sale, price, now)
        });
    }
    Ok(())
}

pub(super) fn claim(tx: &mut Tx<'_>, session: &Session<'_>, claims: &[&Claim]) -> Result<Vec<Ruling>> {
    let judge = |&&Claim { terms, version, token }: &&Claim| {
        let open = || Ruling::Open(terms, Box::new(session.running(token)));
        session.obstacle(terms.provider_id, version).unwrap_or_else(open)
    };
    let rulings: Vec<_> = claims.iter().map(judge).collect();
    let moves = rulings.iter().map(|ruling| match ruling {
        Ruling::Open(terms, to) => Some((OrderState::Pending, OrderUpdate { id: terms.id, to, result: None })),
        _ => None,
    });
    let moved = advance(tx, moves.collect())?;
    let lost = |(ruling, moved): (Ruling, bool)| {
        if matches!(ruling, Ruling::Open(..)) && !moved { Ruling::Missed } else { ruling }
    };
    Ok(rulings.into_iter().zip(moved).map(lost).collect())
}
