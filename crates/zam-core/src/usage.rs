//! Counts that start again each period: a key's spend limit, and a listing's invocation limit.

use std::time::Duration;

use crate::time::DAY;
use crate::{Millicents, SpendPeriod, Timestamp};

impl SpendPeriod {
    pub fn start(self, now: Timestamp) -> Timestamp {
        match self {
            Self::Day => now.window_start(DAY),
            Self::Month => now.month_start(),
            Self::Total | Self::Unrecognized => Timestamp(0),
        }
    }

    pub fn end(self, now: Timestamp) -> Option<Timestamp> {
        match self {
            Self::Day => Some(now.window_start(DAY) + DAY),
            Self::Month => Some(now.next_month_start()),
            Self::Total | Self::Unrecognized => None,
        }
    }
}

/// A key's spend limit, and what it has held or paid in the period that began at `since`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Budget {
    pub limit: Millicents,
    pub period: SpendPeriod,
    pub spent: Millicents,
    pub since: Timestamp,
}

impl Budget {
    /// This budget in the period of `now`. The period never moves back, even if the clock does.
    fn at(self, now: Timestamp) -> Self {
        let since = self.period.start(now);
        if since > self.since { Self { spent: Millicents::ZERO, since, ..self } } else { self }
    }

    pub fn remaining(self, now: Timestamp) -> Millicents {
        (self.limit - self.at(now).spent).max(Millicents::ZERO)
    }

    pub fn spend(&mut self, amount: Millicents, now: Timestamp) {
        *self = self.at(now);
        self.spent += amount;
    }

    /// Gives an amount back to the period in which it was held, unless that period is over.
    pub fn release(&mut self, price: Millicents, held_at: Timestamp) {
        if held_at >= self.since {
            self.spent = (self.spent - price).max(Millicents::ZERO);
        }
    }
}

/// A listing's invocation limit, and the orders accepted in the window that began at `since`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Quota {
    pub calls: i64,
    pub window: Duration,
    pub used: i64,
    pub since: Timestamp,
}

impl Quota {
    /// This quota with one more order counted, or else the time until it has room again.
    pub fn with_order(self, now: Timestamp) -> Result<Self, Duration> {
        let since = now.window_start(self.window);
        let current = if since > self.since { Self { used: 0, since, ..self } } else { self };
        if current.used >= current.calls {
            // The count may date from a shorter window, so its start is rounded to the present one.
            return Err((current.since.window_start(self.window) + self.window).since(now));
        }
        Ok(Self { used: current.used + 1, ..current })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRICE: Millicents = Millicents(30);
    const MONDAY: Timestamp = Timestamp(1_700_438_400_000);

    #[test]
    fn a_count_from_a_shorter_window_ends_with_the_longer_one() {
        let hour = Duration::from_secs(3600);
        let quota = Quota { calls: 1, window: DAY, used: 1, since: MONDAY + hour };
        assert_eq!(quota.with_order(MONDAY + hour), Err(DAY - hour));
        assert_eq!(quota.with_order(MONDAY + DAY), Ok(Quota { since: MONDAY + DAY, ..quota }));
    }

    #[test]
    fn a_release_goes_back_to_the_period_of_its_hold() {
        let mut budget = Budget { limit: PRICE, period: SpendPeriod::Day, spent: Millicents::ZERO, since: MONDAY };
        budget.spend(PRICE, MONDAY);
        budget.spend(PRICE, MONDAY + DAY);
        budget.release(PRICE, MONDAY);
        assert_eq!(budget.remaining(MONDAY + DAY), Millicents::ZERO);
        budget.release(PRICE, MONDAY + DAY);
        assert_eq!(budget.remaining(MONDAY + DAY), PRICE);
    }
}
