//! Makes a wallet with its first key: for a solved challenge, or for the operator.

use std::net::IpAddr;

use zam_core::{ActionKind, Millicents, Scopes, SignupMode, WalletId};
use zam_store::{InviteRow, KeyLimits, Tx, WalletRow};
use zam_wire::{ErrorCode, NewWallet, SignUp, WalletInput};

use super::phrase::Phrase;
use crate::auth::tokens;
use crate::ledger::{LedgerError, LedgerTransaction, Transfer};
use crate::may::Administer;
use crate::{Error, Market, Operator, Result, fields};

const USED_UP: &str = "This invite has been used up.";

impl Market {
    pub async fn sign_up(&self, proof: SignUp, from: IpAddr) -> Result<NewWallet> {
        self.rate_limiter.check_sign_up(from)?;
        let used = || Error::new(ErrorCode::ChallengeUsed, "This challenge has made its wallet. Solve a new one.");
        let invite = self.admit(proof.invite.as_deref()).await?;
        let challenge = self.check_proof(&proof)?;
        // This comes before the costly hash, so that one solved challenge cannot cause any number of hashes.
        if self.store.read(move |db| db.is_challenge_spent(challenge)).await? {
            return Err(used());
        }
        let credit = invite.as_ref().and_then(|invite| invite.credit_millicents).unwrap_or(self.rules.signup_credit);
        let (invite, label) = invite.map_or((None, None), |invite| (Some(invite.id), invite.label));
        self.make_wallet(label, credit, move |tx, _| {
            tx.spend_challenge(challenge)?.then_some(()).ok_or_else(used)?;
            invite.map_or(Ok(true), |id| tx.use_invite(id))?.then_some(()).ok_or_else(|| refusal(USED_UP))
        })
        .await
    }

    /// It needs no proof of work, and gets no sign-up credit.
    pub async fn issue_wallet(&self, operator: &Operator<Administer>, input: WalletInput) -> Result<NewWallet> {
        let (label, action) =
            (fields::line("/label", input.label)?, operator.action(ActionKind::CreateWallet, self.clock.now()));
        self.make_wallet(label.clone(), Millicents::ZERO, move |tx, id| Ok(tx.record_action(action.on(id, label))?))
            .await
    }

    /// Refuses a sign-up that this marketplace does not take, and gives its invite if it has one.
    async fn admit(&self, code: Option<&str>) -> Result<Option<InviteRow>> {
        let hash = match (self.rules.signup, code.map(str::trim).filter(|code| !code.is_empty())) {
            (SignupMode::Open, None) => return Ok(None),
            (SignupMode::Open | SignupMode::Invite, Some(code)) => tokens::hash(&code.to_ascii_lowercase()),
            (SignupMode::Invite, None) => return Err(refusal("Signing up here takes an invite.")),
            _ => return Err(refusal("Sign-up is closed here. Only the operator makes wallets.")),
        };
        let invite = self.store.read(move |db| db.invite_by_hash(&hash)).await?;
        let invite = invite.ok_or_else(|| refusal("This invite is not known here, or was withdrawn."))?;
        match invite.expires_at.filter(|expiry| *expiry <= self.clock.now()) {
            Some(expiry) => Err(refusal(&format!("This invite expired at {expiry}."))),
            None if invite.used >= invite.uses => Err(refusal(USED_UP)),
            None => Ok(Some(invite)),
        }
    }

    /// `first` runs in the same transaction, and can refuse the wallet.
    async fn make_wallet(
        &self,
        label: Option<String>,
        credit: Millicents,
        first: impl FnOnce(&mut Tx<'_>, WalletId) -> Result<()> + Send + 'static,
    ) -> Result<NewWallet> {
        let phrase = Phrase::generate()?;
        let phrase_hash = self.hasher.hash(&phrase).await?;
        let (id, address, now) = (WalletId::generate(), phrase.address(), self.clock.now());
        let (key, api_key) = tokens::new_api_key(KeyLimits::new(id, Scopes::all()), "First key", now);
        let wallet = WalletRow { label, ..WalletRow::new(id, address.clone(), phrase_hash, now) };
        let store = move |tx: &mut Tx<'_>| -> Result<()> {
            first(tx, id)?;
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

fn refusal(message: &str) -> Error {
    Error::new(ErrorCode::SignupClosed, message)
}
