//! Moves an open order to its next state: a claim starts it, a deferral lets it wait, and an ending captures or voids its hold.

use zam_core::{EventType, OrderState};
use zam_store::{OrderRow, OrderUpdate};

use super::unit_of_work::UnitOfWork;
use super::{Claim, CommandResult, Deferral};
use crate::ledger::LedgerError;
use crate::orders::listing::not_on_sale;
use crate::orders::state::{self, Ending};
use crate::{Result, Rules, auth};

/// An error says why the order must not be sent.
pub(super) fn claim(work: &mut UnitOfWork<'_>, claim: &Claim, rules: &Rules) -> Result<CommandResult> {
    let (terms, progress) = (claim.terms, state::running(claim.token, claim.call_time, rules, work.now));
    if work.ledger.wallet(terms.buyer_id)?.frozen {
        return Err(auth::frozen());
    }
    let Some(listing) = work.listing(terms.provider_id, claim.version) else {
        return Ok(CommandResult::ListingChanged);
    };
    if listing.seller_frozen {
        return Err(not_on_sale());
    }
    if !update(work, OrderState::Pending, OrderUpdate { terms, to: progress.clone(), result: None }) {
        return Ok(CommandResult::Superseded);
    }
    Ok(CommandResult::Open(Box::new(OrderRow::new(terms, progress))))
}

pub(super) fn defer(work: &mut UnitOfWork<'_>, Deferral { terms, to, first_poll }: &Deferral) -> CommandResult {
    if !update(work, OrderState::Running, OrderUpdate { terms: *terms, to: to.clone(), result: None }) {
        return CommandResult::Superseded;
    }
    work.jobs.extend(first_poll.clone());
    CommandResult::Open(Box::new(OrderRow::new(*terms, to.clone())))
}

/// After an error, the whole unit of work must be dropped.
pub(super) fn finish<'a>(work: &mut UnitOfWork<'a>, ending: &'a Ending) -> Result<CommandResult, LedgerError> {
    let (terms, result) = (ending.terms, ending.stored_result.as_ref());
    if !update(work, ending.from, OrderUpdate { terms, to: ending.to.clone(), result }) {
        return Ok(CommandResult::Superseded);
    }
    work.ledger.count_stored(terms.buyer_id, ending.stored_bytes)?;
    let events = if ending.is_completion() {
        let paid_at = ending.to.completed_at.unwrap_or(work.now);
        work.ledger.capture(&ending.held.into(), terms.price_millicents, terms.fee_millicents, paid_at)?;
        [(terms.buyer_id, EventType::OrderCompleted), (terms.seller_id, EventType::SaleCompleted)]
    } else {
        work.ledger.void(&ending.held.into())?;
        [(terms.buyer_id, EventType::OrderFailed), (terms.seller_id, EventType::SaleFailed)]
    };
    let has_events = events.map(|(wallet, event)| work.emit(wallet, event, terms.id)).contains(&true);
    Ok(CommandResult::Finished { has_events })
}

/// Records the update if the state machine allows it.
fn update<'a>(work: &mut UnitOfWork<'a>, expected: OrderState, update: OrderUpdate<'a>) -> bool {
    let current = work.states.get(&update.terms.id);
    let is_allowed = current.is_some_and(|current| state::may_change(*current, expected, update.to.state));
    if is_allowed {
        work.states.insert(update.terms.id, update.to.state);
        work.updates.push(update);
    }
    is_allowed
}
