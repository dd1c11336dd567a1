//! Recomputes all money from the ledger and the open orders, on one snapshot.

use zam_core::{EntryKind, Millicents};
use zam_store::{Db, Discrepancy};
use zam_wire::Audit;

use crate::{Market, Operator, Result};

const MAX_PROBLEMS: usize = 100;

impl Market {
    pub async fn audit(&self, _: &Operator) -> Result<Audit> {
        self.store.snapshot(audit).await
    }
}

fn audit(db: &mut Db) -> Result<Audit> {
    let totals = db.ledger_totals()?;
    let total = |kind| totals.iter().filter(|total| total.kind == kind).map(|total| total.amount).sum::<Millicents>();
    let fee = |kind| totals.iter().filter(|total| total.kind == kind).map(|total| total.fee).sum::<Millicents>();
    let (deposited, credited, withdrawn) =
        (total(EntryKind::Deposit), total(EntryKind::SignupCredit), total(EntryKind::Withdrawal));
    let (treasury, (available, held)) = (db.treasury()?, db.wallet_totals()?);
    let fees = fee(EntryKind::Sale) - fee(EntryKind::Refund) - treasury.fees_withdrawn_millicents;

    let mut problems = Vec::new();
    let (entered, found) = (deposited + credited - withdrawn, available + held + fees);
    if entered != found {
        problems.push(format!("{entered} has entered and not left, but wallets and fees hold {found}"));
    }
    if entered != treasury.total_millicents {
        problems.push(format!(
            "{entered} has entered and not left, but the running total is {}",
            treasury.total_millicents
        ));
    }
    if fees < Millicents::ZERO {
        problems.push(format!("more fees were withdrawn than earned, by {}", -fees));
    }
    problems.extend(db.discrepancies()?.into_iter().map(|Discrepancy { wallet, balance, held, fees }| {
        format!("wallet {wallet} is off by {balance} in its balance, {held} in its holds and {fees} in its fees")
    }));
    problems.extend(db.mispaid_orders()?.into_iter().map(|id| format!("the ledger does not match order {id}")));
    problems.truncate(MAX_PROBLEMS);
    Ok(Audit {
        ok: problems.is_empty(),
        deposited_millicents: deposited,
        credited_millicents: credited,
        withdrawn_millicents: withdrawn,
        available_millicents: available,
        held_millicents: held,
        fees_millicents: fees,
        problems,
    })
}
