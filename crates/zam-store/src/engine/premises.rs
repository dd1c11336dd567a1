//! Commits in one round trip to PostgreSQL. The changes were decided from facts that were read earlier, so the same
//! statement first locks the wallets and confirms those facts.

use std::collections::HashMap;

use diesel::pg::Pg;
use diesel::sql_types::{BigInt, Binary, Bool, Nullable, Text};
use zam_core::{Millicents, Timestamp};

use crate::engine::connection::AnyConnection;
use crate::sql::bulk_write::BulkWrite;
use crate::sql::multi_statement::{Fragment, MultiStatement};
use crate::sql::prepared::prepared;
use crate::sql::rows::{Form, rows};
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
        // One order has at most two rows in any set, so there are few such statements to keep.
        let form = if changes.orders.len() + changes.moves.len() == 1 { Form::Values } else { Form::Arrays };
        let sets = BulkWrite {
            conn: &mut self.conn,
            held: MultiStatement::unless(vetoes(facts, changes, decided_at, form)),
            form,
        };
        let stored = match changes.add_to(sets).and_then(BulkWrite::send) {
            Ok(stored) => stored,
            // Only a server that is still there has surely rolled the statement back.
            Err(error) => self.ping().map(|()| false).map_err(|_| Error::OutcomeUnknown(error.to_string()))?,
        };
        self.suspect = false;
        Ok(stored)
    }
}

/// What would make the changes wrong, in the order of their locks.
///
/// The statement sees the database as it was before any wait for a wallet, but a row that it locks must also match as it
/// is now. So it locks each row whose facts must be exact, which never waits once that row's wallet is locked.
fn vetoes<'a>(facts: &'a Facts, changes: &'a Changes<'_>, decided_at: Timestamp, form: Form) -> Vec<Fragment<'a>> {
    let mut vetoes = Vec::<Fragment<'a>>::new();
    // `$check` gives true for a row `n` that is as it was believed to be.
    macro_rules! confirm {
        ($names:literal, $check:literal, $rows:expr, |$row:pat_param| $values:tt) => {
            let rows = rows!(form, $rows, |$row| $values);
            if !rows.is_empty() {
                const SQL: &str =
                    concat!("EXISTS (SELECT FROM ? AS n (", $names, ") WHERE (", $check, ") IS NOT TRUE)");
                vetoes.push(Box::new(prepared!(Pg, Bool, SQL).embed(rows)));
            }
        };
    }

    let taken: HashMap<_, Millicents> = changes.accounts.iter().map(|(id, added)| (*id, -added.available)).collect();
    confirm!(
        "id, need, frozen, subscribed, fence",
        "SELECT true FROM wallets WHERE id = n.id AND available_millicents >= n.need \
            AND (frozen, subscribed, fence) = (n.frozen, n.subscribed, n.fence) FOR NO KEY UPDATE",
        facts.balances,
        |wallet| [
            Binary: wallet.id,
            BigInt: taken.get(&wallet.id).copied().unwrap_or_default(),
            Bool: wallet.frozen,
            BigInt: wallet.subscribed,
            BigInt: wallet.fence,
        ]
    );
    confirm!(
        "id, scopes, ceiling, spend_limit, period, spent, since, expiry, revocation",
        "SELECT true FROM api_keys WHERE id = n.id AND (scopes, max_price_millicents, limit_millicents, limit_period, \
            spent_millicents, spent_since, expires_at, revoked_at) IS NOT DISTINCT FROM \
            (n.scopes, n.ceiling, n.spend_limit, n.period, n.spent, n.since, n.expiry, n.revocation) FOR NO KEY UPDATE",
        facts.grants,
        |key| [
            Binary: key.id,
            BigInt: key.scopes,
            Nullable<BigInt>: key.max_price_millicents,
            Nullable<BigInt>: key.limit_millicents,
            Nullable<Text>: key.limit_period,
            BigInt: key.spent_millicents,
            BigInt: key.spent_since,
            Nullable<BigInt>: key.expires_at,
            Nullable<BigInt>: key.revoked_at,
        ]
    );
    // Not locked: without a quota, an order that overlaps a change to its listing counts as made before it.
    confirm!(
        "id, version, frozen",
        "SELECT version = n.version AND (SELECT frozen FROM wallets WHERE id = wallet_id) = n.frozen \
            FROM providers WHERE id = n.id",
        facts.standings,
        |listing| [Binary: listing.id, BigInt: listing.version, Bool: listing.seller_frozen]
    );
    // A count without a row is a veto, since a row that was inserted during a wait could not be seen.
    let quotas: Vec<_> = facts.standings.iter().filter_map(|listing| Some((listing, listing.quota()?))).collect();
    confirm!(
        "id, version, used, since",
        "SELECT true FROM providers JOIN invocation_counts ON provider_id = id \
            WHERE (id, version, used, since) = (n.id, n.version, n.used, n.since) FOR NO KEY UPDATE",
        quotas,
        |(listing, quota)| [Binary: listing.id, BigInt: listing.version, BigInt: quota.used, BigInt: quota.since]
    );
    // The unique index refuses a key that is used during a wait. This spares the server's log an error for each replay.
    let keyed: Vec<_> = changes.orders.iter().filter(|order| order.idempotency_key.is_some()).collect();
    confirm!(
        "buyer, key",
        "(SELECT true FROM orders WHERE buyer_id = n.buyer AND idempotency_key = n.key) IS NULL",
        keyed,
        |order| [Binary: order.terms.buyer_id, Nullable<Text>: order.idempotency_key]
    );
    confirm!(
        "id, state",
        "SELECT true FROM orders WHERE id = n.id AND state = n.state FOR NO KEY UPDATE",
        changes.moves,
        |step| [Binary: step.id, Text: step.from]
    );

    // After a wait for a lock, or a delay on the way, the time that the caller went by is out of date too.
    const IS_LATE: &str = "clock_timestamp() > to_timestamp((? + 1000)::FLOAT8 / 1000)";
    vetoes.push(Box::new(prepared!(Pg, Bool, IS_LATE).bind::<BigInt>(decided_at)));
    vetoes
}
