//! Payouts, the accounts that they go to, and the reviews that hold them back. A payout or an account changes only under
//! its wallet's lock.

use diesel::prelude::*;
use zam_core::{DepositId, Millicents, PayoutId, PayoutMethod, PayoutStatus, Timestamp, WalletId};

use crate::engine::connection::on_either;
use crate::schema::{payout_accounts, payout_reviews, payouts};
use crate::sql::sum;
use crate::{Db, PageRange, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable)]
#[diesel(table_name = payout_accounts, treat_none_as_default_value = false)]
pub struct PayoutAccountRow {
    pub wallet_id: WalletId,
    pub method: PayoutMethod,
    pub sealed_destination: Vec<u8>,
    /// When it was last set, or its wallet was recovered.
    pub changed_at: Timestamp,
}

#[derive(Debug, Clone, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = payouts, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct PayoutRow {
    pub id: PayoutId,
    pub wallet_id: WalletId,
    pub method: PayoutMethod,
    pub status: PayoutStatus,
    pub amount_millicents: Millicents,
    /// What has come back to the wallet.
    pub returned_millicents: Millicents,
    pub idempotency_key: Option<String>,
    /// As the account had it when the payout was asked for. None once the wallet is closed.
    pub sealed_destination: Option<Vec<u8>>,
    pub reference: Option<String>,
    pub failure: Option<String>,
    /// From this time on, Stripe may have paid it.
    pub sent_at: Option<Timestamp>,
    pub created_at: Timestamp,
    pub ended_at: Option<Timestamp>,
}

impl Db {
    pub fn payout_account(&mut self, wallet: WalletId) -> Result<Option<PayoutAccountRow>> {
        let found = payout_accounts::table.find(wallet).select(PayoutAccountRow::as_select());
        Ok(found.get_result(&mut self.conn).optional()?)
    }

    pub fn payout(&mut self, id: PayoutId) -> Result<Option<PayoutRow>> {
        Ok(payouts::table.find(id).select(PayoutRow::as_select()).get_result(&mut self.conn).optional()?)
    }

    pub fn payout_by_key(&mut self, wallet: WalletId, key: Option<&str>) -> Result<Option<PayoutRow>> {
        let found = payouts::table.filter(payouts::wallet_id.eq(wallet)).filter(payouts::idempotency_key.eq(key));
        Ok(found.select(PayoutRow::as_select()).get_result(&mut self.conn).optional()?)
    }

    pub fn payouts(
        &mut self,
        wallet: Option<WalletId>,
        status: Option<PayoutStatus>,
        range: PageRange,
    ) -> Result<Vec<PayoutRow>> {
        let statuses = status.as_ref().map_or(PayoutStatus::ALL, std::slice::from_ref);
        let wanted = payouts::table.filter(payouts::status.eq_any(statuses)).select(PayoutRow::as_select());
        let newest = wanted.filter(payouts::id.lt(range.before::<PayoutId>())).order(payouts::id.desc());
        Ok(match wallet {
            Some(wallet) => newest.filter(payouts::wallet_id.eq(wallet)).limit(range.rows).load(&mut self.conn),
            None => newest.limit(range.rows).load(&mut self.conn),
        }?)
    }

    pub fn count_pending_payouts(&mut self, wallet: WalletId) -> Result<i64> {
        let own = payouts::table.filter(payouts::wallet_id.eq(wallet));
        Ok(own.filter(payouts::status.eq(PayoutStatus::Pending)).count().get_result(&mut self.conn)?)
    }

    /// What the payouts in this state took from their wallets and have not given back.
    pub fn payout_total(&mut self, status: PayoutStatus) -> Result<Millicents> {
        let wanted = payouts::table.filter(payouts::status.eq(status));
        Ok(wanted.select(sum("amount_millicents - returned_millicents")).get_result(&mut self.conn)?)
    }

    /// The deposits whose chargebacks hold this wallet's payouts back.
    pub fn payout_reviews(&mut self, wallet: WalletId) -> Result<Vec<DepositId>> {
        let own = payout_reviews::table.filter(payout_reviews::wallet_id.eq(wallet));
        Ok(own.select(payout_reviews::deposit_id).order(payout_reviews::deposit_id).load(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub fn save_payout_account(&mut self, row: &PayoutAccountRow) -> Result<()> {
        diesel::delete(payout_accounts::table.find(row.wallet_id)).execute(&mut self.conn)?;
        diesel::insert_into(payout_accounts::table).values(row).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn restart_payout_hold(&mut self, wallet: WalletId, now: Timestamp) -> Result<()> {
        let account = payout_accounts::table.find(wallet);
        diesel::update(account).set(payout_accounts::changed_at.eq(now)).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn save_payout(&mut self, row: &PayoutRow) -> Result<()> {
        if diesel::update(payouts::table.find(row.id)).set(row).execute(&mut self.conn)? == 0 {
            diesel::insert_into(payouts::table).values(row).execute(&mut self.conn)?;
        }
        Ok(())
    }

    pub fn open_payout_review(&mut self, seller: WalletId, cause: DepositId) -> Result<()> {
        let row = (payout_reviews::wallet_id.eq(seller), payout_reviews::deposit_id.eq(cause));
        let insert = diesel::insert_into(payout_reviews::table).values(row);
        on_either!(&mut self.conn, |conn| insert.on_conflict_do_nothing().execute(conn))?;
        Ok(())
    }

    pub fn close_payout_reviews_for(&mut self, cause: DepositId) -> Result<()> {
        diesel::delete(payout_reviews::table.filter(payout_reviews::deposit_id.eq(cause))).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn close_payout_reviews(&mut self, seller: WalletId) -> Result<()> {
        diesel::delete(payout_reviews::table.filter(payout_reviews::wallet_id.eq(seller))).execute(&mut self.conn)?;
        Ok(())
    }
}
