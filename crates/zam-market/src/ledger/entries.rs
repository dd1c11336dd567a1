//! The ledger as one wallet sees it.

use std::cmp::Reverse;
use std::collections::HashMap;

use zam_core::{EntryKind, Millicents, Timestamp};
use zam_store::{Db, EntryRow, Side};
use zam_wire::{LedgerEntry, LedgerQuery, Page, PageQuery};

use crate::needs::WalletRead;
use crate::{Market, Permit, Result, paging};

impl Market {
    pub async fn ledger(
        &self,
        permit: &Permit<WalletRead>,
        query: LedgerQuery,
        page: PageQuery,
    ) -> Result<Page<LedgerEntry>> {
        permit.ensure_sees_all_orders()?;
        let (wallet, range) = (permit.key.wallet_id(), paging::range(&page)?);
        let times = (query.from.unwrap_or(Timestamp(0)), query.to.unwrap_or(Timestamp::NEVER));
        let read = move |db: &mut Db| -> Result<_> {
            let mut entries = Vec::new();
            for side in [Side::Payer, Side::Payee] {
                entries.extend(db.entries(wallet, side, times, range)?.into_iter().map(|row| entry_view(row, side)));
            }
            entries.sort_unstable_by_key(|entry| Reverse(entry.id));
            let mut page = paging::page(entries, range, |entry| entry.id.0);
            add_listings(db, &mut page.items)?;
            Ok(page)
        };
        self.store.snapshot(read).await
    }
}

fn add_listings(db: &mut Db, entries: &mut [LedgerEntry]) -> Result<()> {
    let orders = db.order_terms(&entries.iter().filter_map(|entry| entry.order_id).collect::<Vec<_>>())?;
    let listings: HashMap<_, _> = orders.iter().map(|order| (order.id, order.provider_id)).collect();
    let titles: HashMap<_, _> =
        db.provider_titles(&listings.values().copied().collect::<Vec<_>>())?.into_iter().collect();
    for entry in entries {
        entry.listing_id = entry.order_id.and_then(|id| listings.get(&id).copied());
        entry.listing_title = entry.listing_id.and_then(|id| titles.get(&id).cloned());
    }
    Ok(())
}

/// The fee shows only to the seller, who bears it in a sale and gets it back in a refund.
pub(crate) fn entry_view(row: EntryRow, side: Side) -> LedgerEntry {
    let (amount, fee, none) = (row.amount_millicents, row.fee_millicents, Millicents::ZERO);
    let (kind, amount_millicents, fee_millicents) = match (row.kind, side) {
        (EntryKind::Sale, Side::Payer) => (EntryKind::Purchase, -amount, none),
        (EntryKind::Sale, Side::Payee) => (EntryKind::Sale, amount - fee, fee),
        (EntryKind::Refund, Side::Payer) => (EntryKind::Refund, fee - amount, -fee),
        (kind, Side::Payer) => (kind, -amount, none),
        (kind, Side::Payee) => (kind, amount, none),
    };
    let EntryRow { order_id, created_at, .. } = row;
    LedgerEntry {
        id: row.id_for(side),
        kind,
        amount_millicents,
        fee_millicents,
        order_id,
        listing_id: None,
        listing_title: None,
        reference: row.reference,
        created_at,
    }
}
