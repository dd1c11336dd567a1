//! Makes new records: a provider is reviewed in the background, and a published listing while its seller waits.

use zam_core::{ProviderState, limits};
use zam_wire::{ErrorCode, Listing, Provider, ProviderInput};

use super::Record;
use crate::auth::Key;
use crate::needs::{ListingCreate, ProviderCreate};
use crate::{Error, Market, Permit, Result};

impl Market {
    pub async fn create_provider(&self, permit: &Permit<ProviderCreate>, input: ProviderInput) -> Result<Provider> {
        let is_held_back = |state| matches!(state, Some(ProviderState::Draft | ProviderState::Paused));
        let stays_off_sale = is_held_back(input.provider_state) || is_held_back(input.listing_state);
        let mut record = self.drafted(&permit.key, input).await?;
        record.row.start_paused |= stays_off_sale;
        record.ensure_contract()?;
        (record.row.state, record.row.has_provider) = (ProviderState::PendingReview, true);
        self.insert(&permit.key, record).await?.provider_view()
    }

    pub async fn create_listing(&self, permit: &Permit<ListingCreate>, input: ProviderInput) -> Result<Listing> {
        let state = input.listing_state.unwrap_or(ProviderState::Draft);
        if !matches!(state, ProviderState::Draft | ProviderState::Published) {
            return Err(Error::invalid("/listingState", "a new listing is draft or published; see also startPaused"));
        }
        self.store_listing(&permit.key, self.drafted(&permit.key, input).await?, state).await
    }

    pub(super) async fn drafted(&self, key: &Key, input: ProviderInput) -> Result<Record> {
        if input.price.is_keep() && input.price_millicents.as_ref().is_some_and(|price| price.as_str() != "0") {
            return Err(Error::invalid("/priceMillicents", "this is read-only; give `price` with `amountMillicents`"));
        }
        self.edited(&Record::blank(key.wallet_id(), self.clock.now()), input).await
    }

    pub(super) async fn store_listing(&self, key: &Key, mut record: Record, state: ProviderState) -> Result<Listing> {
        record.row.has_listing = true;
        if state == ProviderState::Published {
            self.review_now(&mut record, None).await?;
            record.go_live();
        }
        self.insert(key, record).await?.listing_view()
    }

    async fn insert(&self, key: &Key, mut record: Record) -> Result<Record> {
        let stored = self.write_as(key, move |tx, actor| {
            actor.ensure_not_frozen()?;
            ensure_room(tx.count_providers(actor.wallet.id)?)?;
            record.submit(tx, None, &actor.wallet, actor.policy, actor.now)?;
            Ok(record)
        });
        stored.await.inspect(|_| self.job_wakers.wake_all())
    }
}

/// `count` is the number of providers that the wallet has.
pub(crate) fn ensure_room(count: i64) -> Result<()> {
    if count >= limits::PROVIDERS_PER_WALLET {
        let message = format!("A wallet has at most {} providers. Archive one first.", limits::PROVIDERS_PER_WALLET);
        return Err(Error::new(ErrorCode::LimitReached, message));
    }
    Ok(())
}
