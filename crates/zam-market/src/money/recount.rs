//! Works out from the ledger and the orders what every wallet should hold, and which orders were paid wrongly.
//! Its memory grows with the wallets and with the refunds, but not with the orders.

use std::collections::{BTreeMap, HashMap};

use zam_core::{Account, EntryKind, Millicents, OrderId, Uuid, WalletId};
use zam_store::{Db, Flow, Result};

#[derive(Default)]
pub(super) struct Recount {
    pub deposited: Millicents,
    pub credited: Millicents,
    pub withdrawn: Millicents,
    pub fees_earned: Millicents,
    pub accounts: HashMap<WalletId, Account>,
    /// Orders for which the ledger holds anything but one payment if completed, or none if not.
    pub mispaid: BTreeMap<OrderId, Millicents>,
}

impl Recount {
    pub fn of(db: &mut Db) -> Result<Self> {
        let (mut recount, mut start) = (Self::default(), Uuid::nil());
        while start < Uuid::max() {
            let ids = db.stretch_from(start)?;
            db.flows(&ids)?.into_iter().for_each(|flow| recount.add_flow(flow));
            db.unpaid(&ids)?.into_iter().for_each(|(order, amount)| recount.add_unpaid(order, amount));
            start = ids.end;
        }
        for (buyer, price) in db.holds()? {
            recount.accounts.entry(buyer).or_default().hold(price);
        }
        Ok(recount)
    }

    fn add_flow(&mut self, Flow { kind, payer, payee, amount, fee }: Flow) {
        match kind {
            EntryKind::Deposit => self.deposited += amount,
            EntryKind::SignupCredit => self.credited += amount,
            EntryKind::Withdrawal => self.withdrawn += amount,
            _ => {}
        }
        // In a refund the seller pays, and gets back the fee that the sale cost it.
        let fee_in = |wanted| if kind == wanted { fee } else { Millicents::ZERO };
        let (charged, returned) = (fee_in(EntryKind::Sale), fee_in(EntryKind::Refund));
        self.fees_earned += charged - returned;
        if let Some(payer) = payer {
            self.accounts.entry(payer).or_default().earn(-amount, -returned);
        }
        if let Some(payee) = payee {
            self.accounts.entry(payee).or_default().earn(amount, charged);
        }
    }

    fn add_unpaid(&mut self, order: OrderId, amount: Millicents) {
        let unpaid = self.mispaid.remove(&order).unwrap_or_default() + amount;
        if unpaid != Millicents::ZERO {
            self.mispaid.insert(order, unpaid);
        }
    }
}
