//! Commits a new deposit with its job, and waits for that job's answer.

use std::time::Duration;

use tokio::time::{Instant, timeout};
use zam_core::{DepositMethod, DepositStatus, Millicents};
use zam_store::{Db, DepositRow};
use zam_wire::ErrorCode;

use super::record::{find, job_of};
use crate::auth::Key;
use crate::payments::books::{Created, key_mismatch};
use crate::{Error, Market, Result};

/// A pending card costs requests to Stripe for an hour, so a wallet may have fewer of those.
const MAX_PENDING_CARDS: i64 = 10;
const MAX_PENDING: i64 = 100;
const ANSWER_WAIT: Duration = Duration::from_secs(30);
/// For a job that runs on another node.
const POLL_EVERY: Duration = Duration::from_millis(100);

impl Market {
    pub(super) async fn open_deposit(&self, key: &Key, row: DepositRow) -> Result<Created<DepositRow>> {
        let opened = self.write_as(key, move |tx, actor| {
            if let Some(record) = earlier(tx, &row)? {
                return Ok(Created { record, replayed: true });
            }
            actor.ensure_not_frozen()?;
            let limit = if row.method == DepositMethod::Card { MAX_PENDING_CARDS } else { MAX_PENDING };
            if tx.count_pending_deposits(row.wallet_id)? >= limit {
                let message = format!("This wallet has {limit} pending deposits. Pay one, or wait until it expires.");
                return Err(Error::new(ErrorCode::LimitReached, message));
            }
            if !tx.insert_deposit(&row)? {
                return Err(claimed_by_another(row.amount_millicents));
            }
            tx.bulk_write().schedule_jobs(&[job_of(&row, actor.now)])?.write()?;
            Ok(Created { record: row, replayed: false })
        });
        opened.await.inspect(|_| self.job_wakers.wake_all())
    }

    /// Waits until the deposit has a Checkout page, has ended or was refused, or until the time is up.
    pub(super) async fn await_answer(&self, mut row: DepositRow) -> DepositRow {
        let (id, give_up) = (row.id, Instant::now() + ANSWER_WAIT);
        let is_open = |row: &DepositRow| row.status == DepositStatus::Pending && row.failure.is_none();
        while is_open(&row) && row.checkout_url.is_none() && Instant::now() < give_up && !self.draining.is_cancelled() {
            let _either = timeout(POLL_EVERY, self.payments.deposit_changed.notified()).await;
            // The deposit is stored, so a read that fails must not be answered as if nothing had changed.
            row = self.store.read(move |db| find(db, id)).await.unwrap_or(row);
        }
        row
    }
}

/// The deposit that the same idempotency key, the same x402 payment or the same order has made.
pub(super) fn earlier(db: &mut Db, new: &DepositRow) -> Result<Option<DepositRow>> {
    if let Some(old) = db.deposit_by_key(new.wallet_id, new.idempotency_key.as_deref())? {
        let is_same = (old.method, old.amount_millicents) == (new.method, new.amount_millicents);
        return if is_same { Ok(Some(old)) } else { Err(key_mismatch("deposit", old.amount_millicents)) };
    }
    match db.deposit_by_claim(new.claim.as_deref())? {
        Some(old) if old.wallet_id != new.wallet_id => Err(claimed_by_another(new.amount_millicents)),
        None => Ok(db.open_deposit_for(new.wallet_id, new.order_key.as_deref())?),
        own => Ok(own),
    }
}

fn claimed_by_another(amount: Millicents) -> Error {
    refused("another wallet has presented it", amount)
}

/// For an x402 payment that has moved nothing.
pub(super) fn refused(cause: &str, amount: Millicents) -> Error {
    tracing::warn!(cause, "an x402 payment was refused");
    let message = format!("The payment was refused: {}.", cause.trim_end_matches('.'));
    Error { amount_due: Some(amount), ..Error::new(ErrorCode::PaymentRequired, message) }
}
