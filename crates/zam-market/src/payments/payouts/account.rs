//! Where a wallet's payouts go. A change takes the recovery phrase, and holds payouts, so that the owner has time to
//! notice a thief.

use std::net::IpAddr;

use secrecy::{ExposeSecret, SecretString};
use zam_core::{PayoutAccountStatus, PayoutMethod, Timestamp, WalletId};
use zam_store::PayoutAccountRow;
use zam_wire::{PayoutAccount, PayoutAccountInput};

use crate::needs::WalletPayout;
use crate::payments::gateways::not_enabled;
use crate::providers::read_text;
use crate::{Error, Market, Permit, Result, auth, fields};

const DETAILS_CHARS: usize = 2000;

/// An account of the method that is turned on.
pub(super) struct Destination {
    pub text: SecretString,
    pub changed_at: Timestamp,
}

impl Market {
    pub async fn payout_account(&self, permit: &Permit<WalletPayout>) -> Result<PayoutAccount> {
        let _reservation = self.payments.requests.reserve(permit.wallet_id(), 0)?;
        let destination = self.destination(permit.wallet_id()).await?;
        let status = self.status_of(destination.as_ref()).await?;
        Ok(self.account_view(destination, status))
    }

    pub async fn set_payout_account(
        &self,
        permit: &Permit<WalletPayout>,
        input: PayoutAccountInput,
        from: IpAddr,
    ) -> Result<PayoutAccount> {
        let (wallet_id, method) = (permit.wallet_id(), self.payout_method()?);
        let _reservation = self.payments.requests.reserve(wallet_id, 0)?;
        self.ensure_own_phrase(wallet_id, &input.recovery_phrase, from).await?;
        if self.store.read(move |db| db.wallet(wallet_id)).await?.is_some_and(|wallet| wallet.state.frozen) {
            return Err(auth::frozen());
        }
        let old = self.destination(wallet_id).await?;
        let text = match method {
            PayoutMethod::Stripe => self.stripe_account(wallet_id, input, old.as_ref()).await?,
            _ => read_text("/details", input.details, DETAILS_CHARS)?.ok_or_else(|| {
                Error::invalid("/details", "say how the operator can pay you, such as by a name and an IBAN")
            })?,
        };
        let mut new = Destination { text: text.as_str().into(), changed_at: self.clock.now() };
        let status = self.status_of(Some(&new)).await?;
        let is_active = status == PayoutAccountStatus::Active;
        let (onboarding_url, dashboard_url) = match method {
            PayoutMethod::Stripe if is_active => (None, Some(self.payments.stripe()?.dashboard_url(&text).await?)),
            PayoutMethod::Stripe => {
                (Some(self.payments.stripe()?.onboarding_url(&text, &self.rules.base_url).await?), None)
            }
            _ => (None, None),
        };
        // Onboarding chooses the bank account, so a new link to it counts as a change.
        if let Some(same) = old.filter(|old| is_active && old.text.expose_secret() == text) {
            new = same;
        } else {
            let sealed_destination = self.vault.seal(wallet_id.0, &text)?;
            let row = PayoutAccountRow { wallet_id, method, sealed_destination, changed_at: new.changed_at };
            self.write_as(&permit.key, move |tx, _| Ok(tx.save_payout_account(&row)?)).await?;
        }
        Ok(PayoutAccount { onboarding_url, dashboard_url, ..self.account_view(Some(new), status) })
    }

    pub(super) fn payout_method(&self) -> Result<PayoutMethod> {
        Some(self.rules.payments.payouts)
            .filter(|method| *method != PayoutMethod::Off)
            .ok_or_else(|| not_enabled("payouts"))
    }

    pub(super) async fn destination(&self, wallet: WalletId) -> Result<Option<Destination>> {
        let method = self.payout_method()?;
        let row = self.store.read(move |db| db.payout_account(wallet)).await?.filter(|row| row.method == method);
        row.map(|row| {
            Ok(Destination { text: self.vault.open(wallet.0, &row.sealed_destination)?, changed_at: row.changed_at })
        })
        .transpose()
    }

    pub(super) async fn status_of(&self, destination: Option<&Destination>) -> Result<PayoutAccountStatus> {
        Ok(match (destination, self.rules.payments.payouts) {
            (None, _) => PayoutAccountStatus::None,
            (Some(account), PayoutMethod::Stripe) => {
                self.payments.stripe()?.account_status(account.text.expose_secret()).await?
            }
            (Some(_), _) => PayoutAccountStatus::Active,
        })
    }

    /// Gives the id of a new account, or of the old one if the input describes none.
    async fn stripe_account(
        &self,
        wallet: WalletId,
        input: PayoutAccountInput,
        old: Option<&Destination>,
    ) -> Result<String> {
        let (email, country) = (fields::line("/email", input.email)?, fields::line("/country", input.country)?);
        if let (Some(old), None, None) = (old, &email, &country) {
            return Ok(old.text.expose_secret().to_owned());
        }
        let email = email.filter(|email| email.contains('@'));
        let email =
            email.ok_or_else(|| Error::invalid("/email", "expected the address at which Stripe can reach you"))?;
        let country = country.filter(|code| code.len() == 2 && code.bytes().all(|letter| letter.is_ascii_alphabetic()));
        let country = country.ok_or_else(|| Error::invalid("/country", "expected a two-letter code, such as US"))?;
        Ok(self.payments.stripe()?.create_account(wallet, &email, &country.to_ascii_lowercase()).await?)
    }

    fn account_view(&self, destination: Option<Destination>, status: PayoutAccountStatus) -> PayoutAccount {
        let method = self.rules.payments.payouts;
        let held_until = destination.as_ref().map(|account| account.changed_at + self.rules.payments.payout_hold);
        let details = destination.filter(|_| method == PayoutMethod::Manual);
        PayoutAccount {
            method,
            status,
            details: details.map(|account| account.text.expose_secret().to_owned()),
            onboarding_url: None,
            dashboard_url: None,
            held_until: held_until.filter(|end| *end > self.clock.now()),
        }
    }
}
