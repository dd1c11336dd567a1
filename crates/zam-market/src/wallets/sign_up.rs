//! Turns a solved challenge into a wallet with its first key.

use std::net::IpAddr;

use zam_core::{Millicents, Scopes, WalletId};
use zam_store::{KeyLimits, Tx, WalletRow, WalletState};
use zam_wire::{ErrorCode, NewWallet, SignUp};

use super::phrase::Phrase;
use crate::auth::tokens;
use crate::ledger::{LedgerError, LedgerTransaction, Transfer};
use crate::{Error, Market, Result};

impl Market {
    pub async fn sign_up(&self, proof: SignUp, from: IpAddr) -> Result<NewWallet> {
        self.rate_limiter.check_sign_up(from)?;
        let used = || Error::new(ErrorCode::ChallengeUsed, "This challenge has made its wallet. Solve a new one.");
        let challenge = self.check_proof(&proof)?;
        // This comes before the costly hash, so that one solved challenge cannot cause any number of hashes.
        if self.store.read(move |db| db.is_challenge_spent(challenge)).await? {
            return Err(used());
        }
        let phrase = Phrase::generate()?;
        let phrase_hash = self.hasher.hash(&phrase).await?;
        let (id, address, now, credit) =
            (WalletId::generate(), phrase.address(), self.clock.now(), self.rules.signup_credit);
        let (key, api_key) = tokens::new_api_key(KeyLimits::new(id, Scopes::all()), "First key", now);
        let wallet =
            WalletRow { state: WalletState::empty(id), address: address.clone(), phrase_hash, created_at: now };
        let store = move |tx: &mut Tx<'_>| {
            if !tx.spend_challenge(challenge)? {
                return Err(used());
            }
            tx.insert_wallet(&wallet)?;
            tx.insert_key(&key)?;
            if credit > Millicents::ZERO {
                let mut ledger = LedgerTransaction::begin(tx, &[id], &[])?.with_treasury(tx)?;
                match ledger.transfer(Transfer::SignupCredit { to: id, amount: credit }, None, now) {
                    Ok(_) => ledger.save(tx)?,
                    // A marketplace that holds all the money it can still takes new wallets, without credit.
                    Err(LedgerError::TooMuchMoney) => {}
                    Err(other) => return Err(other.into()),
                }
            }
            Ok(())
        };
        self.store.write(store).await?;
        Ok(NewWallet { id, address, api_key, recovery_phrase: phrase.words() })
    }
}
