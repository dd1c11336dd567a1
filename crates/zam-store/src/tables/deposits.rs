//! Deposits by card and by x402. A row changes only under its wallet's lock.

use diesel::prelude::*;
use zam_core::{DepositId, DepositMethod, DepositStatus, Millicents, Timestamp, WalletId};

use crate::engine::connection::on_either;
use crate::schema::deposits;
use crate::sql::sum;
use crate::{Db, PageRange, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = deposits, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct DepositRow {
    pub id: DepositId,
    pub wallet_id: WalletId,
    pub method: DepositMethod,
    pub status: DepositStatus,
    pub amount_millicents: Millicents,
    /// What refunds and chargebacks have taken back.
    pub reversed_millicents: Millicents,
    /// The chargebacks' part of that.
    pub charged_back_millicents: Millicents,
    pub idempotency_key: Option<String>,
    /// The idempotency key of the order that it came with.
    pub order_key: Option<String>,
    /// What no two deposits share: a Checkout session, or an x402 authorization.
    pub claim: Option<String>,
    /// A payment intent's id, or a transaction's hash.
    pub reference: Option<String>,
    pub checkout_url: Option<String>,
    /// The request that settles an x402 payment.
    pub sealed_payment: Option<Vec<u8>>,
    /// The chain's height before that payment was verified.
    pub first_block: Option<i64>,
    /// How often that request may have been sent.
    pub attempts: i64,
    pub failure: Option<String>,
    pub created_at: Timestamp,
    pub completed_at: Option<Timestamp>,
}

impl DepositRow {
    pub fn new(wallet_id: WalletId, method: DepositMethod, amount: Millicents, created_at: Timestamp) -> Self {
        Self {
            id: DepositId::generate(),
            wallet_id,
            method,
            status: DepositStatus::Pending,
            amount_millicents: amount,
            reversed_millicents: Millicents::ZERO,
            charged_back_millicents: Millicents::ZERO,
            idempotency_key: None,
            order_key: None,
            claim: None,
            reference: None,
            checkout_url: None,
            sealed_payment: None,
            first_block: None,
            attempts: 0,
            failure: None,
            created_at,
            completed_at: None,
        }
    }
}

macro_rules! first {
    ($db:ident, $condition:expr) => {
        Ok(deposits::table.filter($condition).select(DepositRow::as_select()).first(&mut $db.conn).optional()?)
    };
}

impl Db {
    pub fn deposit(&mut self, id: DepositId) -> Result<Option<DepositRow>> {
        first!(self, deposits::id.eq(id))
    }

    pub fn deposit_by_key(&mut self, wallet: WalletId, key: Option<&str>) -> Result<Option<DepositRow>> {
        first!(self, deposits::wallet_id.eq(wallet).and(deposits::idempotency_key.eq(key)))
    }

    /// A payment for this order whose outcome is not known yet.
    pub fn open_deposit_for(&mut self, wallet: WalletId, order_key: Option<&str>) -> Result<Option<DepositRow>> {
        let is_open = deposits::status.eq(DepositStatus::Pending).and(deposits::failure.is_null());
        first!(self, deposits::wallet_id.eq(wallet).and(deposits::order_key.eq(order_key)).and(is_open))
    }

    /// Any one deposit that a test card has paid.
    pub fn test_deposit(&mut self) -> Result<Option<DepositRow>> {
        first!(self, deposits::claim.like("cs_test_%").and(deposits::completed_at.is_not_null()))
    }

    pub fn deposit_by_claim(&mut self, claim: Option<&str>) -> Result<Option<DepositRow>> {
        first!(self, deposits::claim.eq(claim))
    }

    pub fn deposit_by_reference(&mut self, reference: Option<&str>) -> Result<Option<DepositRow>> {
        first!(self, deposits::reference.eq(reference))
    }

    pub fn deposits(
        &mut self,
        wallet: Option<WalletId>,
        status: Option<DepositStatus>,
        range: PageRange,
    ) -> Result<Vec<DepositRow>> {
        let statuses = status.as_ref().map_or(DepositStatus::ALL, std::slice::from_ref);
        let wanted = deposits::table.filter(deposits::status.eq_any(statuses)).select(DepositRow::as_select());
        let newest = wanted.filter(deposits::id.lt(range.before::<DepositId>())).order(deposits::id.desc());
        Ok(match wallet {
            Some(wallet) => newest.filter(deposits::wallet_id.eq(wallet)).limit(range.rows).load(&mut self.conn),
            None => newest.limit(range.rows).load(&mut self.conn),
        }?)
    }

    pub fn count_pending_deposits(&mut self, wallet: WalletId) -> Result<i64> {
        let own = deposits::table.filter(deposits::wallet_id.eq(wallet));
        Ok(own.filter(deposits::status.eq(DepositStatus::Pending)).count().get_result(&mut self.conn)?)
    }

    /// What all deposits were credited, and what was taken back of that.
    pub fn deposit_totals(&mut self) -> Result<(Millicents, Millicents)> {
        let credited = deposits::table.filter(deposits::completed_at.is_not_null());
        Ok(credited.select((sum("amount_millicents"), sum("reversed_millicents"))).get_result(&mut self.conn)?)
    }
}

impl Tx<'_> {
    /// False if another wallet's deposit has just taken its claim.
    pub fn insert_deposit(&mut self, row: &DepositRow) -> Result<bool> {
        let insert = diesel::insert_into(deposits::table).values(row);
        Ok(on_either!(&mut self.conn, |conn| insert.on_conflict_do_nothing().execute(conn))? == 1)
    }

    pub fn update_deposit(&mut self, row: &DepositRow) -> Result<()> {
        diesel::update(deposits::table.find(row.id)).set(row).execute(&mut self.conn)?;
        Ok(())
    }
}
