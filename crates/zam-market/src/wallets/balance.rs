//! A wallet's balance.

use zam_core::CURRENCY;
use zam_store::WalletRow;
use zam_wire::Wallet;

use crate::needs::WalletRead;
use crate::{Error, Market, Permit, Result};

impl Market {
    pub async fn wallet(&self, permit: &Permit<WalletRead>) -> Result<Wallet> {
        let id = permit.key.wallet_id();
        self.store.read(move |db| db.wallet(id)).await?.map(wallet_view).ok_or_else(|| Error::not_found("wallet"))
    }
}

/// As its owner sees it.
pub(super) fn wallet_view(row: WalletRow) -> Wallet {
    Wallet { label: None, ..labelled_view(row) }
}

/// As an operator sees it.
pub(crate) fn labelled_view(
    WalletRow { state, address, label, profile, closed_at, created_at, .. }: WalletRow,
) -> Wallet {
    Wallet {
        id: state.id,
        address,
        currency: CURRENCY.to_owned(),
        available_millicents: state.available_millicents,
        held_millicents: state.held_millicents,
        frozen: state.frozen,
        display_name: profile.display_name,
        website: profile.website,
        label,
        stored_bytes: state.stored_bytes,
        closed_at,
        created_at,
    }
}
