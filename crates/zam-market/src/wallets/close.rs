//! Closes a wallet for good, once nobody can have a claim on it.

use std::net::IpAddr;

use zam_core::{Millicents, Timestamp};
use zam_store::{Db, WalletState};
use zam_wire::{Closure, ErrorCode, Wallet};

use super::balance::wallet_view;
use crate::ledger::{LedgerTransaction, Transfer};
use crate::needs::WalletWrite;
use crate::{Error, Market, Permit, Result, erasure, orders};

impl Market {
    /// The bodies of its purchases are erased afterwards, by a job.
    pub async fn close_wallet(&self, permit: &Permit<WalletWrite>, closure: Closure, from: IpAddr) -> Result<Wallet> {
        let id = permit.wallet_id();
        self.ensure_own_phrase(id, &closure.recovery_phrase, from).await?;
        let dispute_time = self.rules.dispute_time;
        let closed = self.write_as(&permit.key, move |tx, actor| {
            actor.ensure_not_frozen()?;
            let (amount, forfeits) = (actor.wallet.available_millicents, closure.forfeit == Some(true));
            let has_balance = amount > Millicents::ZERO;
            let balance = (has_balance && !forfeits)
                .then(|| format!("it has {amount}. Spend that, have it paid out or refunded, or forfeit it"));
            if let Some(obstacle) = open_business(tx, &actor.wallet, actor.now - dispute_time)?.or(balance) {
                return Err(Error::new(
                    ErrorCode::InvalidTransition,
                    format!("This wallet cannot be closed yet: {obstacle}."),
                ));
            }
            if has_balance {
                let mut ledger = LedgerTransaction::begin(tx, &[id], &[])?.with_treasury(tx)?;
                ledger.transfer(Transfer::Forfeit { from: id, amount }, None, actor.now)?;
                // The catalog's lock comes before that of the fees.
                tx.set_frozen(id, true)?;
                ledger.save(tx)?;
            }
            tx.close_wallet(id, actor.now)?;
            erasure::schedule_for_wallet(tx, id, actor.now)?;
            let row = tx.wallet(id)?.ok_or_else(|| Error::not_found("wallet"))?;
            wallet_view(tx, row, actor.now)
        });
        closed.await.inspect(|_| self.job_wakers.wake_all())
    }
}

/// Says what is still open, if anything. A sale that was paid after `disputable_since` can still be disputed.
fn open_business(db: &mut Db, state: &WalletState, disputable_since: Timestamp) -> Result<Option<String>> {
    let wallet = state.id;
    if state.debt_millicents > Millicents::ZERO {
        return Ok(Some(format!("it owes {}", state.debt_millicents)));
    }
    if db.count_pending_deposits(wallet)? + db.count_pending_payouts(wallet)? > 0 {
        return Ok(Some("a deposit or a payout is pending".to_owned()));
    }
    if let Some(order) = db.open_order_of(wallet)? {
        return Ok(Some(format!("order {order} has not ended")));
    }
    if let Some(order) = db.open_dispute_of(wallet)? {
        return Ok(Some(format!("the dispute of order {order} is open")));
    }
    Ok(orders::disputable_sale(db, wallet, disputable_since)?
        .map(|order| format!("its sale {order} can still be disputed")))
}
