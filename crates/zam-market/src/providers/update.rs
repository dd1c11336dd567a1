//! Changes a record or its state, through either view. What buyers can see is reviewed before it takes effect.

use std::time::{Duration, Instant};

use zam_core::{ListingRef, ProviderState};
use zam_wire::{ErrorCode, Listing, Provider, ProviderInput};

use super::Record;
use super::read::{View, owned};
use crate::auth::Key;
use crate::needs::{ListingDelete, ListingUpdate, ProviderDelete, ProviderUpdate};
use crate::{Error, Market, Permit, Result};

/// How long a change is retried while other changes to the same record keep committing first.
const RETRY_TIME: Duration = Duration::from_secs(15);

impl Market {
    pub async fn update_provider(
        &self,
        permit: &Permit<ProviderUpdate>,
        name: ListingRef,
        input: ProviderInput,
    ) -> Result<Provider> {
        self.update(&permit.key, View::Provider, name, input).await?.provider_view()
    }

    pub async fn update_listing(
        &self,
        permit: &Permit<ListingUpdate>,
        name: ListingRef,
        input: ProviderInput,
    ) -> Result<Listing> {
        self.update(&permit.key, View::Listing, name, input).await?.listing_view()
    }

    pub async fn delete_provider(&self, permit: &Permit<ProviderDelete>, name: ListingRef) -> Result<()> {
        self.update(&permit.key, View::Provider, name, archival()).await.map(drop)
    }

    pub async fn delete_listing(&self, permit: &Permit<ListingDelete>, name: ListingRef) -> Result<()> {
        self.update(&permit.key, View::Listing, name, archival()).await.map(drop)
    }

    /// No lock is held during a review, so the change commits only if the record is still the one that was checked.
    async fn update(&self, key: &Key, view: View, name: ListingRef, input: ProviderInput) -> Result<Record> {
        let (wallet, give_up) = (key.wallet_id(), Instant::now() + RETRY_TIME);
        loop {
            let (read_name, name) = (name.clone(), name.clone());
            let before = self.store.read(move |db| owned(db, wallet, view, &read_name)).await?;
            let mut after = self.edited(&before, input.clone()).await?;
            if view == View::Provider && before.contract.is_some() {
                after.ensure_contract()?;
            }
            let is_edit = after != before;
            self.transition(&before, &mut after, wanted_state(&before, &input)?).await?;
            if after == before && !after.awaits_review() {
                return Ok(after);
            }
            let committed = self.write_as(key, move |tx, actor| {
                if is_edit || !matches!(after.row.state, ProviderState::Paused | ProviderState::Archived) {
                    actor.ensure_not_frozen()?;
                }
                let current = owned(tx, wallet, view, &name)?;
                if current.row.version != before.row.version {
                    return Ok(None);
                }
                after.row.health = current.row.health.clone();
                after.submit(tx, Some(&current), &actor.wallet, actor.policy, actor.now)?;
                Ok(Some(after))
            });
            if let Some(record) = committed.await? {
                self.job_wakers.wake_all();
                return Ok(record);
            }
            if Instant::now() > give_up {
                return Err(Error::overloaded("changes to this record"));
            }
        }
    }

    async fn transition(&self, before: &Record, after: &mut Record, wanted: Option<ProviderState>) -> Result<()> {
        let refused = |message: String| Err(Error::new(ErrorCode::InvalidTransition, message));
        let from = before.row.state;
        let to = wanted.unwrap_or(from);
        if from == ProviderState::Archived && (to != from || after != before) {
            return refused("This record is archived, which is final. Create a new one.".to_owned());
        }
        if let (Some(reason), Some(ProviderState::Published)) = (&before.row.suspended_reason, wanted) {
            return refused(format!(
                "The operator has suspended this record, and only the operator can lift that: {reason}"
            ));
        }
        if before.awaits_approval() && to == ProviderState::Published {
            return refused("This record is awaiting an operator's approval.".to_owned());
        }
        if !from.may_become(to) {
            let hint =
                if from == ProviderState::PendingReview { " Only review publishes it for the first time." } else { "" };
            return refused(format!("A record cannot go from {from} to {to}.{hint}"));
        }
        match to {
            ProviderState::PendingReview if after != before || !before.awaits_approval() => {
                (after.row.rejection_reason, after.row.review_checks) = (None, "[]".to_owned());
                after.controls.awaiting_approval = false;
            }
            ProviderState::Published if from == ProviderState::Draft => {
                self.review_now(after, None).await?;
                after.go_live();
                return Ok(());
            }
            ProviderState::Published | ProviderState::Paused if after != before => {
                self.review_now(after, Some(before)).await?
            }
            _ => {}
        }
        after.row.state = to;
        Ok(())
    }
}

fn archival() -> ProviderInput {
    ProviderInput { provider_state: Some(ProviderState::Archived), ..ProviderInput::default() }
}

/// Sending the state that a record already shows changes nothing, so that a client can PATCH back what it fetched. The
/// exception is a request that only pauses a suspended record, which shows as paused: it stays paused when reinstated.
fn wanted_state(record: &Record, input: &ProviderInput) -> Result<Option<ProviderState>> {
    let is_move = |state: &ProviderState| {
        *state != record.shown_state()
            || (*state == ProviderState::Paused
                && record.row.state == ProviderState::Published
                && input.title.is_keep())
    };
    let mut moves = [input.provider_state, input.listing_state].into_iter().flatten().filter(is_move);
    match (moves.next(), moves.next()) {
        (Some(one), Some(other)) if one != other => {
            Err(Error::invalid("/listingState", "this differs from providerState; give only one"))
        }
        (wanted, _) => Ok(wanted),
    }
}
