//! Manual review: an operator's verdict on a provider that has passed its checks.

use zam_core::{ActionKind, ListingRef, ProviderState};
use zam_wire::{ErrorCode, Justification, Provider};

use crate::may::Moderate;
use crate::providers::Record;
use crate::{Error, Market, Operator, Result, fields};

impl Market {
    pub async fn approve(
        &self,
        operator: &Operator<Moderate>,
        name: ListingRef,
        why: Justification,
    ) -> Result<Provider> {
        let approve = |record: &mut Record| end_wait(record).map(|()| record.go_live());
        self.moderate(operator, ActionKind::Approve, name, fields::reason(why)?, approve).await
    }

    /// The seller can change the provider, which submits it again.
    pub async fn reject(
        &self,
        operator: &Operator<Moderate>,
        name: ListingRef,
        why: Justification,
    ) -> Result<Provider> {
        let reason = Some(fields::reason_for_seller(why)?);
        self.moderate(operator, ActionKind::Reject, name, reason.clone(), |record| {
            end_wait(record)?;
            (record.row.state, record.row.rejection_reason) = (ProviderState::PendingReview, reason);
            Ok(())
        })
        .await
    }
}

fn end_wait(record: &mut Record) -> Result<()> {
    if !record.awaits_approval() {
        let message = format!("This provider is {}, and is not awaiting approval.", record.shown_state());
        return Err(Error::new(ErrorCode::InvalidTransition, message));
    }
    record.controls.awaiting_approval = false;
    Ok(())
}
