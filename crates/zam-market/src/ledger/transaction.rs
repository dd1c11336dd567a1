//! The balances and key budgets that one database transaction works on. Each operation sees the effects of those before
//! it, an operation that is refused changes nothing, and all changes are written together at the end.

use std::collections::{HashMap, HashSet};

use zam_core::{ApiKeyId, HOUR, Millicents, OrderId, Timestamp, WalletId, limits};
use zam_store::{EarningsRow, EntryRow, KeyLimits, LedgerChanges, OrderTerms, Treasury, Tx, WalletState};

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

/// Whether a transfer may take more from a wallet than it has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Debt {
    Allowed,
    Refused,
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
    earnings: HashMap<(WalletId, Timestamp), EarningsRow>,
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
        ensure_not_negative(Account::Wallet(hold.buyer), self.wallet(hold.buyer)?.net() - hold.amount)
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
        // The hold covers the sale, even if the buyer has got into debt since.
        self.post(sale, Some(hold.order), None, Debt::Allowed, now)?;
        self.count_by_hour(sale, now);
        Ok(())
    }

    /// Ends a hold without payment.
    pub fn void(&mut self, hold: &Hold) -> Result<()> {
        self.end_hold(hold, hold.amount)
    }

    /// Reverses the capture of a completed order's whole price. Gives the new ledger row, unless that is zero.
    pub fn refund(
        &mut self,
        hold: &Hold,
        (fee, paid_at): (Millicents, Timestamp),
        debt: Debt,
        now: Timestamp,
    ) -> Result<Option<EntryRow>> {
        self.key(hold.key)?;
        let refund = Transfer::Refund { buyer: hold.buyer, seller: hold.seller, amount: hold.amount, fee };
        let entry = self.post(refund, Some(hold.order), None, debt, now)?.cloned();
        self.count_by_hour(refund, paid_at);
        self.change_budget(hold.key, |budget| budget.release(hold.amount, hold.created_at)).map(|()| entry)
    }

    /// Makes a transfer that belongs to no order, and gives its ledger row.
    pub fn transfer(&mut self, transfer: Transfer, reference: Option<String>, now: Timestamp) -> Result<EntryRow> {
        let debt = if matches!(transfer, Transfer::Reversal { .. }) { Debt::Allowed } else { Debt::Refused };
        let entry = self.post(transfer, None, reference, debt, now)?;
        entry.cloned().ok_or(LedgerError::Misuse("a transfer needs an amount"))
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
            earnings: self.earnings.into_values().collect(),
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
        debt: Debt,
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
            self.ensure_allowed(*account, own.map(|(_, amount)| *amount).sum(), debt)?;
        }
        for (account, amount) in postings.iter().copied() {
            match account {
                Account::Wallet(id) => self.change_wallet(id, amount, Millicents::ZERO)?,
                Account::Fees => self.fees_added += amount,
                Account::External => self.total_added -= amount,
            }
        }
        for (account, _) in postings {
            if let Account::Wallet(id) = account {
                self.update_earnings(id, transfer)?;
            }
        }
        self.entries.push(row);
        Ok(self.entries.last())
    }

    fn ensure_allowed(&self, account: Account, change: Millicents, debt: Debt) -> Result<()> {
        let treasury = || self.treasury.ok_or(LedgerError::Misuse("the treasury was not locked"));
        match account {
            Account::Wallet(id) if change >= Millicents::ZERO || debt == Debt::Allowed => self.wallet(id).map(drop),
            Account::Wallet(id) => ensure_not_negative(account, self.wallet(id)?.net() + change),
            Account::Fees if change >= Millicents::ZERO => Ok(()),
            Account::Fees => ensure_not_negative(account, treasury()?.fees + self.fees_added + change),
            Account::External if treasury()?.total + self.total_added - change > limits::ALL_MONEY => {
                Err(LedgerError::TooMuchMoney)
            }
            Account::External => Ok(()),
        }
    }

    /// What comes in pays the debt first, and what is taken beyond the balance becomes debt.
    fn change_wallet(&mut self, id: WalletId, available: Millicents, held: Millicents) -> Result<()> {
        let wallet = self.wallets.get_mut(&id).ok_or(WALLET_NOT_LOCKED)?;
        let net = wallet.net() + available;
        (wallet.available_millicents, wallet.debt_millicents) =
            (net.max(Millicents::ZERO), (-net).max(Millicents::ZERO));
        wallet.held_millicents += held;
        self.changed_wallets.insert(id);
        Ok(())
    }

    /// A wallet spends its deposits and credit first, so its earnings shrink only when it has nothing else left.
    fn update_earnings(&mut self, id: WalletId, transfer: Transfer) -> Result<()> {
        let wallet = self.wallets.get_mut(&id).ok_or(WALLET_NOT_LOCKED)?;
        let added =
            transfer.earnings().filter(|(earner, _)| *earner == id).map_or(Millicents::ZERO, |(_, amount)| amount);
        let balance = wallet.net() + wallet.held_millicents;
        wallet.earned_millicents = (wallet.earned_millicents + added).min(balance).max(Millicents::ZERO);
        Ok(())
    }

    /// Counts a sale, or its refund, in the hour in which the sale was paid.
    fn count_by_hour(&mut self, transfer: Transfer, paid_at: Timestamp) {
        let Some((wallet_id, amount)) = transfer.earnings().filter(|(_, amount)| *amount != Millicents::ZERO) else {
            return;
        };
        let hour = paid_at.window_start(HOUR);
        let empty = EarningsRow { wallet_id, hour, millicents: Millicents::ZERO, last_sale_at: paid_at };
        let row = self.earnings.entry((wallet_id, hour)).or_insert(empty);
        (row.millicents, row.last_sale_at) = (row.millicents + amount, row.last_sale_at.max(paid_at));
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

fn ensure_not_negative(account: Account, balance: Millicents) -> Result<()> {
    if balance < Millicents::ZERO { Err(LedgerError::InsufficientFunds { account, missing: -balance }) } else { Ok(()) }
}
