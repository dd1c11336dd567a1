//! The balances and budgets that one transaction works on. Each step sees the effects of those before it, and all
//! changes are written as sets at the end.

use std::collections::HashMap;

use zam_core::admission::Budget;
use zam_core::{Account, ApiKeyId, EventType, OrderId, Timestamp, WalletId};
use zam_store::{Changes, EntryRow, Error, Facts, KeyLimits, Result, Subjects, Tx, WalletState};

use crate::webhooks::Outbox;

pub(super) struct Purse {
    pub account: Account,
    pub opening: WalletState,
}

impl Purse {
    pub fn is_frozen(&self) -> bool {
        self.opening.frozen
    }
}

pub(super) struct Allowance {
    pub limits: KeyLimits,
    pub budget: Option<Budget>,
}

pub(super) struct Books {
    purses: HashMap<WalletId, Purse>,
    allowances: HashMap<ApiKeyId, Allowance>,
    pub entries: Vec<EntryRow>,
    outbox: Outbox,
}

pub(super) fn distinct<T: Ord>(values: impl Iterator<Item = T>) -> Vec<T> {
    let mut values: Vec<_> = values.collect();
    values.sort_unstable();
    values.dedup();
    values
}

impl Books {
    /// Locks the wallets.
    pub fn open(
        tx: &mut Tx<'_>,
        wallets: impl Iterator<Item = WalletId>,
        keys: impl Iterator<Item = ApiKeyId>,
    ) -> Result<Self> {
        let subjects = Subjects { wallets: distinct(wallets), keys: distinct(keys), ..Subjects::default() };
        Ok(Self::new(&tx.lock_and_read(&subjects)?))
    }

    pub fn new(facts: &Facts) -> Self {
        let purse = |&opening: &WalletState| (opening.id, Purse { account: opening.account(), opening });
        let allowance = |&limits: &KeyLimits| (limits.id, Allowance { budget: limits.budget(), limits });
        Self {
            purses: facts.balances.iter().map(purse).collect(),
            allowances: facts.grants.iter().map(allowance).collect(),
            entries: Vec::new(),
            outbox: Outbox::default(),
        }
    }

    pub fn purse(&mut self, wallet: WalletId) -> Result<&mut Purse> {
        self.purses.get_mut(&wallet).ok_or_else(|| Error::Statement(format!("wallet {wallet} is missing")))
    }

    pub fn buyer(&mut self, wallet: WalletId, key: ApiKeyId) -> Result<(&mut Purse, &mut Allowance)> {
        let both = self.purses.get_mut(&wallet).zip(self.allowances.get_mut(&key));
        both.ok_or_else(|| Error::Statement(format!("wallet {wallet} or its key {key} is missing")))
    }

    /// True if the wallet listens for the event.
    pub fn tell(&mut self, wallet: WalletId, event: EventType, order: OrderId) -> bool {
        self.purses.get(&wallet).is_some_and(|purse| self.outbox.add_order(&purse.opening, event, order))
    }

    pub fn close(self, tx: &mut Tx<'_>, now: Timestamp) -> Result<()> {
        let (changes, outbox) = self.into_changes();
        tx.save(&changes)?;
        outbox.commit(tx, now)
    }

    pub fn into_changes<'a>(self) -> (Changes<'a>, Outbox) {
        let added = self.purses.into_iter().map(|(id, purse)| (id, purse.account - purse.opening.account()));
        let accounts = added.filter(|(_, added)| *added != Account::default()).collect();
        let allowances = self.allowances.into_iter().filter(|(_, key)| key.budget != key.limits.budget());
        let budgets = allowances.filter_map(|(id, key)| Some((id, key.budget?))).collect();
        (Changes { accounts, budgets, entries: self.entries, ..Changes::default() }, self.outbox)
    }
}
