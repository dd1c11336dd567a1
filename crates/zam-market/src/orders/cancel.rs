//! Fails many orders inside a transaction that is about something else: a recovery, a freeze or a restore.

use zam_core::{Clock, FailureCode, OrderId, OrderState, Timestamp, WalletId};
use zam_store::{OrderRow, Result, Tx};

use super::commit::finish_all;
use super::state::Ending;

/// Fails a wallet's pending orders, and gives their ids. The caller has locked the wallet.
pub(crate) fn cancel_pending(tx: &mut Tx<'_>, buyer: WalletId, clock: &Clock) -> Result<Vec<OrderId>> {
    let mut pending = tx.open_orders_of(buyer)?;
    pending.retain(|order| order.progress.state == OrderState::Pending);
    fail_all(tx, &pending, FailureCode::Cancelled, clock)?;
    Ok(pending.iter().map(|order| order.terms.id).collect())
}

/// Fails every open order, and gives their number.
pub(crate) fn interrupt_all(tx: &mut Tx<'_>, clock: &Clock) -> Result<usize> {
    let mut open = Vec::new();
    for state in [OrderState::Pending, OrderState::Running] {
        open.extend(tx.open_orders(state, (Timestamp(0), Timestamp::NEVER), usize::MAX)?);
    }
    fail_all(tx, &open, FailureCode::Interrupted, clock).map(|()| open.len())
}

fn fail_all(tx: &mut Tx<'_>, orders: &[OrderRow], code: FailureCode, clock: &Clock) -> Result<()> {
    finish_all(tx, orders.iter().map(|order| Ending::failure(order, code, clock.now())).collect(), clock)
}
