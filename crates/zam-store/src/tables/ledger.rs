//! The ledger, which is only ever appended to, and the one write that changes balances.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary, Integer, Nullable, Text};
use zam_core::{ApiKeyId, Budget, EntryId, EntryKind, Millicents, OrderId, Timestamp, Uuid, WalletId};

use crate::engine::deferred_index::{BY_PAYEE, BY_PAYER};
use crate::schema::{ledger, orders};
use crate::sql::bulk_write::{bulk_insert, bulk_write};
use crate::{BulkWrite, Db, EarningsRow, PageRange, Result, WalletState};

/// One transfer. A side without a wallet is outside the marketplace, or is the marketplace's fees.
#[derive(Debug, Clone, Queryable, Selectable)]
#[diesel(table_name = ledger)]
pub struct EntryRow {
    /// Always even. The payee sees the row under the next odd id, so that each side's view has an id of its own.
    pub id: EntryId,
    pub kind: EntryKind,
    pub payer_id: Option<WalletId>,
    pub payee_id: Option<WalletId>,
    pub amount_millicents: Millicents,
    pub fee_millicents: Millicents,
    pub order_id: Option<OrderId>,
    pub reference: Option<String>,
    pub created_at: Timestamp,
}

impl EntryRow {
    /// A row with neither side yet.
    pub fn new(kind: EntryKind, amount_millicents: Millicents, created_at: Timestamp) -> Self {
        Self {
            id: even(EntryId::generate().0),
            kind,
            payer_id: None,
            payee_id: None,
            amount_millicents,
            fee_millicents: Millicents::ZERO,
            order_id: None,
            reference: None,
            created_at,
        }
    }

    /// The id that this row shows to one side. A wallet that buys from itself sees both.
    pub fn id_for(&self, side: Side) -> EntryId {
        let shared = self.payer_id.is_some() && side == Side::Payee;
        EntryId(Uuid::from_u128(self.id.0.as_u128() | u128::from(shared)))
    }
}

fn even(id: Uuid) -> EntryId {
    EntryId(Uuid::from_u128(id.as_u128() & !1))
}

/// All that one transaction does to money.
#[derive(Default)]
pub struct LedgerChanges {
    /// The new balances of wallets that are locked.
    pub wallets: Vec<WalletState>,
    pub budgets: Vec<(ApiKeyId, Budget)>,
    pub entries: Vec<EntryRow>,
    /// What to add to each row.
    pub earnings: Vec<EarningsRow>,
    /// A shard of the fee account, and the amount to add to it.
    pub fees: Option<(i32, Millicents)>,
    /// The treasury's new total. Its row is locked.
    pub total: Option<Millicents>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Payer,
    Payee,
}

impl Db {
    /// The newest rows in which a wallet is on one side, made at or after `from` and before `to`.
    pub fn entries(
        &mut self,
        wallet: WalletId,
        side: Side,
        (from, to): (Timestamp, Timestamp),
        range: PageRange,
    ) -> Result<Vec<EntryRow>> {
        let timely = ledger::table.filter(ledger::created_at.ge(from)).filter(ledger::created_at.lt(to));
        let newest = timely.order(ledger::id.desc()).limit(range.rows).select(EntryRow::as_select());
        Ok(match side {
            Side::Payer => {
                let paid = newest.filter(ledger::payer_id.eq(wallet)).filter(ledger::id.lt(range.before::<EntryId>()));
                self.through(Some(BY_PAYER), paid).load(&mut self.conn)
            }
            Side::Payee => {
                let received = newest.filter(ledger::payee_id.eq(wallet)).filter(ledger::id.lt(even(range.before)));
                self.through(Some(BY_PAYEE), received).load(&mut self.conn)
            }
        }?)
    }

    /// The oldest rows above the id `after` that were made at or after `from` and before `to`: all, or one wallet's on one side.
    pub fn oldest_entries(
        &mut self,
        owner: Option<(WalletId, Side)>,
        (from, to): (Timestamp, Timestamp),
        after: EntryId,
        limit: i64,
    ) -> Result<Vec<EntryRow>> {
        let timely = ledger::table.filter(ledger::created_at.ge(from)).filter(ledger::created_at.lt(to));
        let oldest = timely.filter(ledger::id.gt(after)).order(ledger::id).limit(limit).select(EntryRow::as_select());
        Ok(match owner {
            None => oldest.load(&mut self.conn),
            Some((wallet, Side::Payer)) => {
                self.through(Some(BY_PAYER), oldest.filter(ledger::payer_id.eq(wallet))).load(&mut self.conn)
            }
            Some((wallet, Side::Payee)) => {
                self.through(Some(BY_PAYEE), oldest.filter(ledger::payee_id.eq(wallet))).load(&mut self.conn)
            }
        }?)
    }

    /// The other wallets that this one has paid since a time, or may pay for an open order.
    pub fn sellers_paid_by(&mut self, buyer: WalletId, since: Timestamp) -> Result<Vec<WalletId>> {
        let paid = ledger::table.filter(ledger::payer_id.eq(buyer)).filter(ledger::created_at.ge(since));
        let payees = paid.filter(ledger::kind.eq(EntryKind::Sale)).select(ledger::payee_id.assume_not_null());
        let mut sellers: Vec<WalletId> = self.through(Some(BY_PAYER), payees.distinct()).load(&mut self.conn)?;
        let open = orders::table.filter(orders::deadline_at.is_not_null()).filter(orders::buyer_id.eq(buyer));
        sellers.extend(open.select(orders::seller_id).load::<WalletId>(&mut self.conn)?);
        sellers.retain(|seller| *seller != buyer);
        Ok(sellers)
    }

    pub fn entry_with_reference(&mut self, reference: &str) -> Result<Option<EntryRow>> {
        let found = ledger::table.filter(ledger::reference.eq(reference)).select(EntryRow::as_select());
        Ok(found.get_result(&mut self.conn).optional()?)
    }
}

impl<'a> BulkWrite<'a> {
    pub fn save_ledger(self, changes: &'a LedgerChanges) -> Result<Self> {
        let balances = self.save_balances(&changes.wallets)?.save_budgets(&changes.budgets)?;
        balances
            .add_earnings(&changes.earnings)?
            .add_fees(changes.fees.as_slice())?
            .save_total(changes.total.as_slice())?
            .append_entries(&changes.entries)
    }

    fn save_balances(mut self, rows: &'a [WalletState]) -> Result<Self> {
        bulk_write!(
            self, rows,
            "UPDATE wallets SET available_millicents = n.available, held_millicents = n.held, debt_millicents = n.debt, \
             earned_millicents = n.earned, stored_bytes = n.bytes \
             FROM ? AS n (available, held, debt, earned, bytes, id) WHERE wallets.id = n.id",
            "UPDATE wallets SET available_millicents = ?, held_millicents = ?, debt_millicents = ?, \
             earned_millicents = ?, stored_bytes = ? WHERE id = ?",
            |wallet| [
                BigInt: wallet.available_millicents,
                BigInt: wallet.held_millicents,
                BigInt: wallet.debt_millicents,
                BigInt: wallet.earned_millicents,
                BigInt: wallet.stored_bytes,
                Binary: wallet.id,
            ]
        )
    }

    fn save_budgets(mut self, rows: &'a [(ApiKeyId, Budget)]) -> Result<Self> {
        bulk_write!(
            self, rows,
            "UPDATE api_keys SET spent_millicents = n.spent, spent_since = n.since \
                FROM ? AS n (spent, since, id) WHERE api_keys.id = n.id",
            "UPDATE api_keys SET spent_millicents = ?, spent_since = ? WHERE id = ?",
            |(id, budget)| [BigInt: budget.spent, BigInt: budget.since, Binary: id]
        )
    }

    fn add_fees(mut self, rows: &'a [(i32, Millicents)]) -> Result<Self> {
        bulk_insert!(
            self, rows, "fee_shards (shard, millicents)", "?, ?",
            "ON CONFLICT (shard) DO UPDATE SET millicents = fee_shards.millicents + excluded.millicents",
            |(shard, amount)| [Integer: shard, BigInt: amount]
        )
    }

    fn save_total(mut self, rows: &'a [Millicents]) -> Result<Self> {
        bulk_write!(
            self, rows,
            "UPDATE treasury SET total_millicents = n.total FROM ? AS n (total)",
            "UPDATE treasury SET total_millicents = ?",
            |total| [BigInt: total]
        )
    }

    pub(crate) fn append_entries(mut self, rows: &'a [EntryRow]) -> Result<Self> {
        bulk_insert!(
            self, rows,
            "ledger (id, kind, payer_id, payee_id, amount_millicents, fee_millicents, order_id, reference, created_at)",
            "?, ?, ?, ?, ?, ?, ?, ?, ?", "",
            |row| [
                Binary: row.id,
                Text: row.kind,
                Nullable<Binary>: row.payer_id,
                Nullable<Binary>: row.payee_id,
                BigInt: row.amount_millicents,
                BigInt: row.fee_millicents,
                Nullable<Binary>: row.order_id,
                Nullable<Text>: row.reference.as_deref(),
                BigInt: row.created_at,
            ]
        )
    }
}
