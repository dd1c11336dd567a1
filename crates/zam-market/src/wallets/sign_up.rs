//! Turns a solved challenge into a wallet with its first key.

use std::net::IpAddr;

use zam_core::{EntryKind, Millicents, Scopes, WalletId, limits};
use zam_store::{EntryRow, KeyLimits, Tx, WalletRow, WalletState};
use zam_wire::{ErrorCode, NewWallet, SignUp};

use super::phrase::Phrase;
use crate::{Error, Market, Result, tokens};

impl Market {
    pub async fn sign_up(&self, proof: SignUp, from: IpAddr) -> Result<NewWallet> {
        self.throttle_sign_up(from)?;
        let used = || Error::new(ErrorCode::ChallengeUsed, "This challenge has made its wallet. Solve a new one.");
        let challenge = self.check_proof(&proof)?;
        // Or else one solved challenge would buy any number of costly hashes.
        if self.store.read(move |db| db.is_challenge_spent(challenge)).await? {
            return Err(used());
        }
        let phrase = Phrase::generate()?;
        let phrase_hash = self.hasher.hash(&phrase).await?;
        let (id, address, now, credit) =
            (WalletId::generate(), phrase.address(), self.clock.now(), self.rules.signup_credit);
        let (key, api_key) = tokens::new_api_key(KeyLimits::new(id, Scopes::all()), "First key", now);
        let mut wallet = WalletRow {
            state: WalletState::opening(id, credit),
            address: address.clone(),
            phrase_hash,
            created_at: now,
        };
        let store = move |tx: &mut Tx<'_>| {
            if !tx.spend_challenge(challenge)? {
                return Err(used());
            }
            if credit > Millicents::ZERO && take_credit(tx, credit)? {
                let entry = EntryRow { payee_id: Some(id), ..EntryRow::new(EntryKind::SignupCredit, credit, now) };
                tx.bulk_write().append_entries(&[entry])?.write()?;
            } else {
                wallet.state.available_millicents = Millicents::ZERO;
            }
            tx.insert_wallet(&wallet)?;
            Ok(tx.insert_key(&key)?)
        };
        self.store.write(store).await?;
        Ok(NewWallet { id, address, api_key, recovery_phrase: phrase.words() })
    }
}

/// False if the marketplace holds all the money that it can.
fn take_credit(tx: &mut Tx<'_>, credit: Millicents) -> Result<bool> {
    let mut treasury = tx.lock_treasury()?;
    treasury.total_millicents += credit;
    let fits = treasury.total_millicents <= limits::ALL_MONEY;
    if fits {
        tx.save_treasury(&treasury)?;
    }
    Ok(fits)
}
