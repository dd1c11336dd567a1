//! Commits in one round trip to PostgreSQL. The changes were decided from facts that were read earlier, so the same
//! statement first locks the wallets and confirms those facts.

use std::collections::HashMap;

use diesel::pg::Pg;
use diesel::query_builder::QueryFragment;
use diesel::sql_types::{Array, BigInt, Binary, Bool, Nullable, Text};
use zam_core::{Millicents, Timestamp};

use super::prepared::{Together, prepared};
use super::sets::Sets;
use crate::connection::AnyConnection;
use crate::{Changes, Db, Error, Facts, Result};

impl Db {
    /// False if nothing was stored: a fact no longer holds, a statement was refused, `decided_at` is over a second ago,
    /// or this is SQLite. The balances must be in the order of their ids. Their amounts may have changed, as long as
    /// they cover what is taken.
    pub fn commit_if_still(&mut self, facts: &Facts, changes: &Changes<'_>, decided_at: Timestamp) -> Result<bool> {
        // A suspect connection may be inside a transaction, where the statement would commit nothing.
        if self.suspect || !matches!(self.conn, AnyConnection::Postgres(_)) {
            return Ok(false);
        }
        self.suspect = true;
        let sets = Sets { conn: &mut self.conn, held: Together::only_if(confirmation(facts, changes, decided_at)) };
        let stored = match changes.add_to(sets).and_then(Sets::send) {
            Ok(stored) => stored,
            // Only a server that is still there has surely rolled the statement back.
            Err(error) => self.ping().map(|()| false).map_err(|_| Error::OutcomeUnknown(error.to_string()))?,
        };
        self.suspect = false;
        Ok(stored)
    }
}

fn confirmation<'a>(facts: &'a Facts, changes: &'a Changes<'_>, decided_at: Timestamp) -> impl QueryFragment<Pg> + 'a {
    macro_rules! with_columns {
        ($statement:expr, $(|$row:pat_param| in $rows:expr => [$($type:ty: $value:expr),+ $(,)?];)+) => {
            $statement $($(.bind::<Array<$type>>($rows.iter().map(|$row| $value).collect::<Vec<_>>()))+)+
        };
    }
    const SQL: &str = "SELECT lock_and_confirm(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
    let taken: HashMap<_, Millicents> = changes.accounts.iter().map(|(id, added)| (*id, -added.available)).collect();
    let keyed: Vec<_> = changes.orders.iter().filter(|order| order.idempotency_key.is_some()).collect();
    with_columns!(
        prepared!(Pg, Bool, SQL).bind::<BigInt>(decided_at),
        |wallet| in facts.balances => [
            Binary: wallet.id,
            BigInt: taken.get(&wallet.id).copied().unwrap_or_default(),
            Bool: wallet.frozen,
            BigInt: wallet.subscribed,
            BigInt: wallet.fence,
        ];
        |key| in facts.grants => [
            Binary: key.id,
            BigInt: key.scopes,
            Nullable<BigInt>: key.max_price_millicents,
            Nullable<BigInt>: key.limit_millicents,
            Nullable<Text>: key.limit_period,
            BigInt: key.spent_millicents,
            BigInt: key.spent_since,
            Nullable<BigInt>: key.expires_at,
            Nullable<BigInt>: key.revoked_at,
        ];
        |listing| in facts.standings => [
            Binary: listing.id,
            BigInt: listing.version,
            Bool: listing.seller_frozen,
            Nullable<BigInt>: listing.used,
            Nullable<BigInt>: listing.since,
        ];
        |order| in keyed => [Binary: order.terms.buyer_id, Nullable<Text>: order.idempotency_key];
        |step| in changes.moves => [Binary: step.id, Text: step.from];
    )
}
