//! What anyone may read about a published listing. No type here can hold a seller's URL or header.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{HealthStatus, Method, Millicents, ProviderId, Timestamp, Zid};

use crate::{Price, RawJson};

/// A service that can be bought.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct MarketListing {
    pub id: ProviderId,
    pub zid: Zid,
    #[schema(example = "Weather")]
    pub title: String,
    #[schema(example = "The forecast for a city.")]
    pub description: Option<String>,
    #[schema(example = "data")]
    pub category: Option<String>,
    #[schema(example = json!(["weather"]))]
    pub tags: Vec<String>,
    pub price: Price,
    pub price_millicents: Millicents,
    /// Whether a reply that breaks the output schema fails the order, free of charge.
    pub strict_output: bool,
    #[schema(example = "zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41")]
    pub seller_address: String,
    pub health: Health,
    /// In a list, null without `includeRunContract`.
    pub run_contract: Option<PublicRunContract>,
}

/// What a listing takes and gives.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct PublicRunContract {
    pub method: Method,
    #[schema(example = json!({"type": "object", "properties": {"city": {"type": "string"}}}))]
    pub input_schema: Option<RawJson>,
    #[schema(example = json!({"type": "object", "properties": {"celsius": {"type": "number"}}}))]
    pub output_schema: Option<RawJson>,
    #[schema(example = "{\"city\":\"Lisbon\"}")]
    pub request_example_json: Option<String>,
    #[schema(example = "{\"celsius\":21}")]
    pub response_example_json: Option<String>,
}

/// Whether a listing's service answers its probes. It informs, and blocks no order.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Health {
    pub status: HealthStatus,
    pub checked_at: Option<Timestamp>,
}

/// Which listings to find.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
pub struct MarketQuery {
    /// Whether to send each listing's schemas and examples.
    pub include_run_contract: Option<bool>,
}
