//! What the operator and the owners of origins allow to be listed. These rules are checked in the commit of a change.

use url::Url;
use zam_core::{ProviderState, Timestamp, WalletId};
use zam_outbound::host_and_parents;
use zam_store::{Db, Tx, WalletState};
use zam_wire::ErrorCode;

use super::{Record, origin_of};
use crate::{Error, ListingPolicy, Result};

/// Why this wallet may not list an endpoint at this URL, if it may not.
pub(crate) fn origin_fault(db: &mut Db, seller: WalletId, url: &Url, policy: ListingPolicy) -> Result<Option<String>> {
    let origin = origin_of(url);
    if let Some(blocked) = db.blocked_among(&host_and_parents(url).collect::<Vec<_>>())? {
        return Ok(Some(format!("The operator has blocked {}.", blocked.host)));
    }
    if db.origin_reserved_by(&origin)?.is_some_and(|owner| owner != seller) {
        return Ok(Some(format!("Another wallet has proved that it owns {origin}, and has reserved it.")));
    }
    let lacks_proof = policy.needs_origin_proof && !db.is_origin_verified(seller, &origin)?;
    Ok(lacks_proof.then(|| format!("Prove that {origin} is yours first, with POST /v1/origins or `zam origins add`.")))
}

impl Record {
    /// Saves a change that its seller has caused. One that needs an operator's approval stays off the market.
    pub fn submit(
        &mut self,
        tx: &mut Tx<'_>,
        before: Option<&Self>,
        seller: &WalletState,
        policy: ListingPolicy,
        now: Timestamp,
    ) -> Result<()> {
        self.ensure_may_list(tx, before, policy)?;
        let live_before = before.filter(|before| before.row.state.is_live());
        if policy.needs_approval
            && self.row.state.is_live()
            && live_before.map(Self::origin).transpose()? != Some(self.origin()?)
        {
            // Approval gives it the state that it would have had.
            if !live_before.is_some_and(Self::awaits_approval) {
                self.row.start_paused = self.row.state == ProviderState::Paused;
            }
            self.row.state = live_before.map_or(ProviderState::PendingReview, |_| ProviderState::Paused);
            self.controls.awaiting_approval = true;
        }
        self.save(tx, before, seller, now)
    }

    /// Fails if this change puts the record on sale at an origin where it may not be.
    pub fn ensure_may_list(&self, db: &mut Db, before: Option<&Self>, policy: ListingPolicy) -> Result<()> {
        let Some(endpoint) = self.endpoint()?.filter(|_| self.is_on_sale()) else { return Ok(()) };
        if before.filter(|before| before.is_on_sale()).map(Self::origin).transpose()? == Some(self.origin()?) {
            return Ok(());
        }
        let fault = origin_fault(db, self.row.wallet_id, &endpoint, policy)?;
        fault.map_or(Ok(()), |fault| Err(Error::new(ErrorCode::ReviewFailed, format!("It cannot go on sale. {fault}"))))
    }
}
