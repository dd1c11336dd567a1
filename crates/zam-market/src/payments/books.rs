//! What deposits and payouts share: their amounts, their transfers and their jobs.

use std::time::Duration;

use zam_core::{EventType, HOUR, JobKind, Millicents, SubjectId, Timestamp, Uuid, WalletId};
use zam_store::{Job, Side, Tx};
use zam_wire::ErrorCode;

use crate::jobs::JobLimits;
use crate::ledger::{LedgerTransaction, Transfer, entry_view};
use crate::webhooks::Outbox;
use crate::{Error, Result};

/// The largest charge at Stripe.
const LARGEST_AMOUNT: Millicents = Millicents(99_999_999 * Millicents::CENT.0);
pub(super) const SHORTEST_PAUSE: Duration = Duration::from_secs(2);
/// Few enough to stay under Stripe's limit of requests a second.
pub(super) const JOB_LIMITS: JobLimits = JobLimits { shared: 32, per_wallet: 8, per_queue: 8 };

pub struct Created<T> {
    pub record: T,
    /// Whether an earlier request had made it.
    pub replayed: bool,
}

pub(super) fn check_amount(amount: Millicents, least: Millicents, in_whole_cents: bool) -> Result<()> {
    if !(least..=LARGEST_AMOUNT).contains(&amount) {
        let rule = format!("expected {least} to {LARGEST_AMOUNT}, in millicents: 1,000 are one cent");
        return Err(Error::invalid("/amountMillicents", rule));
    }
    if in_whole_cents && amount.0 % Millicents::CENT.0 != 0 {
        return Err(Error::invalid("/amountMillicents", "Stripe takes whole cents, so expected a multiple of 1,000"));
    }
    Ok(())
}

pub(super) fn key_mismatch(what: &str, amount: Millicents) -> Error {
    let message = format!("This Idempotency-Key stands for another {what}, of {amount}. Use a new one.");
    Error::new(ErrorCode::IdempotencyMismatch, message)
}

/// Makes a transfer between a wallet and the outside. The wallet hears of what comes in.
pub(super) fn post(
    tx: &mut Tx<'_>,
    wallet: WalletId,
    transfer: Transfer,
    reference: String,
    now: Timestamp,
) -> Result<()> {
    let mut ledger = LedgerTransaction::begin(tx, &[wallet], &[])?.with_treasury(tx)?;
    let entry = ledger.transfer(transfer, Some(reference), now)?;
    if entry.payee_id.is_some() {
        Outbox::emit(tx, ledger.wallet(wallet)?, EventType::WalletCredited, now, || {
            Ok(entry_view(entry, Side::Payee))
        })?;
    }
    Ok(ledger.save(tx)?)
}

/// A ledger reference is unique, so a record's later transfers have their time after its id.
pub(super) fn later_reference(id: Uuid, now: Timestamp) -> String {
    format!("{id}/{}", now.0)
}

pub(super) fn job(kind: JobKind, id: Uuid, wallet_id: WalletId, due_at: Timestamp) -> Job {
    Job { kind, subject: SubjectId(id), wallet_id, target: String::new(), due_at }
}

/// The longer something has been pending, the more seldom it is looked at.
pub(super) fn next_look(created_at: Timestamp, now: Timestamp) -> Timestamp {
    now + (now.since(created_at) / 8).clamp(SHORTEST_PAUSE, HOUR)
}
