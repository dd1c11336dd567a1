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

pub(crate) fn wallet_view(WalletRow { state, address, created_at, .. }: WalletRow) -> Wallet {
    Wallet {
        id: state.id,
        address,
        currency: CURRENCY.to_owned(),
        available_millicents: state.available_millicents,
        held_millicents: state.held_millicents,
        frozen: state.frozen,
        created_at,
    }
}
