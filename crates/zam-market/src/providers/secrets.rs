//! A signing secret: made once, rotated at will, and stored sealed.

use std::time::Duration;

use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use zam_core::{ListingRef, ProviderState, Timestamp};
use zam_store::{ProviderRow, Tx};
use zam_wire::{ErrorCode, Rotation, SigningSecret};

use super::read::{View, owned};
use crate::auth::tokens;
use crate::needs::ProviderUpdate;
use crate::vault::Vault;
use crate::{Error, Market, Permit, Result};

/// The secrets of a provider, or those that a source gives all its listings.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct SigningSecrets {
    pub current: Option<String>,
    /// The secret that takes over at this time.
    next: Option<(Timestamp, String)>,
}

impl SigningSecrets {
    fn of(row: &ProviderRow, vault: &Vault) -> Result<Self> {
        let open = |sealed: &Vec<u8>| vault.open(row.id.0, sealed).map(|secret| secret.expose_secret().to_owned());
        let [current, next] =
            [&row.sealed_secret, &row.sealed_next_secret].map(|sealed| sealed.as_ref().map(open).transpose());
        Ok(Self { current: current?, next: row.next_secret_at.zip(next?) })
    }

    pub fn next_at(&self) -> Option<Timestamp> {
        self.next.as_ref().map(|(time, _)| *time)
    }

    pub fn store_in(&self, row: &mut ProviderRow, vault: &Vault) -> Result<()> {
        row.sealed_secret = self.current.as_ref().map(|secret| vault.seal(row.id.0, secret)).transpose()?;
        row.sealed_next_secret = self.next.as_ref().map(|(_, secret)| vault.seal(row.id.0, secret)).transpose()?;
        row.next_secret_at = self.next_at();
        Ok(())
    }

    /// `Record::save` is not used, since it would restart a review that is under way.
    pub fn save(&self, tx: &mut Tx<'_>, mut row: ProviderRow, vault: &Vault, now: Timestamp) -> Result<()> {
        self.store_in(&mut row, vault)?;
        Ok(tx.update_provider(&ProviderRow { version: row.version + 1, updated_at: now, ..row })?)
    }

    /// Makes a new secret: the first one, or with a `delay` one that replaces another. `route` is that of their owner.
    pub fn add(&mut self, delay: Option<Duration>, route: &str, now: Timestamp) -> Result<SigningSecret> {
        if delay.is_none() && self.current.is_some() {
            let message = format!("A secret is shown only once. For a new one, POST {route}/signing-secret/rotate.");
            return Err(Error::new(ErrorCode::SecretExists, message));
        }
        if let Some((_, active)) = self.next.take().filter(|(time, _)| *time <= now) {
            self.current = Some(active);
        }
        let secret = tokens::new_signing_secret();
        let later = delay.filter(|delay| !delay.is_zero() && self.current.is_some()).map(|delay| now + delay);
        match later {
            Some(time) => self.next = Some((time, secret.clone())),
            None => self.current = Some(secret.clone()),
        }
        Ok(SigningSecret { secret, activates_at: later.unwrap_or(now) })
    }
}

impl Market {
    pub async fn create_signing_secret(
        &self,
        permit: &Permit<ProviderUpdate>,
        name: ListingRef,
    ) -> Result<SigningSecret> {
        self.add_secret(permit, name, None).await
    }

    pub async fn rotate_signing_secret(
        &self,
        permit: &Permit<ProviderUpdate>,
        name: ListingRef,
        rotation: Rotation,
    ) -> Result<SigningSecret> {
        let delay = tokens::rotation_time("/activateAfterSeconds", rotation.activate_after_seconds)?;
        self.add_secret(permit, name, Some(delay)).await
    }

    async fn add_secret(
        &self,
        permit: &Permit<ProviderUpdate>,
        name: ListingRef,
        delay: Option<Duration>,
    ) -> Result<SigningSecret> {
        let vault = self.vault.clone();
        self.write_as(&permit.key, move |tx, actor| {
            let row = owned(tx, actor.wallet.id, View::Either, &name)?.row;
            if row.state == ProviderState::Archived {
                return Err(Error::new(ErrorCode::InvalidTransition, "This provider is archived, which is final."));
            }
            let mut secrets = SigningSecrets::of(&row, &vault)?;
            let added = secrets.add(delay, &format!("/v1/providers/{}", row.id), actor.now)?;
            secrets.save(tx, row, &vault, actor.now).map(|()| added)
        })
        .await
    }
}
