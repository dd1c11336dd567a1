//! What a seller sends to create or change a provider or listing.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{BodyEncoding, DeliveryMode, Method, ProviderState};

use super::mapping::{FormField, Parameter};
use crate::{Metering, Patch, Poll, PriceInput, RawJson};

/// The fields of a provider or listing. Creation needs `title`, and a provider `runContract`. In a change an absent
/// field stays, `null` clears, and `runContract` merges field by field.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, rename_all = "camelCase")]
#[schema(examples(json!({
    "title": "Weather",
    "description": "The forecast for a city.",
    "category": "data",
    "tags": ["weather"],
    "price": {"currency": "USD", "amountCents": 1, "unit": "call"},
    "runContract": {
        "method": "POST",
        "endpointPath": "https://weather.example/run",
        "inputSchema": {"type": "object", "properties": {"city": {"type": "string"}}, "required": ["city"]},
        "requestExampleJson": "{\"city\":\"Lisbon\"}"
    }
})))]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct ProviderInput {
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>, max_length = 200)]
    pub title: Patch<String>,
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>, max_length = 20000)]
    pub description: Patch<String>,
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>, max_length = 64)]
    pub category: Patch<String>,
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Vec<String>>, max_items = 32)]
    pub tags: Patch<Vec<String>>,
    /// Up to 20 things that a buyer might ask for, each of up to 300 characters. Search goes by them too.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Vec<String>>, example = json!(["Will it rain in Lisbon tomorrow?"]))]
    pub example_queries: Patch<Vec<String>>,
    /// No price means free.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<PriceInput>)]
    pub price: Patch<PriceInput>,
    /// Charges by use. `price` is then the most that a call costs, and is what is held.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Metering>)]
    pub metering: Patch<Metering>,
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<InvocationLimit>)]
    pub invocation_limit: Patch<InvocationLimit>,
    /// The same, but for each buyer.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<InvocationLimit>)]
    pub buyer_limit: Patch<InvocationLimit>,
    /// Fails an order, free of charge, whose reply breaks `outputSchema`.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<bool>)]
    pub strict_output: Patch<bool>,
    /// Sent with every call to the endpoint's origin, and cleared when that changes. Never shown again.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<UpstreamHeaders>)]
    pub upstream_headers: Patch<UpstreamHeaders>,
    /// Added to the query of every call, and cleared when the endpoint's origin changes. Never shown again.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<UpstreamQuery>)]
    pub upstream_query: Patch<UpstreamQuery>,
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<RunContractInput>)]
    pub run_contract: Patch<RunContractInput>,
    /// Passing the first review leaves it `paused`, so that the signing secret can be deployed first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_paused: Option<bool>,
    /// In a change to a provider: the state to move to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub provider_state: Option<ProviderState>,
    /// For a listing: the state to start in (`draft` by default, or `published`) or to move to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listing_state: Option<ProviderState>,
    /// It sets nothing. It is kept so that a new record which has it in place of `price` is refused, not made free.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(ignore)]
    pub price_millicents: Option<RawJson>,
}

/// How to call a seller. A new one needs `method` and `endpointPath`.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct RunContractInput {
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Method>)]
    pub method: Patch<Method>,
    /// An absolute HTTPS URL. Buyers never see it. `{name}` in its path is filled from the input's property of that name.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub endpoint_path: Patch<String>,
    /// A JSON Schema of at most 256 KiB that every order's input must fit.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<RawJson>)]
    pub input_schema: Patch<RawJson>,
    /// A JSON Schema of at most 256 KiB that replies are checked against.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<RawJson>)]
    pub output_schema: Patch<RawJson>,
    /// A string that holds JSON, or plain JSON.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<RawJson>)]
    pub request_example_json: Patch<RawJson>,
    /// A string that holds JSON, or plain JSON.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<RawJson>)]
    pub response_example_json: Patch<RawJson>,
    /// An absolute HTTPS URL that answers GET with 2xx while the service works.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub health_endpoint: Patch<String>,
    /// The properties that go in the path, the query and headers. Without it, a GET has all its input in the query.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Vec<Parameter>>, max_items = 500)]
    pub parameters: Patch<Vec<Parameter>>,
    /// The property that holds the body. By default the body is the input less its parameters.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub body_from: Patch<String>,
    /// By default `json`. A file is `{"filename", "contentType", "base64"}`.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<BodyEncoding>)]
    pub body_encoding: Patch<BodyEncoding>,
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Vec<FormField>>, max_items = 500)]
    pub form_fields: Patch<Vec<FormField>>,
    /// An object whose properties are set in the body, in place of the buyer's.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<RawJson>)]
    pub fixed_input: Patch<RawJson>,
    /// The body's media type, if it is not the usual one for its encoding.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub content_type: Patch<String>,
    /// The endpoint is an MCP server (Streamable HTTP), and the input is this tool's arguments.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub mcp_tool: Patch<String>,
    /// Paths of other operations, such as `/users/me`, that no input may spell. `{name}` stands for any text.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Vec<String>>, max_items = 500)]
    pub reserved_paths: Patch<Vec<String>>,
    /// By default `reply`.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<DeliveryMode>)]
    pub delivery: Patch<DeliveryMode>,
    /// At most 600, or 86,400 for `deferred`. By default the market's own for a reply, 600 for a stream, and 3,600 for `deferred`.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 86400)]
    pub timeout_seconds: Patch<u32>,
    /// For `deferred`: fetches the result from the `Location` of the seller's 202.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Poll>)]
    pub poll: Patch<Poll>,
    /// For `deferred`: lets the buyer cancel a running order, free of charge.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<bool>)]
    pub cancellable: Patch<bool>,
    /// Replaces the limit of 8 MiB. A larger result goes only to an order with `acceptLargeResult`.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<u64>, minimum = 1)]
    pub max_result_bytes: Patch<u64>,
}

/// The most orders that a listing takes, from all buyers together, in each fixed UTC window.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct InvocationLimit {
    #[schema(example = 1000, minimum = 1, maximum = 4294967295_u32, format = Int64)]
    pub calls: u32,
    #[schema(example = 3600, minimum = 1, maximum = 4294967295_u32, format = Int64)]
    pub period_seconds: u32,
}

/// Header values by name, such as `{"Authorization": "Bearer …"}`.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
pub struct UpstreamHeaders(pub BTreeMap<String, String>);

/// Shows the names alone, since the values are credentials.
impl fmt::Debug for UpstreamHeaders {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}

/// Query values by name, such as `{"api_key": "…"}`.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
pub struct UpstreamQuery(pub BTreeMap<String, String>);

/// Shows the names alone, since the values are credentials.
impl fmt::Debug for UpstreamQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}
