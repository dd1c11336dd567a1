//! The balances and budgets that one transaction works on. Each step sees the effects of those before it, and all
//! changes are written as sets at the end.

use std::collections::HashMap;

use zam_core::admission::{Budget, Quota};
use zam_core::{Account, ApiKeyId, EventType, OrderId, ProviderId, Timestamp, WalletId};
use zam_store::{Balance, EntryRow, Error, Grant, NewOrderRow, Result, Tx};

use crate::webhooks::Outbox;

pub(super) struct Purse {
    pub account: Account,
    pub opening: Balance,
}

impl Purse {
    pub fn is_frozen(&self) -> bool {
        self.opening.frozen
    }
}

pub(super) struct Allowance {
    pub grant: Grant,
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
    /// Locks the wallets, and only then reads the keys, which a statement that waited for a lock would see as they were.
    pub fn open(
        tx: &mut Tx<'_>,
        wallets: impl Iterator<Item = WalletId>,
        keys: impl Iterator<Item = ApiKeyId>,
    ) -> Result<Self> {
        let balances = tx.lock_wallets(&distinct(wallets))?;
        let grants = tx.grants(&distinct(keys))?;
        Ok(Self {
            purses: balances
                .into_iter()
                .map(|opening| (opening.id, Purse { account: opening.account(), opening }))
                .collect(),
            allowances: grants
                .into_iter()
                .map(|grant| (grant.id, Allowance { budget: grant.budget(), grant }))
                .collect(),
            entries: Vec::new(),
            outbox: Outbox::default(),
        })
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
        self.close_with(tx, &[], &[], now)
    }

    /// Also stores the new orders that the holds are for, and the quotas that they have used.
    pub fn close_with(
        self,
        tx: &mut Tx<'_>,
        orders: &[NewOrderRow<'_>],
        quotas: &[(ProviderId, Quota)],
        now: Timestamp,
    ) -> Result<()> {
        let purses = self.purses.into_iter().filter(|(_, purse)| purse.account != purse.opening.account());
        let accounts: Vec<_> = purses.map(|(id, purse)| (id, purse.account)).collect();
        let allowances = self.allowances.into_iter().filter(|(_, key)| key.budget != key.grant.budget());
        let budgets: Vec<_> = allowances.filter_map(|(id, key)| Some((id, key.budget?))).collect();
        let money = tx.sets().save_accounts(&accounts)?.save_budgets(&budgets)?.append_entries(&self.entries)?;
        money.insert_orders(orders)?.save_quotas(quotas)?.write()?;
        self.outbox.commit(tx, now)
    }
}
