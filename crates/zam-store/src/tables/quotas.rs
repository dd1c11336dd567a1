//! The orders that count against a listing's limits: those of all buyers, and those of each.

use std::collections::HashMap;

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary};
use zam_core::{ProviderId, Quota, Timestamp, WalletId};

use crate::sql::bulk_write::bulk_insert;
use crate::sql::load_by_pairs;
use crate::{BulkWrite, Db, Result};

pub type ListingAndBuyer = (ProviderId, WalletId);

impl Db {
    /// The number of orders, and the start of their window, for each pair that has any.
    pub fn buyer_counts(&mut self, pairs: &[ListingAndBuyer]) -> Result<HashMap<ListingAndBuyer, (i64, Timestamp)>> {
        let rows: Vec<(ProviderId, WalletId, i64, Timestamp)> =
            load_by_pairs!(self, "buyer_invocation_counts", "used, since", (BigInt, BigInt), pairs);
        Ok(rows.into_iter().map(|(listing, buyer, used, since)| ((listing, buyer), (used, since))).collect())
    }
}

impl<'a> BulkWrite<'a> {
    pub fn save_quotas(mut self, rows: &'a [(ProviderId, Quota)]) -> Result<Self> {
        bulk_insert!(
            self, rows, "invocation_counts (provider_id, used, since)", "?, ?, ?",
            "ON CONFLICT (provider_id) DO UPDATE SET used = excluded.used, since = excluded.since",
            |(id, quota)| [Binary: id, BigInt: quota.used, BigInt: quota.since]
        )
    }

    pub fn save_buyer_counts(mut self, rows: &'a [(ListingAndBuyer, (i64, Timestamp))]) -> Result<Self> {
        bulk_insert!(
            self, rows, "buyer_invocation_counts (provider_id, buyer_id, used, since)", "?, ?, ?, ?",
            "ON CONFLICT (provider_id, buyer_id) DO UPDATE SET used = excluded.used, since = excluded.since",
            |((id, buyer), (used, since))| [Binary: id, Binary: buyer, BigInt: used, BigInt: since]
        )
    }
}
