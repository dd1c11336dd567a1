//! Decides whether an order's price may be held. A refusal changes nothing; an admission changes all three counts.

use std::time::Duration;

use crate::time::DAY;
use crate::{Account, Millicents, SpendPeriod, Timestamp};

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
    /// This budget in the period of `now`. It never turns back, even if a clock does.
    fn at(self, now: Timestamp) -> Self {
        let since = self.period.start(now);
        if since > self.since { Self { spent: Millicents::ZERO, since, ..self } } else { self }
    }

    pub fn remaining(self, now: Timestamp) -> Millicents {
        (self.limit - self.at(now).spent).max(Millicents::ZERO)
    }

    /// Gives a hold back to the period in which it was made, unless that is over.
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
    fn at(self, now: Timestamp) -> Self {
        let since = now.window_start(self.window);
        if since > self.since { Self { used: 0, since, ..self } } else { self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    AboveCeiling { price: Millicents, ceiling: Millicents },
    OverBudget { missing: Millicents, resets_at: Option<Timestamp> },
    ShortOfFunds { missing: Millicents },
    OverQuota { retry_after: Duration },
}

/// All that an order draws on.
#[derive(Debug)]
pub struct Means<'a> {
    pub account: &'a mut Account,
    pub budget: Option<&'a mut Budget>,
    pub quota: Option<&'a mut Quota>,
}

/// Holds `price`, or says why not. The lowest of `ceilings` applies.
pub fn admit(
    price: Millicents,
    ceilings: [Option<Millicents>; 2],
    means: Means<'_>,
    now: Timestamp,
) -> Result<(), Refusal> {
    if let Some(ceiling) = ceilings.into_iter().flatten().min().filter(|ceiling| price > *ceiling) {
        return Err(Refusal::AboveCeiling { price, ceiling });
    }
    if let Some(budget) = means.budget.as_deref().filter(|budget| price > budget.remaining(now)) {
        return Err(Refusal::OverBudget { missing: price - budget.remaining(now), resets_at: budget.period.end(now) });
    }
    if price > means.account.available {
        return Err(Refusal::ShortOfFunds { missing: price - means.account.available });
    }
    if let Some(quota) = means.quota {
        let current = quota.at(now);
        if current.used >= current.calls {
            // The count may date from a shorter window.
            let end = current.since.window_start(current.window) + current.window;
            return Err(Refusal::OverQuota { retry_after: end.since(now) });
        }
        *quota = Quota { used: current.used + 1, ..current };
    }
    if let Some(budget) = means.budget {
        *budget = budget.at(now);
        budget.spent += price;
    }
    means.account.hold(price);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRICE: Millicents = Millicents(30);
    const MONDAY: Timestamp = Timestamp(1_700_438_400_000);

    #[test]
    fn a_count_from_a_shorter_window_ends_with_the_longer_one() {
        let (hour, account) = (Duration::from_secs(3600), &mut Account::default());
        let quota = &mut Quota { calls: 1, window: DAY, used: 1, since: MONDAY + hour };
        let refusal =
            admit(Millicents::ZERO, [None; 2], Means { account, budget: None, quota: Some(quota) }, MONDAY + hour);
        assert_eq!(refusal, Err(Refusal::OverQuota { retry_after: DAY - hour }));
    }

    fn buy(account: &mut Account, budget: &mut Budget, quota: &mut Quota, now: Timestamp) -> Result<(), Refusal> {
        admit(PRICE, [None, None], Means { account, budget: Some(budget), quota: Some(quota) }, now)
    }

    fn means(available: i64, limit: i64, calls: i64) -> (Account, Budget, Quota) {
        let budget = Budget { limit: Millicents(limit), period: SpendPeriod::Day, spent: Millicents(0), since: MONDAY };
        let quota = Quota { calls, window: Duration::from_secs(60), used: 0, since: MONDAY };
        (Account { available: Millicents(available), ..Account::default() }, budget, quota)
    }

    #[test]
    fn a_refusal_changes_nothing() {
        let missing = Millicents(1);
        for (before, refusal) in [
            (means(29, 30, 1), Refusal::ShortOfFunds { missing }),
            (means(30, 29, 1), Refusal::OverBudget { missing, resets_at: Some(MONDAY + DAY) }),
            (means(30, 30, 0), Refusal::OverQuota { retry_after: Duration::from_secs(60) }),
        ] {
            let mut after = before;
            assert_eq!(buy(&mut after.0, &mut after.1, &mut after.2, MONDAY), Err(refusal));
            assert_eq!(after, before);
        }
    }

    #[test]
    fn a_release_goes_back_to_the_period_of_its_hold() {
        let (mut account, mut budget, mut quota) = means(100, 30, 1);
        buy(&mut account, &mut budget, &mut quota, MONDAY).unwrap();
        buy(&mut account, &mut budget, &mut quota, MONDAY + DAY).unwrap();
        budget.release(PRICE, MONDAY);
        assert_eq!(budget.remaining(MONDAY + DAY), Millicents::ZERO);
        budget.release(PRICE, MONDAY + DAY);
        assert_eq!(budget.remaining(MONDAY + DAY), PRICE);
    }
}
