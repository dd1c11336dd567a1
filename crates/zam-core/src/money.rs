//! Amounts of money.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::column::column;

pub const CURRENCY: &str = "USD";

/// Thousandths of a US cent: 1,000 is one cent, and 100,000 one dollar.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[cfg_attr(feature = "diesel", derive(diesel::expression::AsExpression, diesel::deserialize::FromSqlRow))]
#[cfg_attr(feature = "diesel", diesel(sql_type = diesel::sql_types::BigInt))]
#[serde(transparent)]
#[schema(examples(1000))]
pub struct Millicents(pub i64);

column!(Millicents, BigInt, i64, i64, |this| &this.0, |amount| Ok(Self(amount)));

impl Millicents {
    pub const ZERO: Self = Self(0);
    pub const CENT: Self = Self(1000);

    /// The marketplace's share of this price, rounded down.
    pub fn fee(self, basis_points: u16) -> Self {
        Self(self.0.saturating_mul(basis_points.into()) / 10_000)
    }
}

/// Shows dollars, with as many decimals as it takes to be exact: `$0.01`, `$0.00125`.
impl fmt::Display for Millicents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, amount) = (if self.0 < 0 { "-" } else { "" }, self.0.unsigned_abs());
        let below_a_cent = format!("{:03}", amount % 1000);
        let (dollars, cents) = (amount / 100_000, amount / 1000 % 100);
        f.pad(&format!("{sign}${dollars}.{cents:02}{}", below_a_cent.trim_end_matches('0')))
    }
}

// All money together stays under 2^53, so these saturate only on input that is about to be refused.
impl Add for Millicents {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Millicents {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for Millicents {
    type Output = Self;

    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl AddAssign for Millicents {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Millicents {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Millicents {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fee_is_rounded_down() {
        assert_eq!(Millicents(999).fee(250), Millicents(24));
        assert_eq!(Millicents(999).fee(10_000), Millicents(999));
    }

    #[test]
    fn dollars_are_shown_exactly() {
        let shown = [0, 1, 1000, 125, -12_345_600].map(|amount| Millicents(amount).to_string());
        assert_eq!(shown, ["$0.00", "$0.00001", "$0.01", "$0.00125", "-$123.456"]);
    }
}
