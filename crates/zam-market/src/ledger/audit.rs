//! Compares all stored money with a recount, on one snapshot.

use std::collections::HashMap;

use zam_core::{Millicents, PayoutStatus, Uuid, WalletId};
use zam_store::{Db, PageRange};
use zam_wire::Audit;

use super::recount::{Balance, Recount};
use crate::{Market, Operator, Result, may};

const MAX_PROBLEMS: usize = 100;
const WALLETS_AT_ONCE: i64 = 1000;

impl Market {
    pub async fn audit(&self, _: &Operator<may::Read>) -> Result<Audit> {
        self.store.snapshot(audit).await
    }
}

fn audit(db: &mut Db) -> Result<Audit> {
    let recount = Recount::of(db)?;
    let entered = recount.total();
    let Recount {
        deposited,
        topped_up,
        credited,
        withdrawn,
        reversed,
        paid_out,
        fees,
        wallets,
        mispaid,
        has_unknown_transfers,
    } = recount;
    let (treasury, (available, held, debt)) = (db.treasury()?, db.wallet_totals()?);
    let (paid, in_transit) = (db.payout_total(PayoutStatus::Paid)?, db.payout_total(PayoutStatus::Pending)?);
    let (of_deposits, of_reversals) = db.deposit_totals()?;
    let mut problems = Vec::new();
    for (what, in_ledger, in_records) in [
        ("top-ups", topped_up, of_deposits),
        ("reversals", reversed, of_reversals),
        ("payouts", paid_out, paid + in_transit),
    ] {
        if in_ledger != in_records {
            problems.push(format!("the ledger has {in_ledger} of {what}, but their records add up to {in_records}"));
        }
    }
    let found = available + held + fees - debt;
    if entered != found {
        problems.push(format!("{entered} has entered and not left, but wallets and fees hold {found}"));
    }
    if entered != treasury.total {
        problems.push(format!("{entered} has entered and not left, but the running total is {}", treasury.total));
    }
    if fees != treasury.fees {
        problems.push(format!("the ledger leaves {fees} in fees, but the fee account holds {}", treasury.fees));
    }
    if has_unknown_transfers {
        problems.push("the ledger has transfers of a kind that this version of zam does not know".to_owned());
    }
    if fees < Millicents::ZERO {
        problems.push(format!("more fees were withdrawn than earned, by {}", -fees));
    }
    problems.extend(wrong_wallets(db, wallets)?);
    problems.extend(mispaid.keys().take(MAX_PROBLEMS).map(|id| format!("the ledger does not match order {id}")));
    problems.truncate(MAX_PROBLEMS);
    Ok(Audit {
        ok: problems.is_empty(),
        deposited_millicents: deposited + topped_up,
        credited_millicents: credited,
        withdrawn_millicents: withdrawn + reversed + paid_out,
        reversed_millicents: reversed,
        paid_out_millicents: paid,
        in_transit_millicents: in_transit,
        debt_millicents: debt,
        available_millicents: available,
        held_millicents: held,
        fees_millicents: fees,
        problems,
    })
}

fn wrong_wallets(db: &mut Db, mut expected: HashMap<WalletId, Balance>) -> Result<Vec<String>> {
    let (mut problems, mut before) = (Vec::new(), Uuid::max());
    while problems.len() < MAX_PROBLEMS {
        let wallets = db.wallets(PageRange { before, rows: WALLETS_AT_ONCE })?;
        if wallets.is_empty() {
            let missing =
                expected.into_iter().filter_map(|(id, expected)| difference(id, Balance::default(), expected));
            problems.extend(missing.take(MAX_PROBLEMS));
            break;
        }
        for stored in wallets.into_iter().map(|wallet| wallet.state) {
            let (net, held) = (stored.net(), stored.held_millicents);
            problems.extend(difference(
                stored.id,
                Balance { total: net + held, held },
                expected.remove(&stored.id).unwrap_or_default(),
            ));
            before = stored.id.0;
        }
    }
    Ok(problems)
}

fn difference(wallet: WalletId, stored: Balance, expected: Balance) -> Option<String> {
    let (total, held) = (stored.total - expected.total, stored.held - expected.held);
    (stored != expected).then(|| format!("wallet {wallet} is off by {total} in its balance and {held} in its holds"))
}
