//! Deposits and withdrawals. A reference moves money once, however often it is sent.

use zam_core::{Account, ActionKind, EntryKind, EventType, Millicents, Timestamp, limits, text};
use zam_store::{EntryRow, Side, Treasury, Tx, WalletState};
use zam_wire::{ErrorCode, NewTransfer, Transfer};

use crate::wallets::entry_view;
use crate::webhooks::Outbox;
use crate::{Error, Market, Operator, Result};

/// The address of the marketplace's own earnings.
const FEES: &str = "fees";

pub struct Transferred {
    pub transfer: Transfer,
    /// Whether the reference had already moved this money.
    pub replayed: bool,
}

impl Market {
    pub async fn deposit(&self, _: &Operator, transfer: NewTransfer) -> Result<Transferred> {
        self.transfer(EntryKind::Deposit, transfer).await
    }

    pub async fn withdraw(&self, _: &Operator, transfer: NewTransfer) -> Result<Transferred> {
        self.transfer(EntryKind::Withdrawal, transfer).await
    }

    async fn transfer(&self, kind: EntryKind, mut asked: NewTransfer) -> Result<Transferred> {
        asked.address = asked.address.trim().to_ascii_lowercase();
        asked.reference = asked.reference.trim().to_owned();
        if asked.amount_millicents <= Millicents::ZERO || asked.amount_millicents > limits::ALL_MONEY {
            return Err(Error::invalid("/amountMillicents", "expected a positive amount under 2^53"));
        }
        if !text::is_name(&asked.reference) {
            return Err(Error::invalid("/reference", text::NAME_RULE));
        }
        if kind == EntryKind::Deposit && asked.address == FEES {
            return Err(Error::invalid("/address", "fees can only be withdrawn; deposit to a wallet's address"));
        }
        let now = self.clock.now();
        self.store.write(move |tx| commit(tx, kind, asked, now)).await.inspect(|_| self.job_wakers.wake_all())
    }
}

fn commit(tx: &mut Tx<'_>, kind: EntryKind, asked: NewTransfer, now: Timestamp) -> Result<Transferred> {
    let NewTransfer { address, amount_millicents, reference } = asked;
    let wallet = match tx.wallet_at(&address)? {
        Some(wallet) => Some(tx.lock_wallet(wallet.state.id)?),
        None if address == FEES => None,
        None => return Err(Error::new(ErrorCode::NotFound, "No wallet has this address.")),
    };
    // This lock also makes transfers with one reference take turns.
    let mut treasury = tx.lock_treasury()?;
    let side = |of_kind| wallet.filter(|_| kind == of_kind).map(|wallet| wallet.id);
    let entry = EntryRow {
        payer_id: side(EntryKind::Withdrawal),
        payee_id: side(EntryKind::Deposit),
        reference: Some(reference.clone()),
        ..EntryRow::new(kind, amount_millicents, now)
    };
    let earlier = tx.entry_with_reference(&reference)?;
    let essence = |row: &EntryRow| (row.kind, row.payer_id, row.payee_id, row.amount_millicents);
    match &earlier {
        Some(earlier) if essence(earlier) == essence(&entry) => {}
        Some(earlier) => {
            let (kind, amount) = (earlier.kind, earlier.amount_millicents);
            let message = format!("This reference stands for another transfer, a {kind} of {amount}. Use a new one.");
            return Err(Error::new(ErrorCode::IdempotencyMismatch, message));
        }
        None => {
            let change = if kind == EntryKind::Deposit { amount_millicents } else { -amount_millicents };
            move_money(tx, &mut treasury, wallet, change)?;
            tx.bulk_write().append_entries(std::slice::from_ref(&entry))?.write()?;
            let action = if kind == EntryKind::Deposit { ActionKind::Deposit } else { ActionKind::Withdrawal };
            tx.record_action(action, &address, Some(reference.clone()), now)?;
            if let Some(wallet) = wallet.filter(|_| kind == EntryKind::Deposit) {
                Outbox::emit(tx, &wallet, EventType::WalletCredited, now, || {
                    Ok(entry_view(entry.clone(), Side::Payee))
                })?;
            }
        }
    }
    let EntryRow { id, created_at, .. } = *earlier.as_ref().unwrap_or(&entry);
    let transfer = Transfer { id, kind, address, amount_millicents, reference, created_at };
    Ok(Transferred { transfer, replayed: earlier.is_some() })
}

fn move_money(tx: &mut Tx<'_>, treasury: &mut Treasury, wallet: Option<WalletState>, change: Millicents) -> Result<()> {
    let available = match wallet {
        Some(wallet) => wallet.available_millicents,
        None => tx.fees_earned()? - treasury.fees_withdrawn_millicents,
    };
    if available + change < Millicents::ZERO {
        let message = format!("Only {available} ({} millicents) is available to withdraw.", available.0);
        return Err(Error::new(ErrorCode::InsufficientFunds, message));
    }
    treasury.total_millicents += change;
    if treasury.total_millicents > limits::ALL_MONEY {
        return Err(Error::invalid("/amountMillicents", "all money together must stay under 2^53 millicents"));
    }
    match wallet {
        Some(wallet) => {
            let added = Account { available: change, ..Account::default() };
            tx.bulk_write().add_to_accounts(&[(wallet.id, added)])?.write()?
        }
        None => treasury.fees_withdrawn_millicents -= change,
    }
    Ok(tx.save_treasury(treasury)?)
}
