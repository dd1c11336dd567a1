//! The changes to a deposit, each with its transfer. They are made under its wallet's lock.

use std::cmp::Ordering;

use zam_core::{DepositId, DepositMethod, DepositStatus, EventType, JobKind, Millicents, Timestamp};
use zam_store::{Db, DepositRow, Job, Tx, WalletState};
use zam_wire::Deposit;

use crate::ledger::Transfer;
use crate::payments::books::{job, later_reference, post};
use crate::payments::stripe::Reversals;
use crate::webhooks::Outbox;
use crate::{Error, Result};

pub(super) struct LockedDeposit {
    pub row: DepositRow,
    wallet: WalletState,
    now: Timestamp,
}

pub(super) fn find(db: &mut Db, id: DepositId) -> Result<DepositRow> {
    db.deposit(id)?.ok_or_else(|| Error::not_found("deposit"))
}

pub(super) fn job_of(row: &DepositRow, due_at: Timestamp) -> Job {
    job(JobKind::Deposit, row.id.0, row.wallet_id, due_at)
}

impl LockedDeposit {
    pub fn find(tx: &mut Tx<'_>, id: DepositId, now: Timestamp) -> Result<Self> {
        let owner = find(tx, id)?.wallet_id;
        Ok(Self { wallet: tx.lock_wallet(owner)?, row: find(tx, id)?, now })
    }

    /// Credits the wallet, unless that has been done.
    pub fn complete(&mut self, tx: &mut Tx<'_>, reference: String) -> Result<()> {
        let row = &mut self.row;
        if row.completed_at.is_none() {
            let top_up = Transfer::TopUp { to: row.wallet_id, amount: row.amount_millicents };
            post(tx, row.wallet_id, top_up, row.id.to_string(), self.now)?;
            (row.status, row.completed_at, row.reference) = (DepositStatus::Completed, Some(self.now), Some(reference));
            (row.failure, row.sealed_payment) = (None, None);
        }
        Ok(())
    }

    /// Ends a pending deposit without a payment.
    pub fn end(&mut self, status: DepositStatus, failure: Option<String>) {
        if self.row.status == DepositStatus::Pending {
            if let Some(cause) = &failure {
                tracing::warn!(deposit_id = %self.row.id, cause, "a deposit failed");
            }
            (self.row.status, self.row.failure, self.row.sealed_payment) = (status, failure, None);
        }
    }

    /// For a deposit that was credited. Moves the difference between what Stripe has taken back and what the wallet has lost so far.
    pub fn follow(&mut self, tx: &mut Tx<'_>, Reversals { refunded, charged_back }: Reversals) -> Result<()> {
        let (row, total) = (&mut self.row, refunded + charged_back);
        let (wallet, growth) = (row.wallet_id, total - row.reversed_millicents);
        if charged_back > row.charged_back_millicents {
            for seller in tx.sellers_paid_by(wallet, row.completed_at.unwrap_or(row.created_at))? {
                tx.open_payout_review(seller, row.id)?;
            }
        } else if charged_back == Millicents::ZERO && row.charged_back_millicents > Millicents::ZERO {
            tx.close_payout_reviews_for(row.id)?;
        }
        (row.reversed_millicents, row.charged_back_millicents) = (total, charged_back);
        row.status = if total >= row.amount_millicents { DepositStatus::Reversed } else { DepositStatus::Completed };
        let transfer = match growth.cmp(&Millicents::ZERO) {
            Ordering::Greater => {
                Outbox::emit(tx, &self.wallet, EventType::DepositReversed, self.now, || Ok(view(row.clone())))?;
                Transfer::Reversal { from: wallet, amount: growth }
            }
            Ordering::Less => Transfer::ReversalReturn { to: wallet, amount: -growth },
            Ordering::Equal => return Ok(()),
        };
        post(tx, wallet, transfer, later_reference(row.id.0, self.now), self.now)
    }

    pub fn save(self, tx: &mut Tx<'_>) -> Result<DepositRow> {
        Ok(tx.update_deposit(&self.row).map(|()| self.row)?)
    }
}

pub(super) fn view(row: DepositRow) -> Deposit {
    Deposit {
        id: row.id,
        wallet_id: row.wallet_id,
        method: row.method,
        status: row.status,
        amount_millicents: row.amount_millicents,
        reversed_millicents: row.reversed_millicents,
        checkout_url: row.checkout_url.filter(|_| row.status == DepositStatus::Pending),
        reference: row.reference,
        authorization: row.claim.filter(|_| row.method == DepositMethod::X402),
        failure_reason: row.failure,
        created_at: row.created_at,
        completed_at: row.completed_at,
    }
}
