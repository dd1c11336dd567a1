//! What each wallet earned from others, by the hour, so that its recent earnings are a short read.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary};
use zam_core::{Millicents, Timestamp, WalletId};

use crate::schema::earnings;
use crate::sql::bulk_write::bulk_insert;
use crate::{BulkWrite, Db, Result};

#[derive(Debug, Clone, Copy, Queryable, Selectable)]
#[diesel(table_name = earnings)]
pub struct EarningsRow {
    pub wallet_id: WalletId,
    /// The hour's start.
    pub hour: Timestamp,
    pub millicents: Millicents,
    pub last_sale_at: Timestamp,
}

impl Db {
    pub fn earnings_from(&mut self, wallet: WalletId, first_hour: Timestamp) -> Result<Vec<EarningsRow>> {
        let recent = earnings::table.filter(earnings::wallet_id.eq(wallet)).filter(earnings::hour.ge(first_hour));
        Ok(recent.select(EarningsRow::as_select()).load(&mut self.conn)?)
    }
}

impl<'a> BulkWrite<'a> {
    pub(crate) fn add_earnings(mut self, rows: &'a [EarningsRow]) -> Result<Self> {
        bulk_insert!(
            self, rows, "earnings (wallet_id, hour, millicents, last_sale_at)", "?, ?, ?, ?",
            "ON CONFLICT (wallet_id, hour) DO UPDATE SET millicents = earnings.millicents + excluded.millicents, \
             last_sale_at = CASE WHEN excluded.last_sale_at > earnings.last_sale_at \
             THEN excluded.last_sale_at ELSE earnings.last_sale_at END",
            |row| [Binary: row.wallet_id, BigInt: row.hour, BigInt: row.millicents, BigInt: row.last_sale_at]
        )
    }
}
