//! Takes back what a wallet had by a proof that no longer holds.

use zam_core::Timestamp;
use zam_store::{OriginRow, Tx, WalletProfile, WalletState};

use crate::providers::{Record, find_providers, origin_of};
use crate::{ListingPolicy, Result};

/// Clears the website and, where proof is required, pauses the listings there. The caller has locked `seller`.
pub(super) fn withdraw_proof(
    tx: &mut Tx<'_>,
    claim: &OriginRow,
    seller: &WalletState,
    policy: ListingPolicy,
    now: Timestamp,
) -> Result<()> {
    if let Some(wallet) = tx.wallet(seller.id)?.filter(|wallet| wallet.profile.website.as_ref() == Some(&claim.origin))
    {
        tx.save_profile(seller.id, &WalletProfile { website: None, ..wallet.profile })?;
    }
    if policy.needs_origin_proof {
        for (_, id) in find_providers(tx, Some(seller.id), |found| origin_of(&found.endpoint) == claim.origin)? {
            let before = Record::by_id(tx, id)?;
            let mut record = before.clone();
            record.pause();
            if record != before {
                record.save(tx, Some(&before), seller, now)?;
            }
        }
    }
    Ok(())
}
