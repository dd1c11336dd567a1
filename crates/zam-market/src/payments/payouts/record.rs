//! The changes to a payout, each with its transfer, and what holds one back. They are made under its wallet's lock.

use std::time::Duration;

use zam_core::{EventType, JobKind, Millicents, PayoutHold, PayoutId, PayoutStatus, Timestamp};
use zam_store::{Db, Job, PayoutRow, Tx, WalletState};
use zam_wire::Payout;

use crate::ledger::Transfer;
use crate::payments::books::{job, later_reference, post};
use crate::webhooks::Outbox;
use crate::{Error, Result};

/// Stripe may forget an idempotency key after 24 hours, and then the same request would pay again.
const RESEND_TIME: Duration = Duration::from_secs(23 * 3600);

pub(super) struct LockedPayout {
    pub row: PayoutRow,
    wallet: WalletState,
    now: Timestamp,
}

pub(super) fn find(db: &mut Db, id: PayoutId) -> Result<PayoutRow> {
    db.payout(id)?.ok_or_else(|| Error::not_found("payout"))
}

pub(super) fn job_of(row: &PayoutRow, due_at: Timestamp) -> Job {
    job(JobKind::Payout, row.id.0, row.wallet_id, due_at)
}

/// Why a pending payout must not be sent now, if it must not.
pub(super) fn hold(db: &mut Db, row: &PayoutRow, now: Timestamp) -> Result<Option<PayoutHold>> {
    if row.status != PayoutStatus::Pending {
        return Ok(None);
    }
    let wallet = db.wallet_states(&[row.wallet_id])?.pop().ok_or_else(|| Error::not_found("wallet"))?;
    let holds = [
        (row.sent_at.is_some_and(|first| now.since(first) > RESEND_TIME), PayoutHold::Unconfirmed),
        (wallet.frozen, PayoutHold::Frozen),
        (wallet.debt_millicents > Millicents::ZERO, PayoutHold::Debt),
        (!db.payout_reviews(wallet.id)?.is_empty(), PayoutHold::Review),
    ];
    Ok(holds.into_iter().find(|(applies, _)| *applies).map(|(_, hold)| hold))
}

impl LockedPayout {
    pub fn find(tx: &mut Tx<'_>, id: PayoutId, now: Timestamp) -> Result<Self> {
        let owner = find(tx, id)?.wallet_id;
        Ok(Self { wallet: tx.lock_wallet(owner)?, row: find(tx, id)?, now })
    }

    /// Does nothing unless it is pending.
    pub fn mark_paid(&mut self, tx: &mut Tx<'_>, reference: String) -> Result<()> {
        if self.row.status != PayoutStatus::Pending {
            return Ok(());
        }
        self.row.reference = Some(reference);
        self.end(tx, PayoutStatus::Paid, EventType::PayoutPaid)
    }

    /// Gives back to the wallet until `total` has returned. Once all of it has, the payout has failed, for this reason.
    pub fn give_back(&mut self, tx: &mut Tx<'_>, total: Millicents, reason: String) -> Result<()> {
        let (row, now) = (&mut self.row, self.now);
        let amount = total.min(row.amount_millicents) - row.returned_millicents;
        if amount <= Millicents::ZERO {
            return Ok(());
        }
        post(
            tx,
            row.wallet_id,
            Transfer::PayoutReturn { to: row.wallet_id, amount },
            later_reference(row.id.0, now),
            now,
        )?;
        row.returned_millicents += amount;
        if row.returned_millicents < row.amount_millicents {
            return Ok(());
        }
        row.failure = Some(reason);
        self.end(tx, PayoutStatus::Failed, EventType::PayoutFailed)
    }

    pub fn save(self, tx: &mut Tx<'_>) -> Result<PayoutRow> {
        Ok(tx.save_payout(&self.row).map(|()| self.row)?)
    }

    fn end(&mut self, tx: &mut Tx<'_>, status: PayoutStatus, event: EventType) -> Result<()> {
        (self.row.status, self.row.ended_at) = (status, Some(self.now));
        let payout = view(tx, self.row.clone(), self.now)?;
        Outbox::emit(tx, &self.wallet, event, self.now, || Ok(payout))
    }
}

/// As its owner sees it.
pub(super) fn view(db: &mut Db, row: PayoutRow, now: Timestamp) -> Result<Payout> {
    Ok(Payout {
        hold: hold(db, &row, now)?,
        id: row.id,
        wallet_id: row.wallet_id,
        method: row.method,
        status: row.status,
        amount_millicents: row.amount_millicents,
        returned_millicents: row.returned_millicents,
        reversed_deposits: Vec::new(),
        destination: None,
        reference: row.reference,
        failure_reason: row.failure,
        created_at: row.created_at,
        ended_at: row.ended_at,
    })
}
