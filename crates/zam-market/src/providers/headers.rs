//! A seller's own headers for its endpoint. They are credentials, so no message repeats a value.

use http::{HeaderMap, HeaderName, HeaderValue};
use zam_core::json::pointer_to;
use zam_core::{ProviderId, limits, text};
use zam_wire::UpstreamHeaders;

use crate::vault::Vault;
use crate::{Error, Result};

const PATH: &str = "/upstreamHeaders";

/// Checks and seals them. An empty set is stored as none.
pub(super) fn seal(headers: UpstreamHeaders, vault: &Vault, owner: ProviderId) -> Result<Option<Vec<u8>>> {
    let trimmed = headers.0.iter().map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    let headers = UpstreamHeaders(trimmed.collect());
    let bytes: usize = headers.0.iter().map(|(name, value)| name.len() + value.len()).sum();
    if headers.0.len() > limits::UPSTREAM_HEADERS || bytes > limits::UPSTREAM_HEADER_BYTES {
        let (count, kib) = (limits::UPSTREAM_HEADERS, limits::UPSTREAM_HEADER_BYTES >> 10);
        return Err(Error::invalid(PATH, format!("give at most {count} headers, of {kib} KiB together")));
    }
    if header_map(&headers)?.is_empty() {
        return Ok(None);
    }
    vault.seal(owner.0, &serde_json::to_string(&headers)?).map(Some)
}

pub(crate) fn header_map(headers: &UpstreamHeaders) -> Result<HeaderMap> {
    let mut map = HeaderMap::new();
    for (name, value) in &headers.0 {
        let refused = |why: &str| Error::invalid(&pointer_to(PATH, &text::excerpt(name, 100)), why);
        let name = HeaderName::try_from(name).map_err(|_| refused("this is not a header's name"))?;
        if zam_outbound::is_framing_header(&name) || name.as_str().starts_with("x-zam-") {
            return Err(refused("the marketplace sets this header itself"));
        }
        let mut value =
            HeaderValue::try_from(value).map_err(|_| refused("remove the control characters from this value"))?;
        value.set_sensitive(true);
        if map.insert(name, value).is_some() {
            return Err(refused("this header is given twice"));
        }
    }
    Ok(map)
}
