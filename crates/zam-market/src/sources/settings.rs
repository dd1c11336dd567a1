//! What a seller has chosen for a source, apart from its secrets.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use url::Url;
use zam_core::json::pointer_to;
use zam_core::{Millicents, limits, text};
use zam_wire::SourceInput;

use crate::providers::{price, read_tags, read_text};
use crate::{Error, Result};

pub(super) const ALL_OPERATIONS: &str = "*";

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    pub server_url: Option<String>,
    pub operations: Option<Vec<String>>,
    pub price: Option<Millicents>,
    pub prices: BTreeMap<String, Millicents>,
    pub category: Option<String>,
    pub tags: Vec<String>,
    pub start_paused: bool,
}

impl Settings {
    pub fn change(&mut self, input: &SourceInput) -> Result<()> {
        if let Some(given) = input.server_url.clone().change() {
            self.server_url = given.map(|text| read_url("/serverUrl", &text)).transpose()?.map(Url::into);
        }
        if let Some(given) = input.operations.clone().change() {
            if given.as_ref().is_some_and(|ids| !(1..=limits::OPERATIONS_PER_SOURCE).contains(&ids.len())) {
                return Err(Error::invalid(
                    "/operations",
                    format!("name 1 to {} operations, or give [\"*\"]", limits::OPERATIONS_PER_SOURCE),
                ));
            }
            self.operations = given.map(|ids| ids.iter().map(|id| id.trim().to_owned()).collect());
        }
        if let Some(given) = input.price.clone().change() {
            self.price = given.map(|given| price::read("/price", given)).transpose()?;
        }
        if let Some(given) = input.prices.clone().change() {
            let read = |(id, given): (String, _)| Ok((id.trim().to_owned(), price::read(&price_path(&id), given)?));
            self.prices = given.into_iter().flatten().map(read).collect::<Result<_>>()?;
        }
        if let Some(given) = input.category.clone().change() {
            self.category = read_text("/category", given, limits::LABEL_CHARS)?;
        }
        if let Some(given) = input.tags.clone().change() {
            self.tags = read_tags(given.unwrap_or_default())?;
        }
        self.start_paused = input.start_paused.unwrap_or(self.start_paused);
        Ok(())
    }

    pub fn chooses(&self, operation_id: &str) -> bool {
        self.operations.as_ref().is_none_or(|ids| ids.iter().any(|id| id == ALL_OPERATIONS || id == operation_id))
    }

    pub fn price_of(&self, operation_id: &str) -> Option<Millicents> {
        self.prices.get(operation_id).copied().or(self.price)
    }

    pub fn server_url(&self) -> Option<Url> {
        self.server_url.as_ref()?.parse().ok()
    }
}

pub(super) fn price_path(operation_id: &str) -> String {
    pointer_to("/prices", &text::excerpt(operation_id, 100))
}

/// A URL without a scheme is taken for HTTPS.
pub(super) fn read_url(path: &str, given: &str) -> Result<Url> {
    let given = given.trim();
    let url = if given.contains("://") { Url::parse(given) } else { Url::parse(&format!("https://{given}")) };
    let is_usable = |url: &Url| {
        matches!(url.scheme(), "http" | "https")
            && url.as_str().len() <= limits::URL_BYTES
            && !given.starts_with('/')
            && !given.contains('{')
    };
    let mut url = url
        .ok()
        .filter(is_usable)
        .ok_or_else(|| Error::invalid(path, "expected a URL, such as https://example.com"))?;
    if !url.username().is_empty() || url.password().is_some() {
        return Err(Error::invalid(path, "put credentials in upstreamHeaders, and not in the URL"));
    }
    url.set_fragment(None);
    Ok(url)
}
