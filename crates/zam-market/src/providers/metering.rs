//! Checks a seller's meters.

use zam_core::{Millicents, limits};
use zam_wire::Metering;

use crate::{Error, Result};

pub(super) const POINTER_RULE: &str = "expected a JSON Pointer of at most 255 bytes, such as /usage/total";

pub(super) fn is_pointer(text: &str) -> bool {
    (text.is_empty() || text.starts_with('/')) && text.len() <= limits::NAME_CHARS
}

/// The meters as they are stored.
pub(super) fn read(metering: Metering) -> Result<String> {
    let ensure = |holds: bool, path: &str, why: &str| {
        holds.then_some(()).ok_or_else(|| Error::invalid(&format!("/metering/{path}"), why))
    };
    let (is_amount, amount_rule) =
        (|amount| (Millicents::ZERO..=limits::PRICE).contains(&amount), format!("expected $0 to {}", limits::PRICE));
    ensure(is_amount(metering.base_millicents), "baseMillicents", &amount_rule)?;
    ensure((1..=limits::METERS).contains(&metering.meters.len()), "meters", "give 1 to 16 meters")?;
    for (index, meter) in metering.meters.iter().enumerate() {
        let at = |field: &str| format!("meters/{index}/{field}");
        let is_plain = meter.name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte));
        ensure(
            is_plain && (1..=limits::LABEL_CHARS).contains(&meter.name.len()),
            &at("name"),
            "expected 1 to 64 letters, digits, dots, hyphens or underscores",
        )?;
        let is_new = metering.meters.iter().take(index).all(|earlier| !earlier.name.eq_ignore_ascii_case(&meter.name));
        ensure(is_new, &at("name"), "this meter is given twice")?;
        ensure(meter.from.as_deref().is_none_or(is_pointer), &at("from"), POINTER_RULE)?;
        ensure(is_amount(meter.amount_millicents), &at("amountMillicents"), &amount_rule)?;
        ensure(meter.per != Some(0), &at("per"), "expected at least 1")?;
    }
    Ok(serde_json::to_string(&metering)?)
}
