//! A seller asks for a payout, and reads its own.

use secrecy::ExposeSecret;
use zam_core::{Millicents, PayoutAccountStatus, PayoutId, PayoutMethod, PayoutStatus, Timestamp};
use zam_store::{Db, PayoutRow, Tx};
use zam_wire::{ErrorCode, NewPayout, Page, PageQuery, Payout, PayoutQuery};

use super::record::{find, job_of, view};
use crate::auth::Actor;
use crate::ledger::{Transfer, payable};
use crate::needs::{AnyPayout, WalletPayout};
use crate::payments::books::{Created, check_amount, key_mismatch, post};
use crate::{Error, Market, Permit, Result, fields, paging};

const MAX_PENDING: i64 = 20;

impl Market {
    pub async fn create_payout(
        &self,
        permit: &Permit<WalletPayout>,
        NewPayout { amount_millicents }: NewPayout,
        idempotency_key: Option<String>,
    ) -> Result<Created<Payout>> {
        let (method, wallet_id, now) = (self.payout_method()?, permit.wallet_id(), self.clock.now());
        check_amount(amount_millicents, Millicents::CENT, method == PayoutMethod::Stripe)?;
        let mut row = PayoutRow {
            id: PayoutId::generate(),
            wallet_id,
            method,
            status: PayoutStatus::Pending,
            amount_millicents,
            returned_millicents: Millicents::ZERO,
            idempotency_key: fields::idempotency_key(idempotency_key)?,
            sealed_destination: None,
            reference: None,
            failure: None,
            sent_at: None,
            created_at: now,
            ended_at: None,
        };
        // A repeat must be answered even if the account has since been closed, or Stripe is down.
        let asked = row.clone();
        if let Some(replay) = self.store.read(move |db| earlier(db, &asked, now)).await? {
            return Ok(replay);
        }
        let _reservation = self.payments.requests.reserve(wallet_id, 0)?;
        let destination = self.destination(wallet_id).await?;
        let status = self.status_of(destination.as_ref()).await?;
        let destination =
            destination.filter(|_| status == PayoutAccountStatus::Active).ok_or_else(|| match status {
                PayoutAccountStatus::None => {
                    held("This wallet has no payout account. Set one with POST /v1/payout-account.".to_owned())
                }
                _ => held(format!(
                    "Its account at Stripe is {status}. POST /v1/payout-account gives a link to finish it."
                )),
            })?;
        row.sealed_destination = Some(self.vault.seal(row.id.0, destination.text.expose_secret())?);
        let hold = self.rules.payments.payout_hold;
        let created = self.write_as(&permit.key, move |tx, actor| {
            if let Some(replay) = earlier(tx, &row, actor.now)? {
                return Ok(replay);
            }
            actor.ensure_not_frozen()?;
            let changed_at = tx.payout_account(wallet_id)?.map_or(actor.now, |account| account.changed_at);
            if changed_at + hold > actor.now || changed_at != destination.changed_at {
                let end = changed_at + hold;
                return Err(held(format!(
                    "Payouts are held until {end}, since the account was set or the wallet was recovered."
                )));
            }
            ensure_payable(tx, actor, amount_millicents, actor.now - hold)?;
            post(
                tx,
                wallet_id,
                Transfer::Payout { from: wallet_id, amount: amount_millicents },
                row.id.to_string(),
                actor.now,
            )?;
            tx.save_payout(&row)?;
            let job = (method == PayoutMethod::Stripe).then(|| job_of(&row, actor.now));
            tx.bulk_write().schedule_jobs(job.as_slice())?.write()?;
            Ok(Created { record: view(tx, row, actor.now)?, replayed: false })
        });
        created.await.inspect(|_| self.job_wakers.wake_all())
    }

    pub async fn own_payout(&self, permit: &Permit<AnyPayout>, id: PayoutId) -> Result<Payout> {
        let now = self.clock.now();
        let payout = self.store.read(move |db| find(db, id).and_then(|row| view(db, row, now))).await?;
        Some(payout).filter(|payout| payout.wallet_id == permit.wallet_id()).ok_or_else(|| Error::not_found("payout"))
    }

    pub async fn own_payouts(
        &self,
        permit: &Permit<AnyPayout>,
        query: PayoutQuery,
        page: PageQuery,
    ) -> Result<Page<Payout>> {
        let (wallet, range, now) = (permit.wallet_id(), paging::range(&page)?, self.clock.now());
        let read = move |db: &mut Db| {
            paging::page(db.payouts(Some(wallet), query.status, range)?, range, |row| row.id.0)
                .try_map(|row| view(db, row, now))
        };
        self.store.read(read).await
    }
}

fn earlier(db: &mut Db, new: &PayoutRow, now: Timestamp) -> Result<Option<Created<Payout>>> {
    match db.payout_by_key(new.wallet_id, new.idempotency_key.as_deref())? {
        Some(old) if old.amount_millicents != new.amount_millicents => {
            Err(key_mismatch("payout", old.amount_millicents))
        }
        Some(old) => Ok(Some(Created { record: view(db, old, now)?, replayed: true })),
        None => Ok(None),
    }
}

fn ensure_payable(
    tx: &mut Tx<'_>,
    Actor { wallet, .. }: &Actor,
    amount: Millicents,
    matured_by: Timestamp,
) -> Result<()> {
    if wallet.debt_millicents > Millicents::ZERO {
        return Err(held(format!("This wallet owes {}, and cannot be paid out.", wallet.debt_millicents)));
    }
    let payable = payable(tx, wallet, matured_by)?;
    if amount > payable {
        let message = format!(
            "Only {payable} ({} millicents) is payable: earnings from other wallets up to {matured_by} that are undisputed and unspent.",
            payable.0
        );
        return Err(Error::new(ErrorCode::InsufficientFunds, message));
    }
    if tx.count_pending_payouts(wallet.id)? >= MAX_PENDING {
        let message = format!("This wallet has {MAX_PENDING} pending payouts. Wait until one has been paid.");
        return Err(Error::new(ErrorCode::LimitReached, message));
    }
    Ok(())
}

fn held(message: String) -> Error {
    Error::new(ErrorCode::PayoutHeld, message)
}
