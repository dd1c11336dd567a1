//! A listing's health, from its last three probes, and when the next one is due.

use std::time::Duration;

use crate::column::column;
use crate::{HealthStatus, ProviderId, Timestamp};

const PROBES_KEPT: usize = 3;
const PASSED: char = '+';
const FAILED: char = '-';

/// The last probes, newest first.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[cfg_attr(feature = "diesel", derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow))]
#[cfg_attr(feature = "diesel", diesel(sql_type = diesel::sql_types::Text))]
pub struct Probes(String);

column!(Probes, Text, str, String, |this| this.0.as_str(), |text| Ok(Self(text)));

impl Probes {
    pub fn and(&self, passed: bool) -> Self {
        Self(std::iter::once(if passed { PASSED } else { FAILED }).chain(self.0.chars()).take(PROBES_KEPT).collect())
    }

    pub fn status(&self) -> HealthStatus {
        match self.0.matches(FAILED).count() {
            _ if self.0.is_empty() => HealthStatus::Unknown,
            0 => HealthStatus::Healthy,
            PROBES_KEPT => HealthStatus::Down,
            _ => HealthStatus::Degraded,
        }
    }
}

/// Each provider has a fixed offset within the interval, so that listings published together are not probed together.
pub fn next_probe(provider: ProviderId, interval: Duration, now: Timestamp) -> Timestamp {
    let offset = interval.mul_f64(f64::from(provider.0.as_bytes().last().copied().unwrap_or_default()) / 256.0);
    let next_slot = (now - offset).window_start(interval) + interval + offset;
    if next_slot.since(now) < interval / 2 { next_slot + interval / 2 } else { next_slot }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::HealthStatus::*;

    #[test]
    fn one_blip_is_not_down_and_is_forgotten_after_three_passes() {
        let mut probes = Probes::default();
        assert_eq!(probes.status(), Unknown);
        let statuses = [true, false, false, false, true, true, true].map(|passed| {
            probes = probes.and(passed);
            probes.status()
        });
        assert_eq!(statuses, [Healthy, Degraded, Degraded, Down, Degraded, Degraded, Healthy]);
    }

    #[test]
    fn probes_spread_over_the_interval_and_then_keep_to_it() {
        let interval = Duration::from_secs(256);
        for number in 0..256 {
            let next = |now| next_probe(ProviderId(crate::Uuid::from_u128(number)), interval, now);
            let second = next(Timestamp(0));
            assert!((interval / 2..=interval).contains(&second.since(Timestamp(0))));
            let third = next(second);
            assert_eq!(
                (u128::from(third.unix_seconds().unsigned_abs() % 256), next(third)),
                (number, third + interval)
            );
        }
    }
}
