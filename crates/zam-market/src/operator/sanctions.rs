//! Freezes wallets and suspends providers, and lifts both.

use zam_core::{ActionKind, ListingRef};
use zam_store::Tx;
use zam_wire::{Justification, Provider, Wallet};

use super::lists::{find_record, find_wallet};
use crate::wallets::wallet_view;
use crate::{Error, Market, Operator, Result, orders};

impl Market {
    pub async fn freeze(&self, _: &Operator, wallet: String, why: Justification) -> Result<Wallet> {
        self.set_frozen(wallet, ActionKind::Freeze, why).await
    }

    pub async fn unfreeze(&self, _: &Operator, wallet: String, why: Justification) -> Result<Wallet> {
        self.set_frozen(wallet, ActionKind::Unfreeze, why).await
    }

    pub async fn suspend(&self, _: &Operator, name: ListingRef, why: Justification) -> Result<Provider> {
        let reason =
            super::reason(why)?.ok_or_else(|| Error::invalid("/reason", "give a reason, which the seller will see"))?;
        self.set_suspension(name, ActionKind::Suspend, Some(reason)).await
    }

    pub async fn reinstate(&self, _: &Operator, name: ListingRef, why: Justification) -> Result<Provider> {
        self.set_suspension(name, ActionKind::Reinstate, super::reason(why)?).await
    }

    async fn set_frozen(&self, name: String, action: ActionKind, why: Justification) -> Result<Wallet> {
        let (reason, clock, frozen) = (super::reason(why)?, self.clock.clone(), action == ActionKind::Freeze);
        let commit = move |tx: &mut Tx<'_>| -> Result<_> {
            let id = find_wallet(tx, &name)?.state.id;
            tx.lock_wallet(id)?;
            let cancelled = if frozen { orders::cancel_pending(tx, id, &clock)? } else { Vec::new() };
            tx.set_frozen(id, frozen)?;
            tx.record_action(action, id, reason, clock.now())?;
            Ok((wallet_view(find_wallet(tx, &name)?), cancelled))
        };
        let (wallet, cancelled) = self.store.write(commit).await?;
        self.orders.announce_cancelled(cancelled);
        self.job_wakers.wake_all();
        Ok(wallet)
    }

    async fn set_suspension(&self, name: ListingRef, action: ActionKind, reason: Option<String>) -> Result<Provider> {
        let now = self.clock.now();
        let commit = move |tx: &mut Tx<'_>| {
            let owner = find_record(tx, &name)?.row.wallet_id;
            let seller = tx.lock_wallet(owner)?;
            let before = find_record(tx, &name)?;
            let mut record = before.clone();
            record.row.suspended_reason = reason.clone().filter(|_| action == ActionKind::Suspend);
            record.save(tx, Some(&before), &seller, now)?;
            tx.record_action(action, record.row.id, reason, now)?;
            record.provider_view()
        };
        self.store.write(commit).await.inspect(|_| self.job_wakers.wake_all())
    }
}
