//! Gives a wallet back to the holder of its phrase, and ends a thief's keys, webhooks and queued orders.

use std::net::IpAddr;

use zam_core::{Scopes, WalletId};
use zam_store::{KeyLimits, Tx, WalletRow};
use zam_wire::{ErrorCode, RecoveredWallet, Recovery};

use super::phrase::Phrase;
use crate::auth::tokens;
use crate::{Error, Market, Result, orders, webhooks};

impl Market {
    pub async fn recover(&self, recovery: Recovery, from: IpAddr) -> Result<RecoveredWallet> {
        let wallet = self.wallet_of_phrase(&recovery.recovery_phrase, from).await?;
        let (id, now, clock) = (wallet.state.id, self.clock.now(), self.clock.clone());
        let (key, api_key) = tokens::new_api_key(KeyLimits::new(id, Scopes::all()), "Recovered key", now);
        let commit = move |tx: &mut Tx<'_>| -> Result<_> {
            tx.lock_wallet(id)?;
            tx.wallet(id)?.filter(|wallet| wallet.closed_at.is_none()).ok_or_else(unknown)?;
            tx.revoke_keys_of(id, now)?;
            webhooks::disable_all(tx, id, now)?;
            tx.restart_payout_hold(id, now)?;
            tx.insert_key(&key)?;
            Ok(orders::cancel_pending(tx, id, &clock)?)
        };
        self.orders.announce_cancelled(self.store.write(commit).await?);
        self.job_wakers.wake_all();
        Ok(RecoveredWallet { id, address: wallet.address, api_key })
    }

    pub(crate) async fn ensure_own_phrase(&self, wallet: WalletId, typed: &str, from: IpAddr) -> Result<()> {
        if self.wallet_of_phrase(typed, from).await?.state.id != wallet {
            return Err(Error::new(ErrorCode::Unauthorized, "This is the recovery phrase of another wallet."));
        }
        Ok(())
    }

    async fn wallet_of_phrase(&self, typed: &str, from: IpAddr) -> Result<WalletRow> {
        self.rate_limiter.check_sign_up(from)?;
        let phrase = Phrase::read(typed)?;
        let address = phrase.address();
        let wallet = self.store.read(move |db| db.wallet_at(&address)).await?.ok_or_else(unknown)?;
        self.hasher.verify(&phrase, wallet.phrase_hash.clone()).await?.then_some(wallet).ok_or_else(unknown)
    }
}

fn unknown() -> Error {
    Error::new(ErrorCode::Unauthorized, "No wallet here has this recovery phrase.")
}
