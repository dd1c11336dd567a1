//! Fails open orders on purpose: one that its buyer cancels, or many inside a recovery, a freeze or a restore.

use std::sync::Arc;

use zam_core::{Clock, FailureCode, OrderId, OrderState, Scope, Timestamp, WalletId};
use zam_store::{Db, OrderRow, Result, Tx};
use zam_wire::{ErrorCode, Order};

use super::agreement::Agreement;
use super::commit::finish_all;
use super::queries;
use super::state::Ending;
use crate::needs::OrderCreate;
use crate::{Error, Market, Permit, auth};

/// An order that is cancelled may meanwhile start, and then end.
const MAX_ATTEMPTS: usize = 3;

impl Market {
    pub async fn cancel_order(self: &Arc<Self>, permit: &Permit<OrderCreate>, id: OrderId) -> crate::Result<Order> {
        let (key_id, now) = (permit.key.limits.id, self.clock.now());
        let read = move |db: &mut Db| -> crate::Result<_> {
            let key = auth::check(db.key_limits(&[key_id])?.pop(), &[Scope::OrderCreate], now)?;
            let order = queries::row_seen_by(&key, db, id)?;
            if order.terms.api_key_id != key_id {
                auth::check(Some(key), &[Scope::OrderRead], now)?;
            }
            Ok(order)
        };
        for _ in 0..MAX_ATTEMPTS {
            let order = self.store.read(read).await?;
            ensure_cancellable(&order)?;
            let (market, ending) =
                (Arc::clone(self), Arc::new(Ending::failure(&order, FailureCode::Cancelled, self.clock.now())));
            // In a task of its own, so that the order's readers are woken even if the buyer hangs up.
            if self
                .orders
                .tasks
                .spawn(async move { market.finish(&ending, now).await })
                .await
                .map_err(Error::internal)?
            {
                return self.reread_order(id).await;
            }
        }
        Err(Error::overloaded("changes to this order"))
    }
}

fn ensure_cancellable(order: &OrderRow) -> crate::Result<()> {
    let message = match order.progress.state {
        OrderState::Pending => return Ok(()),
        OrderState::Running if Agreement::of(order)?.cancellable => return Ok(()),
        OrderState::Running => {
            "The seller is already working on this order, and its listing is not cancellable.".to_owned()
        }
        _ if order.progress.failure_code == Some(FailureCode::Cancelled) => {
            "This order is already cancelled.".to_owned()
        }
        ended => format!("This order has already {ended}."),
    };
    Err(Error::new(ErrorCode::InvalidTransition, message))
}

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
