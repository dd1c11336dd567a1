//! A property test: random operations go to the ledger, on a real database, and to a model made of plain integers.

use std::collections::HashSet;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use zam_core::{Millicents, OrderId, Scopes, SpendPeriod, Timestamp, WalletId};
use zam_store::{KeyLimits, Tx};

use super::recount::Recount;
use super::{Debt, Hold, LedgerTransaction, Transfer};
use crate::Result;
use crate::test_store::{TestStore, insert_wallet};

const WALLETS: usize = 3;
const BUDGET: i64 = 400;
const NOW: Timestamp = Timestamp(1);

#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Model {
    /// Below zero for a wallet in debt.
    available: [i64; WALLETS],
    held: [i64; WALLETS],
    spent: [i64; WALLETS],
    fees: i64,
    total: i64,
}

impl Model {
    fn may_follow(&self, before: &Self, may_owe: bool) -> bool {
        (may_owe || self.available.iter().zip(before.available).all(|(now, was)| *now >= was.min(0)))
            && self.spent.iter().all(|spent| *spent <= BUDGET)
            && self.fees >= 0
    }
}

struct Run {
    random: StdRng,
    keys: [KeyLimits; WALLETS],
    model: Model,
    /// With the positions of the buyer and the seller.
    holds: Vec<(Hold, usize, usize)>,
    /// With the amount and the fee too.
    sales: Vec<(Hold, usize, usize, i64, i64)>,
    /// Each operation that was tried, and whether it was accepted.
    seen: HashSet<(u8, bool)>,
}

impl Run {
    fn step(&mut self, ledger: &mut LedgerTransaction) {
        let [one, other] = [(); 2].map(|()| self.random.random_range(0..WALLETS));
        let (operation, number, mut next) =
            (self.random.random_range(0..14), self.random.random_range(1..100), self.model);
        let (wallet, amount) = (self.keys[one].wallet_id, Millicents(number));
        let outcome = match operation {
            0 | 1 => {
                (next.available[one], next.total) = (next.available[one] + number, next.total + number);
                let kinds = [Transfer::Deposit { to: wallet, amount }, Transfer::SignupCredit { to: wallet, amount }];
                ledger.transfer(kinds[usize::from(operation)], None, NOW).map(drop)
            }
            2 => {
                (next.available[one], next.total) = (next.available[one] - 3 * number, next.total - 3 * number);
                let amount = Millicents(3 * number);
                let kinds = [Transfer::Withdrawal { from: wallet, amount }, Transfer::Payout { from: wallet, amount }];
                ledger.transfer(kinds[other % 2], None, NOW).map(drop)
            }
            3 => {
                (next.fees, next.total) = (next.fees - number, next.total - number);
                ledger.transfer(Transfer::FeeWithdrawal { amount }, None, NOW).map(drop)
            }
            4 | 5 => {
                next.available[one] -= number;
                next.held[one] += number;
                next.spent[one] += number;
                let (order, key, seller) = (OrderId::generate(), self.keys[one].id, self.keys[other].wallet_id);
                let hold = Hold { order, buyer: wallet, key, seller, amount, created_at: NOW };
                ledger.authorize(&hold).map(|()| self.holds.push((hold, one, other)))
            }
            6..=8 => {
                let Some((hold, buyer, seller)) = self.holds.pop() else { return };
                let paid = [0, hold.amount.0, number % hold.amount.0][usize::from(operation - 6)];
                let fee = self.random.random_range(0..=paid);
                next.held[buyer] -= hold.amount.0;
                next.available[buyer] += hold.amount.0 - paid;
                next.spent[buyer] -= hold.amount.0 - paid;
                next.available[seller] += paid - fee;
                next.fees += fee;
                assert!(ledger.capture(&hold, hold.amount + Millicents(1), Millicents(0), NOW).is_err());
                self.sales.push((hold, buyer, seller, paid, fee));
                if operation == 6 {
                    ledger.void(&hold)
                } else {
                    ledger.capture(&hold, Millicents(paid), Millicents(fee), NOW)
                }
            }
            10 => {
                (next.available[one], next.fees) = (next.available[one] - number, next.fees + number);
                ledger.transfer(Transfer::Forfeit { from: wallet, amount }, None, NOW).map(drop)
            }
            11 => {
                (next.fees, next.total) = (next.fees + 1, next.total + 1);
                ledger.transfer(Transfer::FeeDeposit { amount: Millicents(1) }, None, NOW).map(drop)
            }
            12 => {
                (next.available[one], next.total) = (next.available[one] - number, next.total - number);
                ledger.transfer(Transfer::Reversal { from: wallet, amount }, None, NOW).map(drop)
            }
            13 => {
                (next.available[one], next.total) = (next.available[one] + number, next.total + number);
                let kinds = [
                    Transfer::TopUp { to: wallet, amount },
                    Transfer::ReversalReturn { to: wallet, amount },
                    Transfer::PayoutReturn { to: wallet, amount },
                ];
                ledger.transfer(kinds[other], None, NOW).map(drop)
            }
            _ => {
                let Some((hold, buyer, seller, paid, fee)) = self.sales.pop() else { return };
                next.available[seller] -= paid - fee;
                next.fees -= fee;
                next.available[buyer] += paid;
                next.spent[buyer] -= paid;
                ledger
                    .refund(&Hold { amount: Millicents(paid), ..hold }, (Millicents(fee), NOW), Debt::Refused, NOW)
                    .map(drop)
            }
        };
        assert_eq!(
            outcome.is_ok(),
            next.may_follow(&self.model, operation == 12),
            "operation {operation} gave {outcome:?} on {:?}",
            self.model
        );
        self.model = if outcome.is_ok() { next } else { self.model };
        self.seen.insert((operation, outcome.is_ok()));
    }

    /// Makes a few steps in one ledger transaction, and compares what is then stored, and its recount, with the model.
    fn transaction(mut self, tx: &mut Tx<'_>) -> Result<Self> {
        let (wallets, keys) = (self.keys.map(|key| key.wallet_id), self.keys.map(|key| key.id));
        let mut ledger = LedgerTransaction::begin(tx, &wallets, &keys)?.with_treasury(tx)?;
        (0..self.random.random_range(1..12)).for_each(|_| self.step(&mut ledger));
        ledger.save(tx)?;

        let (states, treasury) = (wallets.map(|id| tx.lock_wallet(id).unwrap()), tx.treasury()?);
        let stored = Model {
            available: states.map(|wallet| wallet.net().0),
            held: states.map(|wallet| wallet.held_millicents.0),
            spent: keys.map(|id| tx.key_limits(&[id]).unwrap()[0].spent_millicents.0),
            fees: treasury.fees.0,
            total: treasury.total.0,
        };
        assert_eq!(stored, self.model);
        for wallet in states {
            let balance = (wallet.net() + wallet.held_millicents).max(Millicents::ZERO);
            assert!((Millicents::ZERO..=balance).contains(&wallet.earned_millicents), "{wallet:?}");
            assert_eq!(wallet.available_millicents.min(wallet.debt_millicents), Millicents::ZERO);
        }
        let recount = Recount::of(tx)?;
        let balances = states.map(|wallet| wallet.net() + wallet.held_millicents);
        assert_eq!(wallets.map(|id| recount.wallets[&id].total), balances);
        assert_eq!((recount.fees, recount.total()), (treasury.fees, treasury.total));
        Ok(self)
    }
}

#[tokio::test]
async fn the_ledger_and_its_recount_agree_with_a_model() {
    let mut seen = HashSet::new();
    for seed in 0..3 {
        let TestStore { store, .. } = &TestStore::new().await;
        let (limit_millicents, limit_period) = (Some(Millicents(BUDGET)), Some(SpendPeriod::Total));
        let key =
            |()| KeyLimits { limit_millicents, limit_period, ..KeyLimits::new(WalletId::generate(), Scopes::all()) };
        let keys = [(); WALLETS].map(key);
        store
            .write(move |tx| keys.into_iter().try_for_each(|key| insert_wallet(tx, key, Millicents(1))))
            .await
            .unwrap();
        let model = Model { available: [1; WALLETS], total: 3, ..Model::default() };
        let mut run = Run { random: StdRng::seed_from_u64(seed), keys, model, holds: vec![], sales: vec![], seen };
        for _ in 0..60 {
            run = store.write(move |tx| run.transaction(tx)).await.unwrap();
        }
        seen = run.seen;
    }
    assert_eq!(seen.len(), 20, "all fourteen operations were accepted, and the six that can be were refused: {seen:?}");
}
