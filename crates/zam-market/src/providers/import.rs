//! Makes a listing from the document that a service serves at `/contract`.

use std::time::Duration;

use http::header::{ACCEPT, LOCATION};
use http::{HeaderMap, HeaderValue, Method};
use url::Url;
use zam_core::{ProviderState, limits, text};
use zam_outbound::{Failure, Reply, Request};
use zam_wire::contract_document::{self, ContractDocument};
use zam_wire::{Detail, ErrorCode, Import, Listing, Patch, Preview, lenient};

use super::Record;
use crate::auth::Key;
use crate::needs::{AnyCreate, ListingCreate};
use crate::upstream::while_waking;
use crate::{Error, Market, Permit, Result};

/// A host that sleeps between requests can take this long to wake.
pub(crate) const FETCH_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_WARNINGS: usize = 50;

impl Market {
    pub async fn preview_import(&self, permit: &Permit<AnyCreate>, import: Import) -> Result<Preview> {
        Ok(self.read_service(&permit.key, import).await?.0)
    }

    pub async fn import(&self, permit: &Permit<ListingCreate>, import: Import) -> Result<Listing> {
        let (Preview { provider, warnings }, record) = self.read_service(&permit.key, import).await?;
        let listing =
            self.store_listing(&permit.key, record, provider.listing_state.unwrap_or(ProviderState::Published)).await?;
        Ok(Listing { warnings: Some(warnings), ..listing })
    }

    async fn read_service(&self, key: &Key, import: Import) -> Result<(Preview, Record)> {
        let (base, document_url) = locate("/serviceUrl", &import.service_url)?;
        let _reserved = self.seller_requests.reserve(key.wallet_id(), 0)?;
        let body = self.fetch(document_url).await?;
        let not_json = |detail| {
            Error::with_details(ErrorCode::InvalidJson, "The service's /contract cannot be read", vec![detail])
        };
        if body.trim_ascii().is_empty() {
            return Err(not_json(Detail { path: String::new(), message: "it is empty".to_owned() }));
        }
        lenient::json_text(&body).map_err(not_json)?;
        let ContractDocument { record: mut provider, wrapper, ignored } =
            ContractDocument::read(&body).map_err(|detail| invalid_contract("", detail.into()))?;
        let is_draft = [provider.provider_state.take(), provider.listing_state].contains(&Some(ProviderState::Draft));
        provider.listing_state = Some(if is_draft { ProviderState::Draft } else { ProviderState::Published });
        contract_document::resolve_urls(&mut provider, &base);
        provider.start_paused = import.start_paused.or(provider.start_paused);
        let record =
            self.drafted(key, provider.clone()).await.and_then(|record| record.ensure_contract().map(|()| record));
        let unknown =
            ignored.iter().take(MAX_WARNINGS).map(|path| format!("{path} is not a known field, and was ignored."));
        let mut warnings: Vec<_> = unknown.collect();
        if matches!(provider.upstream_headers, Patch::Set(_)) || matches!(provider.upstream_query, Patch::Set(_)) {
            warnings
                .push("Anyone can read /contract, so its upstreamHeaders and upstreamQuery are no secret.".to_owned());
        }
        Ok((Preview { provider, warnings }, record.map_err(|error| invalid_contract(wrapper, error))?))
    }

    async fn fetch(&self, url: Url) -> Result<bytes::Bytes> {
        let headers = HeaderMap::from_iter([(ACCEPT, HeaderValue::from_static("application/json"))]);
        let request = || Request {
            max_reply_bytes: limits::REQUEST_BYTES,
            ..Request::new(Method::GET, url.clone(), headers.clone(), FETCH_TIMEOUT)
        };
        let reply = while_waking(|| self.outbound.send(request()), |outcome| outcome.as_ref().ok()).await.map_err(
            |failure| match failure {
                Failure::TooLarge => {
                    Error::new(ErrorCode::InvalidContract, "The service's /contract is larger than 1 MiB.")
                }
                _ => Error::new(ErrorCode::Network, format!("The service's /contract cannot be fetched: {failure}.")),
            },
        )?;
        ensure_success(&reply, "The service's /contract").map(|()| reply.body)
    }
}

pub(crate) fn ensure_success(reply: &Reply, subject: &str) -> Result<()> {
    if reply.status.is_success() {
        return Ok(());
    }
    // The target's query is left out, since it may repeat a credential.
    let target = reply.headers.get(LOCATION).map(|target| String::from_utf8_lossy(target.as_bytes()));
    let target = target.as_ref().and_then(|target| target.split('?').next()).map(|target| text::excerpt(target, 500));
    let redirect = target.map(|target| format!(" It redirects to {target}, and no redirect is followed."));
    let message = format!("{subject} answered {}.{}", reply.status.as_u16(), redirect.unwrap_or_default());
    Err(Error::new(ErrorCode::NonOkStatus, message))
}

/// The service's base, which ends in a slash, and the URL of its `/contract`. `path` names the field that has `given`.
pub(crate) fn locate(path: &str, given: &str) -> Result<(Url, Url)> {
    let base = contract_document::base_url(given).filter(|url| url.as_str().len() <= limits::URL_BYTES);
    let base = base.ok_or_else(|| Error::invalid(path, "expected a URL, such as https://example.com"))?;
    let mut document = base.clone();
    document.set_path(&format!("{}contract", base.path()));
    Ok((base, document))
}

/// Reports a fault as one in the fetched document, and not in the caller's request.
fn invalid_contract(wrapper: &str, error: Error) -> Error {
    if error.code != ErrorCode::InvalidRequest {
        return error;
    }
    let details =
        error.details.into_iter().map(|detail| Detail { path: format!("{wrapper}{}", detail.path), ..detail });
    Error::with_details(ErrorCode::InvalidContract, "The service's /contract is invalid", details.collect())
}
