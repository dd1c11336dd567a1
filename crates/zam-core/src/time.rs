//! Points in time, and the clock that a node reads them from.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;
use utoipa::openapi::{KnownFormat, SchemaFormat};

use crate::ParseError;
use crate::column::{column, json_string};

/// Milliseconds since 1970, shown as RFC 3339 in UTC.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "diesel", derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow))]
#[cfg_attr(feature = "diesel", diesel(sql_type = diesel::sql_types::BigInt))]
pub struct Timestamp(pub i64);

impl Timestamp {
    /// Later than any time that can be written.
    pub const NEVER: Self = Self(i64::MAX);

    /// Returns this machine's own time. Business rules use a [`Clock`] instead.
    pub fn system_now() -> Self {
        Self(jiff::Timestamp::now().as_millisecond())
    }

    pub fn from_http_date(text: &str) -> Option<Self> {
        jiff::fmt::rfc2822::DateTimeParser::new()
            .parse_timestamp(text)
            .ok()
            .map(|instant| Self(instant.as_millisecond()))
    }

    pub fn unix_seconds(self) -> i64 {
        self.0.div_euclid(1000)
    }

    /// How long after `earlier` this is, or zero.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_millis(u64::try_from(self.0.saturating_sub(earlier.0)).unwrap_or(0))
    }

    /// The start of the fixed UTC window of this length that holds this time.
    pub fn window_start(self, length: Duration) -> Self {
        Self(self.0 - self.0.rem_euclid(millis(length).max(1)))
    }

    /// Returns a UUID that is lower than every UUIDv7 that was made at this time or later.
    pub fn first_id(self) -> uuid::Uuid {
        uuid::Uuid::from_u128(u128::from(self.0.unsigned_abs()) << 80)
    }

    pub(crate) fn month_start(self) -> Self {
        let day = self.window_start(DAY);
        day - DAY * u32::from(day.date().day().unsigned_abs() - 1)
    }

    pub(crate) fn next_month_start(self) -> Self {
        self.month_start() + DAY * u32::from(self.date().days_in_month().unsigned_abs())
    }

    fn instant(self) -> jiff::Timestamp {
        jiff::Timestamp::from_millisecond(self.0).unwrap_or(jiff::Timestamp::MAX)
    }

    fn date(self) -> Date {
        Offset::UTC.to_datetime(self.instant()).date()
    }
}

pub const HOUR: Duration = Duration::from_secs(3600);
pub const DAY: Duration = Duration::from_secs(86_400);

fn millis(duration: Duration) -> i64 {
    i64::try_from(duration.as_millis()).unwrap_or(i64::MAX)
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(millis(duration)))
    }
}

impl Sub<Duration> for Timestamp {
    type Output = Self;

    fn sub(self, duration: Duration) -> Self {
        Self(self.0.saturating_sub(millis(duration)))
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3}", self.instant())
    }
}

impl FromStr for Timestamp {
    type Err = ParseError;

    /// Also reads a bare date, or a time without an offset, as UTC.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let in_utc = |_| text.parse::<DateTime>().and_then(|civil| Offset::UTC.to_timestamp(civil));
        let instant = text.parse::<jiff::Timestamp>().or_else(in_utc);
        let instant = instant.map_err(|_| ParseError::expected("a time such as 2030-01-31T12:00:00Z"))?;
        Ok(Self(instant.as_millisecond()))
    }
}

json_string!(Timestamp, |schema| {
    schema.format(Some(SchemaFormat::KnownFormat(KnownFormat::DateTime))).examples(["2030-01-31T12:00:00.000Z"])
});
column!(Timestamp, BigInt, i64, i64, |this| &this.0, |millis| Ok(Self(millis)));

/// The clock that business rules use. It follows the database's clock, so that all nodes agree on deadlines.
#[derive(Debug, Clone, Default)]
pub struct Clock(Arc<Offsets>);

#[derive(Debug, Default)]
struct Offsets {
    database_ms: AtomicI64,
    advanced_ms: AtomicI64,
}

impl Clock {
    pub fn now(&self) -> Timestamp {
        Timestamp(Timestamp::system_now().0 + self.0.database_ms.load(Relaxed) + self.0.advanced_ms.load(Relaxed))
    }

    /// Synchronises with the database's clock, given a reading that was made just now.
    pub fn follow(&self, database_now: Timestamp) {
        self.0.database_ms.store(database_now.0 - Timestamp::system_now().0, Relaxed);
    }

    /// Jumps to another time, for a test of data that was stored then.
    pub fn set(&self, time: Timestamp) {
        self.0.advanced_ms.fetch_add(time.0 - self.now().0, Relaxed);
    }

    /// Jumps ahead, for a test that cannot wait.
    pub fn advance(&self, by: Duration) {
        self.0.advanced_ms.fetch_add(millis(by), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &str) -> Timestamp {
        text.parse().unwrap()
    }

    #[test]
    fn times_are_read_with_any_offset_and_shown_in_utc() {
        assert_eq!(at("2028-03-01T01:30:00+02:00").to_string(), "2028-02-29T23:30:00.000Z");
        assert_eq!(at("2028-02-29").to_string(), "2028-02-29T00:00:00.000Z");
        assert!("tomorrow".parse::<Timestamp>().is_err());
    }

    #[test]
    fn months_follow_the_calendar() {
        assert_eq!(at("2028-02-29T23:59:59Z").month_start(), at("2028-02-01"));
        assert_eq!(at("2028-02-01T00:00:00Z").next_month_start(), at("2028-03-01"));
        assert_eq!(at("2028-12-31T10:00:00Z").next_month_start(), at("2029-01-01"));
    }
}
