//! The operator's queue of payouts.

use std::sync::Arc;

use secrecy::ExposeSecret;
use zam_core::{ActionKind, JobKind, PayoutHold, PayoutId, PayoutStatus, SubjectId, Timestamp};
use zam_store::{ActionRow, Db, PageRange, PayoutRow, Tx};
use zam_wire::{ErrorCode, Justification, Page, PageQuery, Payout, PayoutQuery, PayoutReceipt};

use super::record::{LockedPayout, hold, view};
use crate::may::{MoveMoney, Read};
use crate::vault::Vault;
use crate::{Error, Market, Operator, Result, fields, paging};

impl Market {
    pub async fn all_payouts(
        &self,
        operator: &Operator<Read>,
        query: PayoutQuery,
        page: PageQuery,
    ) -> Result<Page<Payout>> {
        let (range, now) = (paging::range(&page)?, self.clock.now());
        let vault = operator.moves_money().then(|| Arc::clone(&self.vault));
        let read = move |db: &mut Db| {
            let rows = paging::page(db.payouts(None, query.status, range)?, range, |row| row.id.0);
            rows.try_map(|row| operator_view(db, row, vault.as_deref(), now))
        };
        self.store.read(read).await
    }

    pub async fn mark_payout_paid(
        &self,
        operator: &Operator<MoveMoney>,
        id: PayoutId,
        receipt: PayoutReceipt,
    ) -> Result<Payout> {
        let reference = fields::required_line("/reference", receipt.reference)?;
        self.decide(operator, ActionKind::PayPayout, id, Some(reference.clone()), |tx, payout, hold| {
            ensure_not_with_stripe(&payout.row, hold)?;
            let obstacle = match hold {
                Some(PayoutHold::Frozen) => "Its wallet is frozen. Unfreeze it first, or fail this payout.",
                Some(PayoutHold::Debt) => "Its wallet is in debt. Fail this payout, which pays the debt.",
                Some(PayoutHold::Review) => {
                    "A card that paid its wallet was charged back. Release or fail this payout first."
                }
                _ => return payout.mark_paid(tx, reference),
            };
            Err(Error::new(ErrorCode::PayoutHeld, obstacle))
        })
        .await
    }

    pub async fn fail_payout(
        &self,
        operator: &Operator<MoveMoney>,
        id: PayoutId,
        why: Justification,
    ) -> Result<Payout> {
        let reason = fields::reason_for_seller(why)?;
        self.decide(operator, ActionKind::FailPayout, id, Some(reason.clone()), |tx, payout, hold| {
            ensure_not_with_stripe(&payout.row, hold)?;
            payout.give_back(tx, payout.row.amount_millicents, reason)
        })
        .await
    }

    /// Ends the review of this payout's wallet, and so of its other payouts too.
    pub async fn release_payout(
        &self,
        operator: &Operator<MoveMoney>,
        id: PayoutId,
        why: Justification,
    ) -> Result<Payout> {
        let now = self.clock.now();
        self.decide(operator, ActionKind::ReleasePayouts, id, fields::reason(why)?, move |tx, payout, _| {
            let (wallet, all) = (payout.row.wallet_id, PageRange { before: zam_core::Uuid::max(), rows: i64::MAX });
            tx.close_payout_reviews(wallet)?;
            for pending in tx.payouts(Some(wallet), Some(PayoutStatus::Pending), all)? {
                tx.hasten_job(JobKind::Payout, SubjectId(pending.id.0), now)?;
            }
            Ok(())
        })
        .await
    }

    /// Changes a pending payout, and records the action.
    async fn decide(
        &self,
        operator: &Operator<MoveMoney>,
        kind: ActionKind,
        id: PayoutId,
        reason: Option<String>,
        change: impl FnOnce(&mut Tx<'_>, &mut LockedPayout, Option<PayoutHold>) -> Result<()> + Send + 'static,
    ) -> Result<Payout> {
        let (now, vault) = (self.clock.now(), Arc::clone(&self.vault));
        let action = operator.action(kind, now).on(id, reason);
        let commit = move |tx: &mut Tx<'_>| {
            let mut payout = LockedPayout::find(tx, id, now)?;
            if payout.row.status != PayoutStatus::Pending {
                let message = format!("This payout has ended already, as {}.", payout.row.status);
                return Err(Error::new(ErrorCode::InvalidTransition, message));
            }
            let hold = hold(tx, &payout.row, now)?;
            change(tx, &mut payout, hold)?;
            tx.record_action(ActionRow { amount_millicents: Some(payout.row.amount_millicents), ..action })?;
            let row = payout.save(tx)?;
            operator_view(tx, row, Some(&vault), now)
        };
        self.store.write(commit).await.inspect(|_| self.job_wakers.wake_all())
    }
}

/// While Stripe may still make the transfer, only Stripe can say how the payout ends.
fn ensure_not_with_stripe(row: &PayoutRow, hold: Option<PayoutHold>) -> Result<()> {
    if row.sent_at.is_some() && hold != Some(PayoutHold::Unconfirmed) {
        let message =
            "Stripe has been asked to pay this, and may still do so. You can decide if it has not after a day.";
        return Err(Error::new(ErrorCode::InvalidTransition, message));
    }
    Ok(())
}

/// With the vault, it shows the destination.
fn operator_view(db: &mut Db, row: PayoutRow, vault: Option<&Vault>, now: Timestamp) -> Result<Payout> {
    let opened = vault.zip(row.sealed_destination.as_ref()).map(|(vault, sealed)| vault.open(row.id.0, sealed));
    let destination = opened.transpose()?.map(|text| text.expose_secret().to_owned());
    let reversed_deposits =
        if row.status == PayoutStatus::Pending { db.payout_reviews(row.wallet_id)? } else { Vec::new() };
    Ok(Payout { destination, reversed_deposits, ..view(db, row, now)? })
}
