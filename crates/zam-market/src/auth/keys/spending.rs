//! Counts what a key has spent when it is given a limit. Orders keep no such count for a key without one.

use std::time::Duration;

use zam_core::{Millicents, SpendPeriod, Timestamp, Uuid};
use zam_store::{Db, KeyLimits, Tx};

use crate::Result;

/// An order is stored well within this time after its id was made.
const ID_AGE_AT_COMMIT: Duration = Duration::from_secs(120);

/// The count so far. A long history is added up before the wallet is locked, and only its end under the lock.
pub(super) struct Spending {
    since: Timestamp,
    /// Every order with a lower id has ended, and is counted.
    counted_until: Uuid,
    spent: Millicents,
}

impl Spending {
    pub fn settled(db: &mut Db, limits: &KeyLimits, period: SpendPeriod, now: Timestamp) -> Result<Self> {
        let recent = (Timestamp::system_now() - ID_AGE_AT_COMMIT).first_id();
        let oldest_open = db.open_orders_of(limits.wallet_id)?.iter().map(|order| order.terms.id.0).min();
        let (since, counted_until) = (period.start(now), oldest_open.map_or(recent, |open| open.min(recent)));
        Ok(Self { since, counted_until, spent: db.spent_by(limits, since, Uuid::nil()..counted_until)? })
    }

    pub fn complete(self, tx: &mut Tx<'_>, limits: &mut KeyLimits) -> Result<()> {
        limits.spent_millicents = self.spent + tx.spent_by(limits, self.since, self.counted_until..Uuid::max())?;
        limits.spent_since = self.since;
        Ok(())
    }
}
