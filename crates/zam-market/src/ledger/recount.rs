//! Works out from the ledger and the orders what every account should hold, and which orders were paid wrongly.
//! Its memory grows with the wallets and with the refunds, but not with the orders.

use std::collections::{BTreeMap, HashMap};

use zam_core::{Millicents, OrderId, Uuid, WalletId};
use zam_store::{Db, Result};

use super::{Account, Transfer};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Balance {
    /// Available and held together, less debt.
    pub total: Millicents,
    pub held: Millicents,
}

#[derive(Default)]
pub(super) struct Recount {
    /// By the operator.
    pub deposited: Millicents,
    pub topped_up: Millicents,
    pub reversed: Millicents,
    /// Paid, or on its way.
    pub paid_out: Millicents,
    pub credited: Millicents,
    pub withdrawn: Millicents,
    pub fees: Millicents,
    pub wallets: HashMap<WalletId, Balance>,
    /// Orders for which the ledger holds anything but one payment if completed, or none if not.
    pub mispaid: BTreeMap<OrderId, Millicents>,
    pub has_unknown_transfers: bool,
}

impl Recount {
    pub fn of(db: &mut Db) -> Result<Self> {
        let (mut recount, mut start) = (Self::default(), Uuid::nil());
        while start < Uuid::max() {
            let ids = db.id_range_from(start)?;
            for sum in db.ledger_sums(&ids)? {
                match Transfer::from_sum(&sum) {
                    Some(transfer) => recount.add_transfer(transfer),
                    None => recount.has_unknown_transfers = true,
                }
            }
            db.unpaid(&ids)?.into_iter().for_each(|(order, amount)| recount.add_unpaid(order, amount));
            start = ids.end;
        }
        for (buyer, price) in db.holds()? {
            recount.wallets.entry(buyer).or_default().held += price;
        }
        Ok(recount)
    }

    /// All that has entered the marketplace and not left it.
    pub fn total(&self) -> Millicents {
        self.deposited + self.topped_up + self.credited - self.withdrawn - self.reversed - self.paid_out
    }

    fn add_transfer(&mut self, transfer: Transfer) {
        match transfer {
            Transfer::Deposit { amount, .. } | Transfer::FeeDeposit { amount } => self.deposited += amount,
            Transfer::SignupCredit { amount, .. } => self.credited += amount,
            Transfer::Withdrawal { amount, .. } | Transfer::FeeWithdrawal { amount } => self.withdrawn += amount,
            Transfer::TopUp { amount, .. } => self.topped_up += amount,
            Transfer::Reversal { amount, .. } => self.reversed += amount,
            Transfer::ReversalReturn { amount, .. } => self.reversed -= amount,
            Transfer::Payout { amount, .. } => self.paid_out += amount,
            Transfer::PayoutReturn { amount, .. } => self.paid_out -= amount,
            // These stay inside the marketplace. Sales and refunds are checked against their orders.
            Transfer::Sale { .. } | Transfer::Refund { .. } | Transfer::Forfeit { .. } => {}
        }
        for (account, amount) in transfer.postings() {
            match account {
                Account::Wallet(id) => self.wallets.entry(id).or_default().total += amount,
                Account::Fees => self.fees += amount,
                Account::External => {}
            }
        }
    }

    fn add_unpaid(&mut self, order: OrderId, amount: Millicents) {
        let unpaid = self.mispaid.remove(&order).unwrap_or_default() + amount;
        if unpaid != Millicents::ZERO {
            self.mispaid.insert(order, unpaid);
        }
    }
}
