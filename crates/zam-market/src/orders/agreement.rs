//! What an order keeps of its listing beside the price, so that a later edit changes neither its charge nor its kind.

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use serde::{Deserialize, Serialize};
use serde_json::Number;
use zam_core::{DeliveryMode, Millicents};
use zam_store::OrderRow;
use zam_wire::{Meter, Metering, Usage};

use crate::Result;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Agreement {
    pub metering: Option<Metering>,
    /// The fee on a metered charge.
    pub fee_bps: u16,
    /// None for a plain reply.
    pub delivery: Option<DeliveryMode>,
    pub cancellable: bool,
    pub accepts_large_result: bool,
}

impl Agreement {
    pub fn of(order: &OrderRow) -> Result<Self> {
        Ok(order.agreement.as_deref().map(serde_json::from_str).transpose()?.unwrap_or_default())
    }

    /// None for a plain order, which so costs no more to store.
    pub fn stored(&self) -> Result<Option<String>> {
        Ok((*self != Self::default()).then(|| serde_json::to_string(self)).transpose()?)
    }
}

/// The base plus the meters, rounded up once, and at most the hold.
pub(super) fn charge(metering: &Metering, usage: &Usage, hold: Millicents) -> Millicents {
    let whole = |number: i128| BigRational::from_integer(number.into());
    let cost = |meter: &Meter| {
        let reading = usage.0.get(&meter.name).and_then(|units| exact(units.as_ref()?));
        // A buyer can often make the usage vanish, so a missing reading is not free.
        let units = reading.or(meter.optional.unwrap_or_default().then(BigRational::zero))?;
        Some(units * whole(meter.amount_millicents.0.into()) / whole(meter.per.unwrap_or(1).max(1).into()))
    };
    let total = metering.meters.iter().map(cost).sum::<Option<BigRational>>();
    let total =
        total.and_then(|meters| (meters + whole(metering.base_millicents.0.into())).ceil().to_integer().to_i64());
    total.map_or(hold, |total| Millicents(total).min(hold))
}

/// The number as it is written in decimals. In binary, 0.1 is a little more, which rounding up would charge for.
fn exact(units: &Number) -> Option<BigRational> {
    let text = if units.is_f64() { units.as_f64()?.to_string() } else { units.to_string() };
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    format!("{whole}{fraction}/1{}", "0".repeat(fraction.len())).parse().ok()
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;

    #[test]
    fn a_charge_is_exact_and_rounded_up_once() {
        let metering = from_value(json!({"baseMillicents": 10, "meters": [
            {"name": "a", "amountMillicents": 60, "per": 1000},
            {"name": "b", "amountMillicents": 100, "optional": true},
        ]}));
        let metering = metering.unwrap();
        for (usage, due) in [
            (json!({"a": 0}), 10),
            (json!({"a": 1}), 11),
            (json!({"a": 1000, "b": null}), 70),
            (json!({"a": 5, "b": 0.007}), 11),
            (json!({"a": 0, "b": 0.07}), 17),
            (json!({"a": 0, "b": 1.1}), 120),
            (json!({"a": 1e-300, "b": -0.0}), 11),
            (json!({"a": 1e300}), 5000),
            (json!({"a": u64::MAX}), 5000),
            (json!({"a": null, "b": 1}), 5000),
        ] {
            let charged = charge(&metering, &from_value(usage.clone()).unwrap(), Millicents(5000));
            assert_eq!(charged, Millicents(due), "{usage}");
        }
    }
}
