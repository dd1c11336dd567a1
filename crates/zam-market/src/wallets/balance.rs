//! A wallet's balance.

use zam_core::{CURRENCY, Timestamp};
use zam_store::{Db, WalletRow};
use zam_wire::Wallet;

use crate::needs::WalletRead;
use crate::{Error, Market, Permit, Result, ledger};

impl Market {
    pub async fn wallet(&self, permit: &Permit<WalletRead>) -> Result<Wallet> {
        let (id, matured_by) = (permit.key.wallet_id(), self.matured_by());
        let read = move |db: &mut Db| {
            let row = db.wallet(id)?.ok_or_else(|| Error::not_found("wallet"))?;
            wallet_view(db, row, matured_by)
        };
        self.store.snapshot(read).await
    }

    /// Earnings up to this time are old enough to be paid out.
    pub(crate) fn matured_by(&self) -> Timestamp {
        self.clock.now() - self.rules.payments.payout_hold
    }
}

/// As its owner sees it.
pub(super) fn wallet_view(db: &mut Db, row: WalletRow, matured_by: Timestamp) -> Result<Wallet> {
    Ok(Wallet { label: None, ..labelled_view(db, row, matured_by)? })
}

/// As an operator sees it.
pub(crate) fn labelled_view(db: &mut Db, row: WalletRow, matured_by: Timestamp) -> Result<Wallet> {
    let WalletRow { state, address, label, profile, closed_at, created_at, .. } = row;
    Ok(Wallet {
        id: state.id,
        address,
        currency: CURRENCY.to_owned(),
        available_millicents: state.available_millicents,
        held_millicents: state.held_millicents,
        payable_millicents: ledger::payable(db, &state, matured_by)?,
        debt_millicents: state.debt_millicents,
        frozen: state.frozen,
        display_name: profile.display_name,
        website: profile.website,
        label,
        stored_bytes: state.stored_bytes,
        closed_at,
        created_at,
    })
}
