//! Gets a source's document, and turns it into operations off the request threads.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use url::Url;
use zam_core::{SourceId, SourceKind, limits, path_template};
use zam_import::{Api, Context, Operation};
use zam_wire::contract_document::{self, ContractDocument};
use zam_wire::{Detail, ErrorCode, Patch, ProviderInput, RawJson};

use super::definition::{Definition, origin_of};
use super::fetch::too_large;
use crate::limits::Reservation;
use crate::{Error, Market, Result};

const PARSER_WAIT: Duration = Duration::from_secs(30);

/// Where a document comes from.
pub(super) enum DocumentFrom {
    Request(RawJson),
    /// The source's URL if it has one, and else the database.
    Latest,
    Database,
}

pub(super) struct Document {
    pub bytes: Arc<Vec<u8>>,
    pub api: Api,
    _memory: Reservation,
}

impl Market {
    /// It is stored sealed, since a document may repeat a credential.
    pub(super) async fn stored_document(&self, id: SourceId) -> Result<Vec<u8>> {
        let vault = Arc::clone(&self.vault);
        self.store
            .read(move |db| vault.open_bytes(id.0, &db.source_document(id)?.ok_or_else(|| Error::not_found("source"))?))
            .await
    }

    /// Also gives the source its title, and binds new credentials to the origin that most operations have.
    pub(super) async fn read_document(&self, source: &mut Definition, from: DocumentFrom) -> Result<Document> {
        let (id, mut memory) = (source.row.id, self.imports.memory.reserve(source.row.wallet_id, 0)?);
        let bytes = Arc::new(match (from, source.url()) {
            (DocumentFrom::Latest, Some(url)) => self.fetch_document(source, &url, &mut memory).await?,
            (from, _) => {
                let bytes = match from {
                    DocumentFrom::Request(given) => {
                        given.as_string().unwrap_or_else(|| given.as_str().to_owned()).into_bytes()
                    }
                    _ => self.stored_document(id).await?,
                };
                if bytes.len() > limits::DOCUMENT_BYTES {
                    return Err(too_large());
                }
                memory.grow(bytes.len()).map(|()| bytes)?
            }
        });
        let turn = tokio::time::timeout(PARSER_WAIT, Arc::clone(&self.imports.parser).acquire_owned()).await;
        let turn = turn.map_err(|_| Error::overloaded("imports under way"))?.map_err(Error::internal)?;
        let (definition, text) = (source.clone(), Arc::clone(&bytes));
        let parsing = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            let api = parse(&definition, &text)?;
            let listings =
                api.operations.iter().filter_map(|operation| serde_json::to_vec(operation.listing.as_ref().ok()?).ok());
            Ok::<_, Error>((listings.map(|json| json.len()).sum(), api))
        });
        let (listing_bytes, api) = parsing.await.map_err(Error::internal)??;
        memory.grow(listing_bytes)?;
        if api.operations.is_empty() {
            return Err(Error::new(
                ErrorCode::InvalidContract,
                "The document has no operations, so nothing was changed.",
            ));
        }
        source.row.title.clone_from(&api.title);
        if source.secrets.origin.is_none() && !source.secrets.credentials.is_empty() {
            source.secrets.origin = commonest_origin(&api.operations);
        }
        Ok(Document { bytes, api, _memory: memory })
    }
}

fn commonest_origin(operations: &[Operation]) -> Option<String> {
    let (origins, mut counts) =
        (operations.iter().filter_map(|one| one.server.as_ref()).map(origin_of), HashMap::new());
    origins.clone().for_each(|origin| *counts.entry(origin).or_insert(0) += 1);
    origins.rev().max_by_key(|origin| counts.get(origin).copied())
}

fn parse(source: &Definition, bytes: &[u8]) -> Result<Api> {
    let address = source.settings.server_url().or(source.url());
    let no_address = || Error::invalid("/serverUrl", "a document of this kind needs the service's URL");
    let parsed = match source.row.kind {
        SourceKind::Mcp => zam_import::read_tools(bytes, &address.ok_or_else(no_address)?),
        SourceKind::Contract => read_contract(bytes, address),
        _ => {
            let credentials = &source.secrets.credentials;
            let context = Context {
                document_url: source.url(),
                server_url: source.settings.server_url(),
                header_names: credentials.headers.0.keys().cloned().collect(),
                query_names: credentials.query.0.keys().cloned().collect(),
            };
            zam_import::read_openapi(bytes, &context)
        }
    };
    parsed
        .map_err(|detail| Error::with_details(ErrorCode::InvalidContract, "The document cannot be read", vec![detail]))
}

/// A `/contract` has one operation, which is named by its method and path.
fn read_contract(bytes: &[u8], address: Option<Url>) -> Result<Api, Detail> {
    let ContractDocument { mut record, wrapper, ignored } = ContractDocument::read(bytes)?;
    if let Some(base) = address.and_then(|url| contract_document::base_url(url.as_str())) {
        contract_document::resolve_urls(&mut record, &base);
    }
    let route = record.run_contract.clone().change().flatten().and_then(|contract| {
        let (method, endpoint) = (contract.method.change()??, contract.endpoint_path.change()??);
        let url = Url::parse(&endpoint).ok()?;
        Some((format!("{method} {}", path_template::restore_variables(url.path(), &endpoint)), url))
    });
    let message = "expected a method and an endpointPath; a relative one needs serverUrl".to_owned();
    let (id, server) = route.ok_or(Detail { path: format!("{wrapper}/runContract"), message })?;
    let title =
        zam_core::text::excerpt(&record.title.clone().change().flatten().unwrap_or_default(), limits::TITLE_CHARS);
    let listing = ProviderInput {
        upstream_headers: Patch::Keep,
        upstream_query: Patch::Keep,
        provider_state: None,
        listing_state: None,
        ..record
    };
    let warnings =
        ignored.iter().take(10).map(|path| format!("{path} is not a known field, and was ignored.")).collect();
    let id = zam_core::text::excerpt(&id, limits::NAME_CHARS);
    Ok(Api {
        title,
        operations: vec![Operation { id, server: Some(server), listing: Ok(listing), warnings }],
        warnings: Vec::new(),
    })
}
