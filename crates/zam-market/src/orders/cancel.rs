//! Fails many orders in a transaction that is about something else: a recovery, or a restore.

use zam_core::{FailureCode, OrderId, OrderState, Timestamp, WalletId};
use zam_store::{Db, OrderRow, Result, Tx};

use super::books::{Books, distinct};
use super::settlement::{Settlement, settle};

/// The sellers at which a wallet has orders waiting.
pub(crate) fn awaited_sellers(db: &mut Db, buyer: WalletId) -> Result<Vec<WalletId>> {
    Ok(distinct(pending_of(db, buyer)?.iter().map(|order| order.terms.seller_id)))
}

/// Fails all of a wallet's pending orders. The caller has locked `wallets`: the buyer, and the sellers to tell.
pub(crate) fn cancel_pending(
    tx: &mut Tx<'_>,
    buyer: WalletId,
    wallets: Vec<WalletId>,
    now: Timestamp,
) -> Result<Vec<OrderId>> {
    let pending = pending_of(tx, buyer)?;
    fail(tx, &pending, wallets, FailureCode::Cancelled, now)?;
    Ok(pending.iter().map(|order| order.terms.id).collect())
}

/// Fails every open order, and gives their number.
pub(crate) fn interrupt_all(tx: &mut Tx<'_>, now: Timestamp) -> Result<usize> {
    let mut open = Vec::new();
    for state in [OrderState::Pending, OrderState::Running] {
        open.extend(tx.open_orders(state, (Timestamp(0), Timestamp::NEVER), usize::MAX)?);
    }
    let wallets = open.iter().flat_map(|order| [order.terms.buyer_id, order.terms.seller_id]).collect();
    fail(tx, &open, wallets, FailureCode::Interrupted, now).map(|()| open.len())
}

fn fail(tx: &mut Tx<'_>, orders: &[OrderRow], wallets: Vec<WalletId>, code: FailureCode, now: Timestamp) -> Result<()> {
    let failures: Vec<_> = orders.iter().map(|order| Settlement::failure(order, code, now)).collect();
    let mut books = Books::open(tx, wallets.into_iter(), orders.iter().map(|order| order.terms.api_key_id))?;
    settle(tx, &mut books, &failures.iter().collect::<Vec<_>>())?;
    books.close(tx, now)
}

fn pending_of(db: &mut Db, buyer: WalletId) -> Result<Vec<OrderRow>> {
    Ok(db.open_orders_of(buyer)?.into_iter().filter(|order| order.progress.state == OrderState::Pending).collect())
}
