//! The listings and sellers that a key may buy from.

use serde::{Deserialize, Serialize};
use zam_core::{ListingRef, ProviderId, WalletId, limits};
use zam_store::{Db, OrderTerms};
use zam_wire::Patch;

use crate::{Error, Result};

/// A list that is absent allows nothing by itself, and a key without either buys anything.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct AllowList {
    pub listings: Option<Vec<ProviderId>>,
    /// Each with its address.
    pub sellers: Option<Vec<(WalletId, String)>>,
}

impl AllowList {
    pub fn read(stored: Option<&str>) -> Result<Self> {
        Ok(stored.map(serde_json::from_str).transpose()?.unwrap_or_default())
    }

    pub fn stored(&self) -> Result<Option<String>> {
        Ok((self.listings.is_some() || self.sellers.is_some()).then(|| serde_json::to_string(self)).transpose()?)
    }

    pub fn allows(&self, order: &OrderTerms) -> bool {
        self.listings.iter().flatten().any(|id| *id == order.provider_id)
            || self.sellers.iter().flatten().any(|(id, _)| *id == order.seller_id)
    }

    pub fn change(&mut self, db: &mut Db, listings: Patch<Vec<ListingRef>>, sellers: Patch<Vec<String>>) -> Result<()> {
        if let Some(names) = listings.change() {
            let find = |name: ListingRef| {
                let id = db.provider_id(&name)?;
                Ok(db.provider_titles(id.as_slice())?.pop().map(|(id, _)| id))
            };
            self.listings = find_all("/allowedListings", "no listing has this id", names, find)?;
        }
        if let Some(addresses) = sellers.change() {
            let find = |address: String| {
                Ok(db.wallet_at(&address.trim().to_ascii_lowercase())?.map(|wallet| (wallet.state.id, wallet.address)))
            };
            self.sellers = find_all("/allowedSellers", "no wallet has this address", addresses, find)?;
        }
        Ok(())
    }
}

fn find_all<Name, Found>(
    path: &str,
    if_unknown: &str,
    names: Option<Vec<Name>>,
    mut find: impl FnMut(Name) -> Result<Option<Found>>,
) -> Result<Option<Vec<Found>>> {
    let Some(names) = names else { return Ok(None) };
    if names.len() > limits::ALLOWED_PER_KEY {
        return Err(Error::invalid(path, format!("expected at most {}", limits::ALLOWED_PER_KEY)));
    }
    let one = |(index, name)| find(name)?.ok_or_else(|| Error::invalid(&format!("{path}/{index}"), if_unknown));
    names.into_iter().enumerate().map(one).collect::<Result<_>>().map(Some)
}
