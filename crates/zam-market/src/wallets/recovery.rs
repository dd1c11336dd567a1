//! Gives a wallet back to the holder of its phrase, and ends a thief's keys, webhooks and queued orders.

use std::net::IpAddr;

use zam_core::Scopes;
use zam_store::{KeyLimits, Tx};
use zam_wire::{ErrorCode, RecoveredWallet, Recovery};

use super::phrase::Phrase;
use crate::auth::tokens;
use crate::{Error, Market, Result, orders, webhooks};

impl Market {
    pub async fn recover(&self, recovery: Recovery, from: IpAddr) -> Result<RecoveredWallet> {
        self.rate_limiter.check_sign_up(from)?;
        let unknown = || Error::new(ErrorCode::Unauthorized, "No wallet here has this recovery phrase.");
        let phrase = Phrase::read(&recovery.recovery_phrase)?;
        let address = phrase.address();
        let wallet = self.store.read(move |db| db.wallet_at(&address)).await?.ok_or_else(unknown)?;
        if !self.hasher.verify(&phrase, wallet.phrase_hash).await? {
            return Err(unknown());
        }
        let (id, now, clock) = (wallet.state.id, self.clock.now(), self.clock.clone());
        let (key, api_key) = tokens::new_api_key(KeyLimits::new(id, Scopes::all()), "Recovered key", now);
        let commit = move |tx: &mut Tx<'_>| -> Result<_> {
            tx.lock_wallet(id)?;
            tx.revoke_keys_of(id, now)?;
            webhooks::disable_all(tx, id, now)?;
            tx.insert_key(&key)?;
            Ok(orders::cancel_pending(tx, id, &clock)?)
        };
        self.orders.announce_cancelled(self.store.write(commit).await?);
        self.job_wakers.wake_all();
        Ok(RecoveredWallet { id, address: wallet.address, api_key })
    }
}
