//! What a commit for orders reads, and what it writes.

use zam_core::admission::{Budget, Quota};
use zam_core::{Account, ApiKeyId, ProviderId, WalletId};

use crate::{Advance, Balance, EntryRow, Grant, NewOrderRow, Result, Sets, Standing, Tx};

/// Whose facts are wanted. Each list is in order, and has no id twice.
#[derive(Default)]
pub struct Subjects {
    pub wallets: Vec<WalletId>,
    pub keys: Vec<ApiKeyId>,
    pub listings: Vec<ProviderId>,
}

pub struct Facts {
    pub balances: Vec<Balance>,
    pub grants: Vec<Grant>,
    pub standings: Vec<Standing>,
}

#[derive(Default)]
pub struct Changes<'a> {
    /// What is added to each wallet's amounts.
    pub accounts: Vec<(WalletId, Account)>,
    pub budgets: Vec<(ApiKeyId, Budget)>,
    pub quotas: Vec<(ProviderId, Quota)>,
    pub entries: Vec<EntryRow>,
    pub orders: Vec<NewOrderRow<'a>>,
    /// Only for [`Db::commit_if_still`](crate::Db::commit_if_still), which confirms that each takes effect.
    pub moves: Vec<Advance<'a>>,
}

impl Changes<'_> {
    pub(crate) fn add_to<'s>(&'s self, sets: Sets<'s>) -> Result<Sets<'s>> {
        let money = sets.add_to_accounts(&self.accounts)?.save_budgets(&self.budgets)?.append_entries(&self.entries)?;
        money.advance_orders(&self.moves)?.insert_orders(&self.orders)?.save_quotas(&self.quotas)
    }
}

impl Tx<'_> {
    /// Locks the wallets, and only then reads the rest, which a statement that waited for a lock would see as it was.
    pub fn lock_and_read(&mut self, subjects: &Subjects) -> Result<Facts> {
        let balances = self.lock_wallets(&subjects.wallets)?;
        Ok(Facts { balances, grants: self.grants(&subjects.keys)?, standings: self.standings(&subjects.listings)? })
    }

    pub fn save(&mut self, changes: &Changes<'_>) -> Result<()> {
        changes.add_to(self.sets())?.write()
    }
}
