//! Reads the kinds of field that many requests have.

use zam_core::{Timestamp, text};
use zam_wire::{ErrorCode, Justification};

use crate::{Error, Result};

/// One short line of text. It is trimmed, and blank text is none.
pub(crate) fn line(path: &str, given: Option<String>) -> Result<Option<String>> {
    let line = given.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
    if line.as_deref().is_some_and(|line| !text::is_name(line)) {
        return Err(Error::invalid(path, text::NAME_RULE));
    }
    Ok(line)
}

pub(crate) fn reason(given: Justification) -> Result<Option<String>> {
    line("/reason", given.reason)
}

pub(crate) fn reason_for_seller(given: Justification) -> Result<String> {
    reason(given)?.ok_or_else(|| Error::invalid("/reason", "give a reason, which the seller will see"))
}

pub(crate) fn expiry(given: Option<Timestamp>, now: Timestamp) -> Result<Option<Timestamp>> {
    if given.is_some_and(|expiry| expiry <= now) {
        return Err(Error::invalid("/expiresAt", "expected a time in the future"));
    }
    Ok(given)
}

pub(crate) fn idempotency_key(given: Option<String>) -> Result<Option<String>> {
    if given.as_deref().is_some_and(|key| !text::is_name(key)) {
        return Err(Error::new(ErrorCode::InvalidRequest, format!("Idempotency-Key is invalid: {}", text::NAME_RULE)));
    }
    Ok(given)
}

pub(crate) fn required_line(path: &str, given: String) -> Result<String> {
    line(path, Some(given))?.ok_or_else(|| Error::invalid(path, text::NAME_RULE))
}
