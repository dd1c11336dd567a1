//! What a commit for orders reads, and what it writes.

use zam_core::admission::{Budget, Quota};
use zam_core::{Account, ApiKeyId, ProviderId, WalletId};

use crate::{BulkWrite, EntryRow, KeyLimits, ListingStatus, NewOrderRow, Result, Tx, WalletState};

/// Whose facts are wanted. Each list is in order, and has no id twice.
#[derive(Default)]
pub struct Subjects {
    pub wallets: Vec<WalletId>,
    pub keys: Vec<ApiKeyId>,
    pub listings: Vec<ProviderId>,
}

pub struct Facts {
    pub balances: Vec<WalletState>,
    pub grants: Vec<KeyLimits>,
    pub standings: Vec<ListingStatus>,
}

#[derive(Default)]
pub struct Changes<'a> {
    /// What is added to each wallet's amounts.
    pub accounts: Vec<(WalletId, Account)>,
    pub budgets: Vec<(ApiKeyId, Budget)>,
    pub quotas: Vec<(ProviderId, Quota)>,
    pub entries: Vec<EntryRow>,
    pub orders: Vec<NewOrderRow<'a>>,
}

impl Changes<'_> {
    pub(crate) fn add_to<'s>(&'s self, sets: BulkWrite<'s>) -> Result<BulkWrite<'s>> {
        let money = sets.add_to_accounts(&self.accounts)?.save_budgets(&self.budgets)?.append_entries(&self.entries)?;
        money.insert_orders(&self.orders)?.save_quotas(&self.quotas)
    }
}

impl Tx<'_> {
    /// Locks the wallets, and only then reads the rest, which a statement that waited for a lock would see as it was.
    pub fn lock_and_read(&mut self, subjects: &Subjects) -> Result<Facts> {
        let balances = self.lock_wallets(&subjects.wallets)?;
        Ok(Facts {
            balances,
            grants: self.key_limits(&subjects.keys)?,
            standings: self.listing_statuses(&subjects.listings)?,
        })
    }

    pub fn save(&mut self, changes: &Changes<'_>) -> Result<()> {
        changes.add_to(self.bulk_write())?.write()
    }
}
