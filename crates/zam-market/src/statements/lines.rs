//! Turns ledger rows into a statement's lines, with their names, and sums them by group.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use zam_core::{DAY, EntryKind, StatementGroup};
use zam_store::{Db, Side};
use zam_wire::StatementLine;

use super::account::Seen;
use crate::Result;
use crate::ledger::entry_view;

pub(super) fn lines(db: &mut Db, rows: Vec<Seen>) -> Result<Vec<StatementLine>> {
    let orders = db.order_terms(&distinct(rows.iter().filter_map(|seen| seen.row.order_id)))?;
    let titles = by_id(db.provider_titles(&distinct(orders.iter().map(|order| order.provider_id)))?);
    let key_names = by_id(db.key_names(&distinct(orders.iter().map(|order| order.api_key_id)))?);
    let orders = by_id(orders.into_iter().map(|order| (order.id, order)).collect());
    let order_of = |seen: &Seen| orders.get(&seen.row.order_id?).copied();
    let wallet_of = |seen: &Seen| {
        let wallet = order_of(seen).map(|order| order.buyer_id).or(seen.row.payee_id).or(seen.row.payer_id);
        wallet.filter(|_| seen.side.is_none())
    };
    let wallets = by_id(db.wallet_names(&distinct(rows.iter().filter_map(wallet_of)))?);

    let line = |seen: Seen| {
        let (order, wallet) = (order_of(&seen), wallet_of(&seen).and_then(|id| wallets.get(&id).cloned()));
        let sellers_side = if seen.row.kind == EntryKind::Refund { Side::Payer } else { Side::Payee };
        let (gross_millicents, kind) = (seen.row.amount_millicents, seen.row.kind);
        // The marketplace sees the fee as the seller does.
        let entry = entry_view(seen.row, seen.side.unwrap_or(sellers_side));
        let (listing_id, api_key_id) = order.map(|order| (order.provider_id, order.api_key_id)).unzip();
        let api_key_id = api_key_id.filter(|_| seen.side != Some(sellers_side));
        let (wallet_address, wallet_label) = wallet.unzip();
        StatementLine {
            time: Some(entry.created_at),
            kind: if seen.side.is_some() { entry.kind } else { kind },
            count: 1,
            amount_millicents: seen.amount,
            gross_millicents,
            fee_millicents: entry.fee_millicents,
            order_id: entry.order_id,
            reference: entry.reference,
            listing_id,
            listing_title: listing_id.and_then(|id| titles.get(&id).cloned()),
            api_key_id,
            api_key_name: api_key_id.and_then(|id| key_names.get(&id).cloned()),
            wallet_address,
            wallet_label: wallet_label.flatten(),
        }
    };
    Ok(rows.into_iter().map(line).collect())
}

fn distinct<Id: Ord>(ids: impl Iterator<Item = Id>) -> Vec<Id> {
    ids.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

fn by_id<Id: Eq + Hash, Value>(pairs: Vec<(Id, Value)>) -> HashMap<Id, Value> {
    pairs.into_iter().collect()
}

/// One line for each group and kind.
pub(super) struct Sums {
    group: StatementGroup,
    lines: BTreeMap<(String, EntryKind), StatementLine>,
}

impl Sums {
    pub fn new(group: StatementGroup) -> Self {
        Self { group, lines: BTreeMap::new() }
    }

    pub fn add(&mut self, mut line: StatementLine) {
        (line.order_id, line.reference) = (None, None);
        line.time = line.time.filter(|_| self.group == StatementGroup::Day).map(|time| time.window_start(DAY));
        if self.group != StatementGroup::Listing {
            (line.listing_id, line.listing_title) = (None, None);
        }
        if self.group != StatementGroup::ApiKey || line.api_key_id.is_none() {
            (line.api_key_id, line.api_key_name, line.wallet_address, line.wallet_label) = Default::default();
        }
        let ids = line.listing_id.map(|id| id.to_string()).or(line.api_key_id.map(|id| id.to_string()));
        let key = (ids.or(line.time.map(|day| day.to_string())).unwrap_or_default(), line.kind);
        if let Some(sum) = self.lines.get_mut(&key) {
            sum.count += line.count;
            sum.amount_millicents += line.amount_millicents;
            sum.gross_millicents += line.gross_millicents;
            sum.fee_millicents += line.fee_millicents;
        } else {
            self.lines.insert(key, line);
        }
    }

    /// Removes and gives the first lines.
    pub fn take(&mut self, count: usize) -> Vec<StatementLine> {
        std::iter::from_fn(|| self.lines.pop_first()).take(count).map(|(_, line)| line).collect()
    }
}
