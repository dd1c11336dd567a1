//! Reads the request headers that the API gives a meaning to.

use std::time::Duration;

use actix_web::http::header::{AUTHORIZATION, HeaderMap};
use zam_market::{Error, Result};
use zam_wire::{API_KEY_HEADER, ErrorCode};

pub(super) fn credential(headers: &HeaderMap) -> Option<&str> {
    let own = headers.get(API_KEY_HEADER).and_then(|value| value.to_str().ok()).map(str::trim);
    own.filter(|key| !key.is_empty()).or_else(|| bearer(headers))
}

pub(super) fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(AUTHORIZATION)?.to_str().ok()?.trim().split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

/// Parses `Prefer: wait=N`. A preference that cannot be read is ignored, as RFC 7240 asks.
pub(super) fn preferred_wait(headers: &HeaderMap) -> Duration {
    let mut preferences =
        headers.get_all("prefer").filter_map(|value| value.to_str().ok()).flat_map(|value| value.split([',', ';']));
    let wait = preferences.find_map(|preference| {
        let (_, seconds) = preference.split_once('=').filter(|(name, _)| name.trim().eq_ignore_ascii_case("wait"))?;
        Duration::try_from_secs_f64(seconds.trim().trim_matches('"').parse::<f64>().ok()?.clamp(0.0, 3600.0)).ok()
    });
    wait.unwrap_or_default()
}

/// Accepts the key bare, or in quotes as a structured field.
pub(super) fn idempotency_key(headers: &HeaderMap) -> Result<Option<String>> {
    let mut given = headers.get_all("idempotency-key");
    let Some(value) = given.next() else { return Ok(None) };
    let text = str::from_utf8(value.as_bytes()).ok().filter(|_| given.all(|other| other == value));
    let text = text.ok_or_else(|| Error::new(ErrorCode::InvalidRequest, "Send one Idempotency-Key, in UTF-8."))?.trim();
    let quoted = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    Ok(Some(quoted.map_or_else(|| text.to_owned(), |inner| inner.replace("\\\"", "\"").replace(r"\\", r"\"))))
}

/// The number of chunks that the client has already.
pub(super) fn last_event_id(headers: &HeaderMap) -> Result<usize> {
    let Some(value) = headers.get("last-event-id").filter(|value| !value.is_empty()) else { return Ok(0) };
    let id = value.to_str().ok().and_then(|text| text.trim().parse().ok());
    id.ok_or_else(|| Error::new(ErrorCode::InvalidRequest, "Last-Event-ID must be the id of a chunk, such as 12."))
}
