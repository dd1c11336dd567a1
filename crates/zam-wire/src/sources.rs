//! Sources: whole services that listings are made from, and kept in step with.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{ProviderId, ProviderState, SourceId, SourceKind, SyncAction, Timestamp, Zid};

use crate::{Patch, Price, PriceInput, ProviderInput, RawJson, UpstreamHeaders, UpstreamQuery};

/// The fields of a source. A new one needs `url` or `document`. In a change an absent field stays, and `null` clears.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, rename_all = "camelCase")]
#[schema(examples(json!({
    "kind": "openapi",
    "url": "https://weather.example/openapi.json",
    "price": {"amountMillicents": 500}
})))]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct SourceInput {
    /// By default `openapi`. It cannot be changed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<SourceKind>,
    /// Where to fetch the OpenAPI document or the `/contract`, or the MCP server's endpoint.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub url: Patch<String>,
    /// The document's text, in JSON or YAML, of at most 16 MiB. Plain JSON works too.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<RawJson>)]
    pub document: Patch<RawJson>,
    /// The API's base URL, in place of the document's servers.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub server_url: Patch<String>,
    /// The ids of the operations to sell, or `["*"]`. All by default, but required with credentials, since every buyer acts
    /// as that one account.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Vec<String>>, min_items = 1, max_items = 5000)]
    pub operations: Patch<Vec<String>>,
    /// For each operation that `prices` does not name.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<PriceInput>)]
    pub price: Patch<PriceInput>,
    /// By operation id.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<BTreeMap<String, PriceInput>>)]
    pub prices: Patch<BTreeMap<String, PriceInput>>,
    /// Sent with every call, to one origin only. Never shown again.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<UpstreamHeaders>)]
    pub upstream_headers: Patch<UpstreamHeaders>,
    /// Added to the query of every call, to one origin only. Never shown again.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<UpstreamQuery>)]
    pub upstream_query: Patch<UpstreamQuery>,
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>, max_length = 64)]
    pub category: Patch<String>,
    /// For every listing, beside those of its operation.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Vec<String>>, max_items = 32)]
    pub tags: Patch<Vec<String>>,
    /// New listings start `paused`, so that the signing secret can be deployed first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_paused: Option<bool>,
}

/// A whole service that listings are made from.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Source {
    pub id: SourceId,
    pub kind: SourceKind,
    /// The service's name in its document.
    #[schema(example = "Weather API")]
    pub title: String,
    /// Null if the document was given as text.
    #[schema(example = "https://weather.example/openapi.json")]
    pub url: Option<String>,
    #[schema(example = json!(null))]
    pub server_url: Option<String>,
    #[schema(example = json!(["*"]))]
    pub operations: Option<Vec<String>>,
    pub price: Option<Price>,
    pub prices: BTreeMap<String, Price>,
    #[schema(example = json!(["Authorization"]))]
    pub upstream_header_names: Vec<String>,
    #[schema(example = json!([]))]
    pub upstream_query_names: Vec<String>,
    /// The only origin that gets the credentials.
    #[schema(example = "https://weather.example")]
    pub credential_origin: Option<String>,
    #[schema(example = "data")]
    pub category: Option<String>,
    #[schema(example = json!(["weather"]))]
    pub tags: Vec<String>,
    pub start_paused: bool,
    pub has_signing_secret: bool,
    /// When the secret of a delayed rotation starts to sign, or started to. Null if the last rotation had no delay.
    pub next_secret_at: Option<Timestamp>,
    /// It rises while an import is under way.
    #[schema(example = 12)]
    pub listing_count: i64,
    /// What a creation, change or sync did. When a source is only read, all are `unchanged`; in a list this is empty.
    pub listings: Vec<SourceListing>,
    /// What a creation, change or sync noticed about the whole document.
    #[schema(example = json!([]))]
    pub warnings: Vec<String>,
    /// When a sync last came to its end. Null if the first one was cut off: sync again.
    pub synced_at: Option<Timestamp>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

/// One operation of a source, and its listing.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct SourceListing {
    #[schema(example = "getForecast")]
    pub operation_id: String,
    pub action: SyncAction,
    /// Null, like the next four, for an operation without a listing.
    pub provider_id: Option<ProviderId>,
    pub listing_id: Option<ProviderId>,
    pub zid: Option<Zid>,
    #[schema(example = "Get the forecast")]
    pub title: Option<String>,
    pub provider_state: Option<ProviderState>,
    /// Why it was skipped or is paused.
    #[schema(example = json!(null))]
    pub reason: Option<String>,
}

/// What a source would sell.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct SourcePreview {
    pub operations: Vec<OperationPreview>,
    #[schema(example = json!([]))]
    pub warnings: Vec<String>,
}

/// The listing that one operation would become.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct OperationPreview {
    /// An operation without an id is named by its method and path, such as `GET /pets/{id}`.
    #[schema(example = "getForecast")]
    pub operation_id: String,
    /// Can be posted as it is to `/v1/providers`. It holds no credentials. Null if the operation is skipped.
    pub provider: Option<ProviderInput>,
    #[schema(example = json!([]))]
    pub warnings: Vec<String>,
    /// Why it cannot be sold.
    #[schema(example = json!(null))]
    pub skip_reason: Option<String>,
}
