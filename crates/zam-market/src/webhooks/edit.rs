//! Applies an owner's changes to an endpoint.

use http::HeaderName;
use secrecy::ExposeSecret;
use url::Url;
use zam_core::{EventTypes, Timestamp, WalletId, WebhookId, WebhookScheme, limits};
use zam_store::WebhookRow;
use zam_verify::webhook::{DEFAULT_SIGNATURE_HEADER, ID_HEADER, STANDARD_SIGNATURE_HEADER, TIMESTAMP_HEADER};
use zam_wire::{Patch, WebhookInput};

use super::basic_auth::take_credentials;
use crate::auth::Key;
use crate::vault::Vault;
use crate::{Error, Market, Result};

const DEFAULT_EVENT_HEADER: &str = "X-ZAM-Event";

impl Market {
    /// Refuses a URL that cannot be called. Each attempt checks again.
    pub(super) async fn with_vetted_url(&self, key: &Key, mut input: WebhookInput) -> Result<WebhookInput> {
        let Some(given) = std::mem::take(&mut input.url).change() else { return Ok(input) };
        let url = given.and_then(|text| Url::parse(&text).ok()).filter(|url| url.as_str().len() <= limits::URL_BYTES);
        let url = url.ok_or_else(|| Error::invalid("/url", "expected an absolute HTTPS URL of at most 2,048 bytes"))?;
        let _reserved = self.seller_requests.reserve(key.wallet_id(), 0)?;
        let mut called = url.clone();
        take_credentials(&mut called);
        self.outbound.vet(&called).await.map_err(|failure| Error::invalid("/url", failure.to_string()))?;
        Ok(WebhookInput { url: Patch::Set(url.into()), ..input })
    }
}

/// An endpoint with the default settings, and no URL or secret yet.
pub(super) fn blank(wallet_id: WalletId, now: Timestamp) -> WebhookRow {
    WebhookRow {
        id: WebhookId::generate(),
        wallet_id,
        events: EventTypes::all(),
        past_events: EventTypes::default(),
        enabled: true,
        scheme: WebhookScheme::Standard,
        signature_header: DEFAULT_SIGNATURE_HEADER.to_owned(),
        event_header: DEFAULT_EVENT_HEADER.to_owned(),
        sealed_url: Vec::new(),
        sealed_secret: Vec::new(),
        sealed_old_secret: None,
        overlap_ends_at: None,
        failing_since: None,
        disabled_reason: None,
        created_at: now,
        updated_at: now,
    }
}

pub(super) fn apply(row: &mut WebhookRow, input: WebhookInput, vault: &Vault, now: Timestamp) -> Result<()> {
    let default = blank(row.wallet_id, now);
    if let Patch::Set(url) = input.url
        && (row.sealed_url.is_empty() || vault.open(row.id.0, &row.sealed_url)?.expose_secret() != url)
    {
        // The old URL's failures do not count against the new one.
        (row.sealed_url, row.failing_since) = (vault.seal(row.id.0, &url)?, None);
    }
    if let Some(events) = input.events.change() {
        row.events = events.map_or(default.events, EventTypes::from_iter);
    }
    if row.events == EventTypes::default() {
        return Err(Error::invalid("/events", "name at least one event"));
    }
    if let Some(scheme) = input.scheme.change() {
        row.scheme = scheme.unwrap_or(default.scheme);
    }
    if let Some(name) = input.signature_header.change() {
        row.signature_header = header_name("/signatureHeader", name.unwrap_or(default.signature_header))?;
    }
    if let Some(name) = input.event_header.change() {
        row.event_header = header_name("/eventHeader", name.unwrap_or(default.event_header))?;
    }
    let standard = [ID_HEADER, TIMESTAMP_HEADER, STANDARD_SIGNATURE_HEADER];
    if standard
        .into_iter()
        .chain([row.signature_header.as_str()])
        .any(|taken| taken.eq_ignore_ascii_case(&row.event_header))
    {
        return Err(Error::invalid("/eventHeader", "the signature uses this header; choose another"));
    }
    if let Some(enabled) =
        input.enabled.change().map(|given| given.unwrap_or(true)).filter(|enabled| *enabled != row.enabled)
    {
        (row.enabled, row.disabled_reason, row.failing_since) = (enabled, None, None);
    }
    row.past_events = row.past_events.iter().chain(row.events.iter()).collect();
    row.updated_at = now;
    Ok(())
}

fn header_name(path: &str, given: String) -> Result<String> {
    let name = HeaderName::try_from(given.trim()).ok().filter(|name| name.as_str().len() <= limits::LABEL_CHARS);
    match name.map(|name| zam_core::headers::is_framing(name.as_str())) {
        Some(false) => Ok(given.trim().to_owned()),
        Some(true) => Err(Error::invalid(path, "the marketplace sets this header itself")),
        None => Err(Error::invalid(path, "expected a header's name of at most 64 characters")),
    }
}
