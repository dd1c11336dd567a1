//! Makes new records.

use zam_core::{JobKind, ProviderState, limits};
use zam_wire::{ErrorCode, Provider, ProviderInput};

use super::Record;
use crate::auth::Key;
use crate::needs::ProviderCreate;
use crate::{Error, Market, Permit, Result};

impl Market {
    /// Stores the provider as `pending_review`, and starts its review.
    pub async fn create_provider(&self, permit: &Permit<ProviderCreate>, input: ProviderInput) -> Result<Provider> {
        let mut record = self.drafted(&permit.key, input).await?;
        if record.contract.is_none() {
            return Err(Error::invalid("/runContract", "this field is required"));
        }
        (record.row.state, record.row.has_provider) = (ProviderState::PendingReview, true);
        self.insert(&permit.key, record).await?.provider_view(&self.vault)
    }

    async fn drafted(&self, key: &Key, input: ProviderInput) -> Result<Record> {
        let mut blank = Record::blank(key.wallet_id(), self.clock.now());
        blank.row.start_paused = input.start_paused.unwrap_or_default();
        self.edited(&blank, input).await
    }

    async fn insert(&self, key: &Key, mut record: Record) -> Result<Record> {
        let stored = self.write_as(key, move |tx, actor| {
            actor.ensure_not_frozen()?;
            if tx.count_providers(actor.wallet.id)? >= limits::PROVIDERS_PER_WALLET {
                let message =
                    format!("A wallet has at most {} providers. Archive one first.", limits::PROVIDERS_PER_WALLET);
                return Err(Error::new(ErrorCode::LimitReached, message));
            }
            record.save(tx, None, actor.now)?;
            Ok(record)
        });
        stored.await.inspect(|_| self.alarms.ring(JobKind::Review))
    }
}
