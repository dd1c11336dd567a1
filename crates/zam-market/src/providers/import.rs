//! Makes a listing from the document that a service serves at `/contract`.

use std::time::Duration;

use http::header::{ACCEPT, LOCATION};
use http::{HeaderMap, HeaderValue, Method};
use serde::Deserialize;
use url::Url;
use zam_core::{ProviderState, limits, text};
use zam_outbound::{Failure, Request};
use zam_wire::{Detail, ErrorCode, Import, Listing, Patch, Preview, ProviderInput, RunContractInput, lenient};

use super::Record;
use crate::auth::Key;
use crate::needs::{AnyCreate, ListingCreate};
use crate::{Error, Market, Permit, Result};

const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_WARNINGS: usize = 50;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ContractDocument {
    provider: Option<ProviderInput>,
    listing: Option<ProviderInput>,
    /// The older generation of the document repeats the contract here.
    run_contract: Option<RunContractInput>,
}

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
        let (base, document_url) = locate(&import.service_url)?;
        let _reserved = self.seller_requests.reserve(key.wallet_id(), 0)?;
        let body = self.fetch(document_url).await?;
        let not_json = |detail| {
            Error::with_details(ErrorCode::InvalidJson, "The service's /contract cannot be read", vec![detail])
        };
        if body.trim_ascii().is_empty() {
            return Err(not_json(Detail { path: String::new(), message: "it is empty".to_owned() }));
        }
        lenient::json_text(&body).map_err(not_json)?;
        let read =
            lenient::from_json::<ContractDocument>(&body).map_err(|detail| invalid_contract("", detail.into()))?;
        let (wrapper, mut provider) = unwrap_record(read.value)?;
        resolve_urls(&mut provider, &base);
        provider.start_paused = import.start_paused.or(provider.start_paused);
        let record =
            self.drafted(key, provider.clone()).await.and_then(|record| record.ensure_contract().map(|()| record));
        let unknown =
            read.ignored.iter().take(MAX_WARNINGS).map(|path| format!("{path} is not a known field, and was ignored."));
        let mut warnings: Vec<_> = unknown.collect();
        if matches!(provider.upstream_headers, Patch::Set(_)) {
            warnings.push("Anyone can read /contract, so its upstreamHeaders are no secret.".to_owned());
        }
        Ok((Preview { provider, warnings }, record.map_err(|error| invalid_contract(wrapper, error))?))
    }

    async fn fetch(&self, url: Url) -> Result<bytes::Bytes> {
        let headers = HeaderMap::from_iter([(ACCEPT, HeaderValue::from_static("application/json"))]);
        let request = Request {
            method: Method::GET,
            url,
            headers,
            body: None,
            timeout: TIMEOUT,
            max_reply_bytes: limits::REQUEST_BYTES,
            max_error_bytes: 0,
        };
        let reply = self.outbound.send(request).await.map_err(|failure| match failure {
            Failure::TooLarge => {
                Error::new(ErrorCode::InvalidContract, "The service's /contract is larger than 1 MiB.")
            }
            _ => Error::new(ErrorCode::Network, format!("The service's /contract cannot be fetched: {failure}.")),
        })?;
        if !reply.status.is_success() {
            let target = reply
                .headers
                .get(LOCATION)
                .map(|target| text::excerpt(&String::from_utf8_lossy(target.as_bytes()), 500));
            let redirect = target
                .map(|target| format!(" It redirects to {target}, and no redirect is followed."))
                .unwrap_or_default();
            return Err(Error::new(
                ErrorCode::NonOkStatus,
                format!("The service's /contract answered {}.{redirect}", reply.status.as_u16()),
            ));
        }
        Ok(reply.body)
    }
}

/// The service's base, which ends in a slash, and its document's URL.
fn locate(given: &str) -> Result<(Url, Url)> {
    let given = given.trim();
    let parsed = if given.contains("://") { Url::parse(given) } else { Url::parse(&format!("https://{given}")) };
    let usable = |url: &Url| {
        matches!(url.scheme(), "http" | "https") && url.as_str().len() <= limits::URL_BYTES && !given.starts_with('/')
    };
    let url = parsed
        .ok()
        .filter(usable)
        .ok_or_else(|| Error::invalid("/serviceUrl", "expected a URL, such as https://example.com"))?;
    let path = url.path().trim_end_matches('/');
    let folder = path.strip_suffix("/contract").unwrap_or(path);
    let (mut base, mut document) = (url.clone(), url.clone());
    base.set_path(&format!("{folder}/"));
    document.set_path(&format!("{folder}/contract"));
    Ok((base, document))
}

/// The record with the state that importing gives it, and the JSON Pointer of its wrapper.
fn unwrap_record(document: ContractDocument) -> Result<(&'static str, ProviderInput)> {
    let wrapped =
        document.provider.map(|record| ("/provider", record)).or(document.listing.map(|record| ("/listing", record)));
    let (wrapper, mut record) = wrapped
        .ok_or_else(|| invalid_contract("", Error::invalid("", "wrap the record in `provider` or `listing`")))?;
    if !matches!(record.run_contract, Patch::Set(_)) {
        record.run_contract = document.run_contract.into();
    }
    let is_draft = [record.provider_state.take(), record.listing_state].contains(&Some(ProviderState::Draft));
    record.listing_state = Some(if is_draft { ProviderState::Draft } else { ProviderState::Published });
    Ok((wrapper, record))
}

fn resolve_urls(record: &mut ProviderInput, base: &Url) {
    let Patch::Set(contract) = &mut record.run_contract else { return };
    for field in [&mut contract.endpoint_path, &mut contract.health_endpoint] {
        if let Patch::Set(text) = field
            && let Some(absolute) = base.join(text).ok().filter(|_| !text.trim().is_empty())
        {
            *text = absolute.into();
        }
    }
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
