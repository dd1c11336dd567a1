//! A provider's signing secret: made once, rotated at will, and stored sealed.

use zam_core::{ListingRef, ProviderState, Timestamp};
use zam_store::ProviderRow;
use zam_wire::{ErrorCode, Rotation, SigningSecret};

use super::read::{View, owned};
use crate::auth::tokens;
use crate::needs::ProviderUpdate;
use crate::{Error, Market, Permit, Result};

impl Market {
    pub async fn create_signing_secret(
        &self,
        permit: &Permit<ProviderUpdate>,
        name: ListingRef,
    ) -> Result<SigningSecret> {
        self.new_secret(permit, name, |row, sealed, now| {
            if row.sealed_secret.replace(sealed).is_some() {
                let rotate = format!("POST /v1/providers/{}/signing-secret/rotate", row.id);
                return Err(Error::new(
                    ErrorCode::SecretExists,
                    format!("A secret is shown only once. For a new one, {rotate}."),
                ));
            }
            Ok(now)
        })
        .await
    }

    pub async fn rotate_signing_secret(
        &self,
        permit: &Permit<ProviderUpdate>,
        name: ListingRef,
        rotation: Rotation,
    ) -> Result<SigningSecret> {
        let delay = tokens::rotation_time("/activateAfterSeconds", rotation.activate_after_seconds)?;
        self.new_secret(permit, name, move |row, sealed, now| {
            let waiting = row.sealed_next_secret.take();
            if row.next_secret_at.take().is_some_and(|time| time <= now) {
                row.sealed_secret = waiting;
            }
            if delay.is_zero() || row.sealed_secret.is_none() {
                row.sealed_secret = Some(sealed);
                return Ok(now);
            }
            let activates_at = now + delay;
            (row.sealed_next_secret, row.next_secret_at) = (Some(sealed), Some(activates_at));
            Ok(activates_at)
        })
        .await
    }

    /// `install` puts the sealed secret in its place, and says when it starts to sign.
    async fn new_secret(
        &self,
        permit: &Permit<ProviderUpdate>,
        name: ListingRef,
        install: impl FnOnce(&mut ProviderRow, Vec<u8>, Timestamp) -> Result<Timestamp> + Send + 'static,
    ) -> Result<SigningSecret> {
        let vault = self.vault.clone();
        self.write_as(&permit.key, move |tx, actor| {
            let mut row = owned(tx, actor.wallet.id, View::Either, &name)?.row;
            if row.state == ProviderState::Archived {
                return Err(Error::new(ErrorCode::InvalidTransition, "This provider is archived, which is final."));
            }
            let secret = tokens::new_signing_secret();
            let sealed = vault.seal(row.id.0, &secret)?;
            let activates_at = install(&mut row, sealed, actor.now)?;
            // `Record::save` is not used, since it would restart a review that is under way.
            tx.update_provider(&ProviderRow { version: row.version + 1, updated_at: actor.now, ..row })?;
            Ok(SigningSecret { secret, activates_at })
        })
        .await
    }
}
