//! Compares all stored money with a recount, on one snapshot.

use std::collections::HashMap;

use zam_core::{Millicents, Uuid, WalletId};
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
    let Recount { deposited, credited, withdrawn, fees, wallets, mispaid, has_unknown_transfers } = Recount::of(db)?;
    let (treasury, (available, held)) = (db.treasury()?, db.wallet_totals()?);

    let mut problems = Vec::new();
    let (entered, found) = (deposited + credited - withdrawn, available + held + fees);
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
        deposited_millicents: deposited,
        credited_millicents: credited,
        withdrawn_millicents: withdrawn,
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
            let (available, held) = (stored.available_millicents, stored.held_millicents);
            problems.extend(difference(
                stored.id,
                Balance { total: available + held, held },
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
