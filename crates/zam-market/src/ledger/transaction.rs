//! The balances and key budgets that one database transaction works on. Each operation sees the effects of those before
//! it, an operation that is refused changes nothing, and all changes are written together at the end.

use std::collections::{HashMap, HashSet};

use zam_core::{ApiKeyId, Millicents, OrderId, Timestamp, WalletId, limits};
use zam_store::{EntryRow, KeyLimits, LedgerChanges, OrderTerms, Treasury, Tx, WalletState};

use super::{Account, Transfer};

/// Enough that the commits of different nodes seldom pick the same one.
const FEE_SHARDS: i32 = 16;

/// Money that is set aside for one order. The order's state machine sees to it that a hold ends exactly once.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hold {
    pub order: OrderId,
    pub buyer: WalletId,
    /// The key whose budget it counts against.
    pub key: ApiKeyId,
    pub seller: WalletId,
    pub amount: Millicents,
    pub created_at: Timestamp,
}

impl From<OrderTerms> for Hold {
    fn from(terms: OrderTerms) -> Self {
        let OrderTerms { id, buyer_id, api_key_id, seller_id, price_millicents, created_at, .. } = terms;
        Self { order: id, buyer: buyer_id, key: api_key_id, seller: seller_id, amount: price_millicents, created_at }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum LedgerError {
    #[error("the key's budget is {missing} short")]
    OverBudget { missing: Millicents, resets_at: Option<Timestamp> },
    #[error("{account:?} is {missing} short")]
    InsufficientFunds { account: Account, missing: Millicents },
    #[error("all money together must stay under 2^53 millicents")]
    TooMuchMoney,
    /// A bug in the caller.
    #[error("the ledger was misused: {0}")]
    Misuse(&'static str),
}

impl From<LedgerError> for zam_store::Error {
    fn from(error: LedgerError) -> Self {
        Self::Statement(error.to_string())
    }
}

impl From<LedgerError> for crate::Error {
    fn from(error: LedgerError) -> Self {
        Self::internal(error)
    }
}

type Result<T> = std::result::Result<T, LedgerError>;

const WALLET_NOT_LOCKED: LedgerError = LedgerError::Misuse("a wallet was not locked");
const KEY_NOT_READ: LedgerError = LedgerError::Misuse("a key was not read");

#[derive(Default)]
pub(crate) struct LedgerTransaction {
    wallets: HashMap<WalletId, WalletState>,
    keys: HashMap<ApiKeyId, KeyLimits>,
    /// As it was when it was locked.
    treasury: Option<Treasury>,
    changed_wallets: HashSet<WalletId>,
    changed_keys: HashSet<ApiKeyId>,
    fees_added: Millicents,
    total_added: Millicents,
    entries: Vec<EntryRow>,
}

impl LedgerTransaction {
    /// Locks the wallets, and only then reads the keys. Call it before the transaction takes any other lock.
    pub fn begin(tx: &mut Tx<'_>, wallets: &[WalletId], keys: &[ApiKeyId]) -> zam_store::Result<Self> {
        let wallets = tx.lock_wallets(wallets)?.into_iter().map(|wallet| (wallet.id, wallet)).collect();
        let keys = tx.key_limits(keys)?.into_iter().map(|key| (key.id, key)).collect();
        Ok(Self { wallets, keys, ..Self::default() })
    }

    /// Needed for a transfer that takes from the fees, or that moves money into or out of the marketplace.
    pub fn with_treasury(self, tx: &mut Tx<'_>) -> zam_store::Result<Self> {
        tx.lock_treasury()?;
        Ok(Self { treasury: Some(tx.treasury()?), ..self })
    }

    pub fn wallet(&self, id: WalletId) -> Result<&WalletState> {
        self.wallets.get(&id).ok_or(WALLET_NOT_LOCKED)
    }

    pub fn key(&self, id: ApiKeyId) -> Result<&KeyLimits> {
        self.keys.get(&id).ok_or(KEY_NOT_READ)
    }

    /// Whether [`Self::authorize`] would succeed.
    pub fn ensure_covered(&self, hold: &Hold) -> Result<()> {
        if let Some(budget) = self.key(hold.key)?.budget() {
            let missing = hold.amount - budget.remaining(hold.created_at);
            if missing > Millicents::ZERO {
                return Err(LedgerError::OverBudget { missing, resets_at: budget.period.end(hold.created_at) });
            }
        }
        self.ensure_allowed(Account::Wallet(hold.buyer), -hold.amount)
    }

    /// Moves the amount from the buyer's available balance to its held balance, and counts it against the key's budget.
    pub fn authorize(&mut self, hold: &Hold) -> Result<()> {
        self.ensure_covered(hold)?;
        self.change_budget(hold.key, |budget| budget.spend(hold.amount, hold.created_at))?;
        self.change_wallet(hold.buyer, -hold.amount, hold.amount)
    }

    /// Ends a hold by paying `amount` of it to the seller, less the fee. The rest returns to the wallet and the budget.
    pub fn capture(&mut self, hold: &Hold, amount: Millicents, fee: Millicents, now: Timestamp) -> Result<()> {
        if !(Millicents::ZERO <= fee && fee <= amount && amount <= hold.amount) {
            return Err(LedgerError::Misuse("a capture must be within its hold, and its fee within the capture"));
        }
        self.wallet(hold.seller)?;
        self.end_hold(hold, hold.amount - amount)?;
        let sale = Transfer::Sale { buyer: hold.buyer, seller: hold.seller, amount, fee };
        self.post(sale, Some(hold.order), None, now).map(drop)
    }

    /// Ends a hold without payment.
    pub fn void(&mut self, hold: &Hold) -> Result<()> {
        self.end_hold(hold, hold.amount)
    }

    /// Reverses a capture of `amount` and `fee`. Gives the new ledger row, unless the amount is zero.
    pub fn refund(
        &mut self,
        hold: &Hold,
        amount: Millicents,
        fee: Millicents,
        now: Timestamp,
    ) -> Result<Option<EntryRow>> {
        self.key(hold.key)?;
        let refund = Transfer::Refund { buyer: hold.buyer, seller: hold.seller, amount, fee };
        let entry = self.post(refund, Some(hold.order), None, now)?.cloned();
        self.change_budget(hold.key, |budget| budget.release(amount, hold.created_at)).map(|()| entry)
    }

    /// Makes a transfer that belongs to no order, and gives its ledger row.
    pub fn transfer(&mut self, transfer: Transfer, reference: Option<String>, now: Timestamp) -> Result<EntryRow> {
        self.post(transfer, None, reference, now)?.cloned().ok_or(LedgerError::Misuse("a transfer needs an amount"))
    }

    /// Adds to the bytes that a wallet's orders keep. They are counted here because they share the row of its balance.
    pub fn count_stored(&mut self, id: WalletId, bytes: i64) -> Result<()> {
        let wallet = self.wallets.get_mut(&id).ok_or(WALLET_NOT_LOCKED)?;
        wallet.stored_bytes = wallet.stored_bytes.saturating_add(bytes).max(0);
        self.changed_wallets.insert(id);
        Ok(())
    }

    pub fn save(self, tx: &mut Tx<'_>) -> zam_store::Result<()> {
        tx.bulk_write().save_ledger(&self.into_changes())?.write()
    }

    /// For a caller that saves them in one statement with other writes.
    pub fn into_changes(self) -> LedgerChanges {
        let keys = self.changed_keys.iter().filter_map(|id| self.keys.get(id));
        LedgerChanges {
            wallets: self.changed_wallets.iter().filter_map(|id| self.wallets.get(id)).copied().collect(),
            budgets: keys.filter_map(|key| Some((key.id, key.budget()?))).collect(),
            entries: self.entries,
            fees: (self.fees_added != Millicents::ZERO).then(|| (rand::random_range(0..FEE_SHARDS), self.fees_added)),
            total: self.treasury.map(|treasury| treasury.total + self.total_added),
        }
    }

    /// The whole hold becomes available again, and `unspent` returns to the key's budget. A capture then debits the sale.
    fn end_hold(&mut self, hold: &Hold, unspent: Millicents) -> Result<()> {
        if self.wallet(hold.buyer)?.held_millicents < hold.amount {
            return Err(LedgerError::Misuse("a wallet holds less than one of its holds"));
        }
        if unspent > Millicents::ZERO {
            self.change_budget(hold.key, |budget| budget.release(unspent, hold.created_at))?;
        }
        self.change_wallet(hold.buyer, hold.amount, -hold.amount)
    }

    /// Changes every account of a transfer and adds its row, or does nothing. A transfer of zero has no row.
    fn post(
        &mut self,
        transfer: Transfer,
        order: Option<OrderId>,
        reference: Option<String>,
        now: Timestamp,
    ) -> Result<Option<&EntryRow>> {
        let (postings, row) = (transfer.postings(), transfer.row(order, reference, now));
        if row.amount_millicents == Millicents::ZERO {
            return Ok(None);
        }
        if row.amount_millicents < Millicents::ZERO {
            return Err(LedgerError::Misuse("a transfer's amount cannot be negative"));
        }
        for (account, _) in &postings {
            // A wallet that buys from itself has two postings, and only their sum must be covered.
            let own = postings.iter().filter(|(other, _)| other == account);
            self.ensure_allowed(*account, own.map(|(_, amount)| *amount).sum())?;
        }
        for (account, amount) in postings {
            match account {
                Account::Wallet(id) => self.change_wallet(id, amount, Millicents::ZERO)?,
                Account::Fees => self.fees_added += amount,
                Account::External => self.total_added -= amount,
            }
        }
        self.entries.push(row);
        Ok(self.entries.last())
    }

    fn ensure_allowed(&self, account: Account, change: Millicents) -> Result<()> {
        let treasury = || self.treasury.ok_or(LedgerError::Misuse("the treasury was not locked"));
        let balance = match account {
            Account::Wallet(id) => self.wallet(id)?.available_millicents,
            Account::Fees if change >= Millicents::ZERO => return Ok(()),
            Account::Fees => treasury()?.fees + self.fees_added,
            Account::External if treasury()?.total + self.total_added - change > limits::ALL_MONEY => {
                return Err(LedgerError::TooMuchMoney);
            }
            Account::External => return Ok(()),
        };
        let missing = -(balance + change);
        if missing > Millicents::ZERO { Err(LedgerError::InsufficientFunds { account, missing }) } else { Ok(()) }
    }

    fn change_wallet(&mut self, id: WalletId, available: Millicents, held: Millicents) -> Result<()> {
        let wallet = self.wallets.get_mut(&id).ok_or(WALLET_NOT_LOCKED)?;
        wallet.available_millicents += available;
        wallet.held_millicents += held;
        self.changed_wallets.insert(id);
        Ok(())
    }

    fn change_budget(&mut self, id: ApiKeyId, change: impl FnOnce(&mut zam_core::Budget)) -> Result<()> {
        let key = self.keys.get_mut(&id).ok_or(KEY_NOT_READ)?;
        if let Some(mut budget) = key.budget() {
            change(&mut budget);
            (key.spent_millicents, key.spent_since) = (budget.spent, budget.since);
            self.changed_keys.insert(id);
        }
        Ok(())
    }
}
