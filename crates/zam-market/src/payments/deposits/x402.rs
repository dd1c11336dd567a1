//! A deposit by x402: verify the payment, commit a claim on it, and only then settle it.
//!
//! The signature names neither our URL nor a wallet, so the claim decides whose payment it is. Only a payment that has
//! verified is claimed, or anyone could present old transfers from the chain.

use zam_core::{DepositStatus, Timestamp};
use zam_store::{DepositRow, Lease, Tx};
use zam_wire::ErrorCode;

use super::open::{earlier, refused};
use super::record::{LockedDeposit, job_of};
use crate::auth::Key;
use crate::payments::books::{Created, next_look};
use crate::payments::gateways::not_enabled;
use crate::payments::x402::{Finding, Payment, Settlement, Signed, X402Terms};
use crate::{Error, Market, Result};

/// What one run of the job has learnt.
enum Learnt {
    Paid(String),
    Void(String),
    /// The facilitator submitted nothing. But the signature stays valid until its end.
    Refused(String),
    Nothing,
}

impl Market {
    /// Gives a deposit that has completed, or that is pending since its outcome is unknown.
    pub(super) async fn pay_by_x402(
        &self,
        key: &Key,
        mut new: DepositRow,
        header: Option<&str>,
    ) -> Result<Created<DepositRow>> {
        let (terms, amount) =
            (self.rules.payments.x402.as_ref().ok_or_else(|| not_enabled("x402"))?, new.amount_millicents);
        let _reservation = self.payments.requests.reserve(key.wallet_id(), 0)?;
        let signed = header.map(Signed::read).transpose().map_err(|cause| {
            tracing::warn!(cause, "an x402 payment was refused");
            Error::new(ErrorCode::InvalidRequest, format!("PAYMENT-SIGNATURE is malformed: {cause}."))
        })?;
        new.claim = signed.as_ref().map(|signed| signed.claim(terms));
        let Created { record, replayed } = match (self.earlier_deposit(&new).await?, signed) {
            (Some(replay), _) => replay,
            (None, Some(signed)) => match self.verify(terms, signed, new.clone()).await {
                Ok(verified) => self.open_deposit(key, verified).await?,
                // Another request may have settled the same payment meanwhile.
                Err(refusal) => self.earlier_deposit(&new).await?.ok_or(refusal)?,
            },
            (None, None) => {
                let message =
                    format!("Repeat this request with an x402 payment of {amount}, as PAYMENT-REQUIRED describes.");
                return Err(Error { amount_due: Some(amount), ..Error::new(ErrorCode::PaymentRequired, message) });
            }
        };
        let record = self.await_answer(record).await;
        match &record.failure {
            // A new payment under the same idempotency key would only be answered with this deposit again.
            Some(cause) if !replayed || new.idempotency_key.is_none() => Err(refused(cause, amount)),
            _ => Ok(Created { record, replayed }),
        }
    }

    async fn earlier_deposit(&self, new: &DepositRow) -> Result<Option<Created<DepositRow>>> {
        let new = new.clone();
        Ok(self.store.read(move |db| earlier(db, &new)).await?.map(|record| Created { record, replayed: true }))
    }

    async fn verify(&self, terms: &X402Terms, signed: Signed, mut new: DepositRow) -> Result<DepositRow> {
        let amount = new.amount_millicents;
        let payment = signed.check(terms, amount, self.clock.now()).map_err(|cause| refused(cause, amount))?;
        if let Some(chain) = &self.payments.chain {
            new.first_block = Some(chain.height(&terms.network).await.map_err(unavailable)?);
        }
        if let Some(cause) = self.payments.facilitator()?.objection(&payment).await.map_err(unavailable)? {
            return Err(refused(&cause, amount));
        }
        Ok(DepositRow { sealed_payment: Some(self.vault.seal_bytes(new.id.0, &serde_json::to_vec(&payment)?)?), ..new })
    }

    pub(super) async fn advance_x402(&self, row: DepositRow, lease: Lease) -> Result<()> {
        let Some(sealed) = &row.sealed_payment else {
            return self.job_store.write(move |tx| Ok(tx.replace_job(lease, None)?)).await;
        };
        let payment: Payment = serde_json::from_slice(&self.vault.open_bytes(row.id.0, sealed)?)?;
        let (chain, end) = (self.payments.chain.as_ref().zip(row.first_block), payment.authorization().end());
        let finding = match chain.filter(|_| row.attempts > 0) {
            Some((chain, first_block)) => chain.find(&payment, first_block).await.map_err(unavailable)?,
            None => Finding::Open,
        };
        let learnt = match finding {
            Finding::Paid(transaction) => Learnt::Paid(transaction),
            Finding::Void(cause) => Learnt::Void(cause.to_owned()),
            Finding::Open if row.attempts == 0 || (row.failure.is_none() && self.clock.now().unix_seconds() < end) => {
                self.settle(&row, &payment).await?
            }
            Finding::Open => Learnt::Nothing,
        };
        let (now, can_ask_chain) = (self.clock.now(), chain.is_some());
        let keeps_looking = can_ask_chain || now.unix_seconds() < end;
        let commit = move |tx: &mut Tx<'_>| {
            let saved = store(tx, &row, learnt, can_ask_chain, now)?;
            let is_pending = saved.status == DepositStatus::Pending;
            if is_pending && !keeps_looking {
                tracing::warn!(deposit_id = %row.id, "the outcome of an x402 payment is unknown, and an operator must resolve it");
            }
            let next = (is_pending && keeps_looking).then(|| job_of(&row, next_look(row.created_at, now)));
            Ok(tx.replace_job(lease, next)?)
        };
        self.job_store.write(commit).await
    }

    /// The attempt is counted first, so that after a crash a refusal is not taken for the whole story.
    async fn settle(&self, row: &DepositRow, payment: &Payment) -> Result<Learnt> {
        let (id, now, facilitator) = (row.id, self.clock.now(), self.payments.facilitator()?);
        let count = move |tx: &mut Tx<'_>| {
            let mut deposit = LockedDeposit::find(tx, id, now)?;
            deposit.row.attempts += 1;
            deposit.save(tx)
        };
        if self.job_store.write(count).await?.status != DepositStatus::Pending {
            return Ok(Learnt::Nothing);
        }
        Ok(match facilitator.settle(payment).await {
            Settlement::Paid(transaction) => Learnt::Paid(transaction),
            Settlement::Refused(cause) => Learnt::Refused(cause),
            Settlement::Unknown(cause) => {
                tracing::warn!(cause, "the facilitator did not say whether a payment was made");
                Learnt::Nothing
            }
        })
    }
}

/// What was learnt stays true, so it is stored even if the lease was lost.
fn store(tx: &mut Tx<'_>, row: &DepositRow, learnt: Learnt, can_ask_chain: bool, now: Timestamp) -> Result<DepositRow> {
    let mut deposit = LockedDeposit::find(tx, row.id, now)?;
    match learnt {
        Learnt::Paid(transaction) => deposit.complete(tx, transaction)?,
        Learnt::Refused(_) if deposit.row.attempts > 1 || deposit.row.status != DepositStatus::Pending => {}
        Learnt::Refused(cause) if can_ask_chain => deposit.row.failure = Some(cause),
        Learnt::Refused(cause) | Learnt::Void(cause) => deposit.end(DepositStatus::Failed, Some(cause)),
        Learnt::Nothing => {}
    }
    deposit.save(tx)
}

fn unavailable(cause: String) -> Error {
    Error::new(ErrorCode::Unavailable, "x402 payments cannot be checked at the moment. Try again shortly.")
        .because(cause)
}
