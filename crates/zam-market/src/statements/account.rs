//! Whose money a statement is about, and what each ledger row means to it.

use zam_core::{EntryId, Millicents, Timestamp, Uuid, WalletId};
use zam_store::{Db, EntryRow, LedgerSum, Side};

use crate::ledger::{Account, Transfer, entry_view};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    Wallet(WalletId),
    Fees,
    /// All the money in the marketplace.
    Market,
}

/// A row as the holder sees it. A wallet that buys from itself has two.
pub(super) struct Seen {
    pub row: EntryRow,
    /// None in the marketplace's own statements.
    pub side: Option<Side>,
    /// What it adds to the holder's balance.
    pub amount: Millicents,
}

impl Holder {
    /// The next rows of the period, the oldest first, and the id to go on after unless they are the last.
    pub fn read(
        self,
        db: &mut Db,
        period: (Timestamp, Timestamp),
        after: EntryId,
        limit: i64,
    ) -> Result<(Vec<Seen>, Option<EntryId>)> {
        let owners = match self {
            Self::Wallet(id) => vec![Some((id, Side::Payer)), Some((id, Side::Payee))],
            Self::Fees | Self::Market => vec![None],
        };
        let (mut seen, mut last) = (Vec::new(), EntryId(Uuid::max()));
        for owner in owners {
            let rows = db.oldest_entries(owner, period, after, limit)?;
            // A side that filled its page may have more, so nothing beyond its last row is complete.
            if let Some(row) = rows.last().filter(|_| i64::try_from(rows.len()) == Ok(limit)) {
                last = last.min(row.id);
            }
            for row in rows {
                seen.extend(self.see(row, owner.map(|(_, side)| side))?);
            }
        }
        seen.retain(|seen| seen.row.id <= last);
        seen.sort_by_key(|seen| seen.row.id);
        Ok((seen, Some(last).filter(|last| last.0 != Uuid::max())))
    }

    fn see(self, row: EntryRow, side: Option<Side>) -> Result<Option<Seen>> {
        if let Some(side) = side {
            return Ok(Some(Seen { amount: entry_view(row.clone(), side).amount_millicents, row, side: Some(side) }));
        }
        let EntryRow { kind, payer_id: payer, payee_id: payee, amount_millicents: amount, fee_millicents: fee, .. } =
            row;
        let transfer = Transfer::from_sum(&LedgerSum { kind, payer, payee, amount, fee });
        let postings =
            transfer.ok_or_else(|| Error::internal("the ledger has a transfer of an unknown kind"))?.postings();
        let posted = |wanted| postings.iter().find(|(account, _)| *account == wanted).map(|(_, amount)| *amount);
        let amount = match self {
            Self::Fees => posted(Account::Fees).filter(|amount| *amount != Millicents::ZERO),
            _ => Some(-posted(Account::External).unwrap_or_default()),
        };
        Ok(amount.map(|amount| Seen { row, side: None, amount }))
    }
}
