//! Deposits and withdrawals. A reference moves money once, however often it is sent.

use zam_core::{ActionKind, EventType, Millicents, limits, text};
use zam_store::{ActionRow, EntryRow, Side, Tx};
use zam_wire::{ErrorCode, NewTransfer};

use crate::ledger::{LedgerError, LedgerTransaction, Transfer, entry_view};
use crate::may::MoveMoney;
use crate::webhooks::Outbox;
use crate::{Error, Market, Operator, Result};

/// The address of the marketplace's own earnings.
pub(crate) const FEES: &str = "fees";

pub struct Transferred {
    pub transfer: zam_wire::Transfer,
    /// Whether the reference had already moved this money.
    pub replayed: bool,
}

impl Market {
    pub async fn deposit(&self, operator: &Operator<MoveMoney>, transfer: NewTransfer) -> Result<Transferred> {
        self.transfer(operator.action(ActionKind::Deposit, self.clock.now()), transfer).await
    }

    pub async fn withdraw(&self, operator: &Operator<MoveMoney>, transfer: NewTransfer) -> Result<Transferred> {
        self.transfer(operator.action(ActionKind::Withdrawal, self.clock.now()), transfer).await
    }

    async fn transfer(&self, action: ActionRow, mut asked: NewTransfer) -> Result<Transferred> {
        asked.address = asked.address.trim().to_ascii_lowercase();
        asked.reference = asked.reference.trim().to_owned();
        if asked.amount_millicents <= Millicents::ZERO || asked.amount_millicents > limits::ALL_MONEY {
            return Err(Error::invalid("/amountMillicents", "expected a positive amount under 2^53"));
        }
        if !text::is_name(&asked.reference) {
            return Err(Error::invalid("/reference", text::NAME_RULE));
        }
        self.store.write(move |tx| commit(tx, action, asked)).await.inspect(|_| self.job_wakers.wake_all())
    }
}

fn commit(tx: &mut Tx<'_>, action: ActionRow, asked: NewTransfer) -> Result<Transferred> {
    let now = action.created_at;
    let NewTransfer { address, amount_millicents: amount, reference } = asked;
    let wallet = tx.wallet_at(&address)?.map(|wallet| wallet.state.id);
    let transfer = match wallet {
        Some(to) if action.kind == ActionKind::Deposit => Transfer::Deposit { to, amount },
        Some(from) => Transfer::Withdrawal { from, amount },
        None if address == FEES && action.kind == ActionKind::Deposit => Transfer::FeeDeposit { amount },
        None if address == FEES => Transfer::FeeWithdrawal { amount },
        None => return Err(Error::new(ErrorCode::NotFound, "No wallet has this address.")),
    };
    // The treasury's lock also makes transfers with the same reference run one after another.
    let mut ledger = LedgerTransaction::begin(tx, wallet.as_slice(), &[])?.with_treasury(tx)?;
    let earlier = tx.entry_with_reference(&reference)?;
    let replayed = earlier.is_some();
    let identity = |row: &EntryRow| (row.kind, row.payer_id, row.payee_id, row.amount_millicents);
    let EntryRow { id, kind, created_at, .. } = match earlier {
        Some(earlier) if identity(&earlier) == identity(&transfer.row(None, None, now)) => earlier,
        Some(EntryRow { kind, amount_millicents: amount, .. }) => {
            let message = format!("This reference stands for another transfer, a {kind} of {amount}. Use a new one.");
            return Err(Error::new(ErrorCode::IdempotencyMismatch, message));
        }
        None => {
            let entry =
                ledger.transfer(transfer, Some(reference.clone()), now).map_err(|error| explain(error, amount))?;
            if let Transfer::Deposit { to, .. } = transfer {
                if tx.wallet(to)?.is_some_and(|wallet| wallet.closed_at.is_some()) {
                    return Err(Error::new(
                        ErrorCode::InvalidTransition,
                        "This wallet is closed, and takes no deposit.",
                    ));
                }
                let view = || Ok(entry_view(entry.clone(), Side::Payee));
                Outbox::emit(tx, ledger.wallet(to)?, EventType::WalletCredited, now, view)?;
            }
            tx.record_action(ActionRow {
                amount_millicents: Some(amount),
                ..action.on(&address, Some(reference.clone()))
            })?;
            ledger.save(tx).map(|()| entry)?
        }
    };
    let transfer = zam_wire::Transfer { id, kind, address, amount_millicents: amount, reference, created_at };
    Ok(Transferred { transfer, replayed })
}

fn explain(error: LedgerError, amount: Millicents) -> Error {
    match error {
        LedgerError::InsufficientFunds { missing, .. } => {
            let available = (amount - missing).max(Millicents::ZERO);
            let message = format!("Only {available} ({} millicents) is available to withdraw.", available.0);
            Error::new(ErrorCode::InsufficientFunds, message)
        }
        LedgerError::TooMuchMoney => Error::invalid("/amountMillicents", error.to_string()),
        other => other.into(),
    }
}
