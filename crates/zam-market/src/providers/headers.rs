//! A seller's own headers for its endpoint. They are credentials, so no message repeats a value.

use http::{HeaderMap, HeaderName, HeaderValue};
use zam_core::json::pointer_to;
use zam_core::{limits, text};
use zam_store::ProviderRow;
use zam_wire::UpstreamHeaders;

use crate::vault::Vault;
use crate::{Error, Result};

const PATH: &str = "/upstreamHeaders";

/// Checks them, and puts their names and their sealed values in the row.
pub(super) fn set(row: &mut ProviderRow, headers: UpstreamHeaders, vault: &Vault) -> Result<()> {
    let trimmed = headers.0.iter().map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    let headers = UpstreamHeaders(trimmed.collect());
    let bytes: usize = headers.0.iter().map(|(name, value)| name.len() + value.len()).sum();
    if headers.0.len() > limits::UPSTREAM_HEADERS || bytes > limits::UPSTREAM_HEADER_BYTES {
        let (count, kib) = (limits::UPSTREAM_HEADERS, limits::UPSTREAM_HEADER_BYTES >> 10);
        return Err(Error::invalid(PATH, format!("give at most {count} headers, of {kib} KiB together")));
    }
    let any = !header_map(&headers)?.is_empty();
    row.header_names = serde_json::to_string(&headers.0.keys().collect::<Vec<_>>())?;
    row.sealed_headers = any.then(|| vault.seal(row.id.0, &serde_json::to_string(&headers)?)).transpose()?;
    Ok(())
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
