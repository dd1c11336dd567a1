//! A seller's own headers and query values for its endpoint. They are secret, so no message repeats a value.

use std::collections::BTreeMap;
use std::time::Duration;

use http::{HeaderMap, HeaderName, HeaderValue, Method};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use url::Url;
use zam_core::json::pointer_to;
use zam_core::{limits, text};
use zam_mapping::with_query;
use zam_outbound::Request;
use zam_store::ProviderRow;
use zam_wire::{Patch, UpstreamHeaders, UpstreamQuery};

use crate::upstream::secrets_in;
use crate::vault::Vault;
use crate::{Error, Result};

const HEADERS_PATH: &str = "/upstreamHeaders";
const QUERY_PATH: &str = "/upstreamQuery";

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Credentials {
    pub headers: UpstreamHeaders,
    pub query: UpstreamQuery,
}

impl Credentials {
    pub fn of(row: &ProviderRow, vault: &Vault) -> Result<Self> {
        let open = |sealed: &Option<Vec<u8>>| -> Result<_> {
            let Some(sealed) = sealed else { return Ok(BTreeMap::new()) };
            Ok(serde_json::from_str(vault.open(row.id.0, sealed)?.expose_secret())?)
        };
        Ok(Self {
            headers: UpstreamHeaders(open(&row.sealed_headers)?),
            query: UpstreamQuery(open(&row.sealed_query)?),
        })
    }

    /// Puts their names and their sealed values in the row.
    pub fn store_in(&self, row: &mut ProviderRow, vault: &Vault) -> Result<()> {
        let sealed = |pairs: &BTreeMap<String, String>| {
            (!pairs.is_empty()).then(|| vault.seal(row.id.0, &serde_json::to_string(pairs)?)).transpose()
        };
        (row.sealed_headers, row.sealed_query) = (sealed(&self.headers.0)?, sealed(&self.query.0)?);
        row.credential_names =
            serde_json::to_string(&[&self.headers.0, &self.query.0].map(|pairs| Vec::from_iter(pairs.keys())))?;
        Ok(())
    }

    pub fn changed(mut self, headers: Patch<UpstreamHeaders>, query: Patch<UpstreamQuery>) -> Result<Self> {
        if let Some(given) = headers.change() {
            self.headers.0 = trimmed(HEADERS_PATH, given.unwrap_or_default().0)?;
            header_map(&self.headers)?;
        }
        if let Some(given) = query.change() {
            self.query.0 = trimmed(QUERY_PATH, given.unwrap_or_default().0)?;
            if !self.query.0.keys().all(|name| text::is_name(name)) {
                return Err(Error::invalid(QUERY_PATH, format!("for each name, {}", text::NAME_RULE)));
            }
        }
        Ok(self)
    }

    pub fn is_empty(&self) -> bool {
        self.headers.0.is_empty() && self.query.0.is_empty()
    }

    /// The parts of the values that seem to be secret.
    pub fn secrets(&self) -> Vec<&str> {
        secrets_in(self.headers.0.iter().chain(&self.query.0))
    }

    /// A request that carries them, and has no body.
    pub fn request(&self, method: Method, url: &Url, timeout: Duration) -> Result<Request> {
        Ok(Request::new(method, with_query(url.clone(), &self.query), header_map(&self.headers)?, timeout))
    }
}

fn trimmed(path: &str, pairs: BTreeMap<String, String>) -> Result<BTreeMap<String, String>> {
    let pairs: BTreeMap<_, _> =
        pairs.iter().map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned())).collect();
    let bytes: usize = pairs.iter().map(|(name, value)| name.len() + value.len()).sum();
    if pairs.len() > limits::UPSTREAM_HEADERS || bytes > limits::UPSTREAM_HEADER_BYTES {
        let (count, kib) = (limits::UPSTREAM_HEADERS, limits::UPSTREAM_HEADER_BYTES >> 10);
        return Err(Error::invalid(path, format!("give at most {count}, of {kib} KiB together")));
    }
    Ok(pairs)
}

pub(crate) fn header_map(headers: &UpstreamHeaders) -> Result<HeaderMap> {
    let mut map = HeaderMap::new();
    for (name, value) in &headers.0 {
        let refused = |why: &str| Error::invalid(&pointer_to(HEADERS_PATH, &text::excerpt(name, 100)), why);
        let name = HeaderName::try_from(name).map_err(|_| refused("this is not a header's name"))?;
        if name == http::header::CONTENT_TYPE {
            return Err(refused("the marketplace sets this header itself, from runContract.contentType"));
        }
        if zam_core::headers::is_framing(name.as_str()) || name.as_str().starts_with("x-zam-") {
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
