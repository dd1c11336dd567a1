//! Freezes wallets and suspends providers, and lifts both.

use zam_core::{ActionKind, ListingRef};
use zam_store::{ActionRow, Tx};
use zam_wire::{ErrorCode, Justification, Provider, Wallet};

use super::lists::{find_record, find_wallet};
use crate::may::Moderate;
use crate::providers::Record;
use crate::wallets::labelled_view;
use crate::{Error, Market, Operator, Result, fields, orders};

impl Market {
    pub async fn freeze(&self, operator: &Operator<Moderate>, wallet: String, why: Justification) -> Result<Wallet> {
        self.set_frozen(wallet, operator.action(ActionKind::Freeze, self.clock.now()), why).await
    }

    pub async fn unfreeze(&self, operator: &Operator<Moderate>, wallet: String, why: Justification) -> Result<Wallet> {
        self.set_frozen(wallet, operator.action(ActionKind::Unfreeze, self.clock.now()), why).await
    }

    pub async fn suspend(
        &self,
        operator: &Operator<Moderate>,
        name: ListingRef,
        why: Justification,
    ) -> Result<Provider> {
        let reason = Some(fields::reason_for_seller(why)?);
        self.moderate(operator, ActionKind::Suspend, name, reason.clone(), |record| {
            record.row.suspended_reason = reason;
            Ok(())
        })
        .await
    }

    pub async fn reinstate(
        &self,
        operator: &Operator<Moderate>,
        name: ListingRef,
        why: Justification,
    ) -> Result<Provider> {
        self.moderate(operator, ActionKind::Reinstate, name, fields::reason(why)?, |record| {
            record.row.suspended_reason = None;
            Ok(())
        })
        .await
    }

    async fn set_frozen(&self, name: String, action: ActionRow, why: Justification) -> Result<Wallet> {
        let (reason, clock, frozen) = (fields::reason(why)?, self.clock.clone(), action.kind == ActionKind::Freeze);
        let matured_by = self.matured_by();
        let commit = move |tx: &mut Tx<'_>| -> Result<_> {
            let id = find_wallet(tx, &name)?.state.id;
            tx.lock_wallet(id)?;
            if find_wallet(tx, &name)?.closed_at.is_some() {
                return Err(Error::new(ErrorCode::InvalidTransition, "This wallet is closed, which is final."));
            }
            let cancelled = if frozen { orders::cancel_pending(tx, id, &clock)? } else { Vec::new() };
            tx.set_frozen(id, frozen)?;
            tx.record_action(action.on(id, reason))?;
            let row = find_wallet(tx, &name)?;
            Ok((labelled_view(tx, row, matured_by)?, cancelled))
        };
        let (wallet, cancelled) = self.store.write(commit).await?;
        self.orders.announce_cancelled(cancelled);
        self.job_wakers.wake_all();
        Ok(wallet)
    }

    /// Changes a provider under its seller's lock, and records the action.
    pub(super) async fn moderate(
        &self,
        operator: &Operator<Moderate>,
        kind: ActionKind,
        name: ListingRef,
        reason: Option<String>,
        change: impl FnOnce(&mut Record) -> Result<()> + Send + 'static,
    ) -> Result<Provider> {
        let (action, policy) = (operator.action(kind, self.clock.now()), self.rules.listings);
        let commit = move |tx: &mut Tx<'_>| {
            let owner = find_record(tx, &name)?.row.wallet_id;
            let seller = tx.lock_wallet(owner)?;
            let before = find_record(tx, &name)?;
            let mut record = before.clone();
            change(&mut record)?;
            record.ensure_may_list(tx, Some(&before), policy)?;
            record.save(tx, Some(&before), &seller, action.created_at)?;
            tx.record_action(action.on(record.row.id, reason))?;
            record.provider_view()
        };
        self.store.write(commit).await.inspect(|_| self.job_wakers.wake_all())
    }
}
