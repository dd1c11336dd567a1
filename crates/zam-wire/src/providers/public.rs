//! What anyone may read about a published listing. No type here can hold a seller's URL or header.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{
    CatalogMode, DeliveryMode, DepositMethod, HealthStatus, Method, Millicents, PayoutMethod, ProviderId, ReviewMode,
    SignupMode, Sort, Timestamp, Zid,
};

use crate::{InvocationLimit, Metering, Price, RawJson};

/// A service that can be bought.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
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
    #[serde(default)]
    #[schema(example = json!(["Will it rain in Lisbon tomorrow?"]))]
    pub example_queries: Vec<String>,
    pub price: Price,
    pub price_millicents: Millicents,
    /// With it, the price is the most that a call costs.
    pub metering: Option<Metering>,
    /// Whether a reply that breaks the output schema fails the order, free of charge.
    pub strict_output: bool,
    #[schema(example = "zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41")]
    pub seller_address: String,
    #[serde(default)]
    pub seller: Seller,
    /// Whether the seller has proved that it controls the origin that is called.
    #[serde(default)]
    pub origin_verified: bool,
    /// The most orders that one buyer may place in each period.
    pub buyer_limit: Option<InvocationLimit>,
    pub health: Health,
    pub stats: Stats,
    /// In a list, null without `includeRunContract`.
    pub run_contract: Option<PublicRunContract>,
}

/// Who sells a listing.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Seller {
    #[schema(example = "zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41")]
    pub address: String,
    /// The seller's own choice, which nobody has checked.
    #[schema(example = "Weather Ltd")]
    pub display_name: Option<String>,
    /// An origin that the seller has proved to control.
    #[schema(example = "https://weather.example")]
    pub website: Option<String>,
}

/// What a listing takes and gives.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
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
    #[schema(example = json!(null))]
    pub delivery: Option<DeliveryMode>,
    #[schema(example = json!(null))]
    pub timeout_seconds: Option<u32>,
    #[schema(example = json!(null))]
    pub cancellable: Option<bool>,
    #[schema(example = json!(null))]
    pub max_result_bytes: Option<u64>,
}

/// Whether a listing's service answers its probes. It informs, and blocks no order.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Health {
    pub status: HealthStatus,
    pub checked_at: Option<Timestamp>,
}

/// Which listings to find.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct MarketQuery {
    /// What you need, in words or as a question, or a title or a ZID. No character is syntax.
    pub query: Option<String>,
    pub category: Option<String>,
    pub tag: Option<String>,
    /// A seller's address.
    pub seller: Option<String>,
    pub health: Option<HealthStatus>,
    pub max_price_millicents: Option<Millicents>,
    pub sort: Option<Sort>,
    /// Whether to send each listing's schemas and examples.
    pub include_run_contract: Option<bool>,
}

/// How a listing's calls went in the last seven days. Its seller's own orders do not count.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Stats {
    /// Orders whose call to the seller came to an end.
    #[schema(example = 1200)]
    pub orders: i64,
    /// The different wallets that paid for one.
    #[serde(default)]
    #[schema(example = 85)]
    pub buyers: i64,
    /// The orders that the seller answered with a 4xx.
    #[serde(default)]
    #[schema(example = 14)]
    pub refused: i64,
    /// The share of the other orders that completed, from 0 to 1. One buyer weighs as much as ten orders at most.
    #[schema(example = 0.995)]
    pub success_rate: Option<f64>,
    /// The seller's median time for a completed order, to within 3%.
    #[schema(example = 42)]
    pub median_ms: Option<i64>,
    /// The median charge of its metered orders, to three digits.
    pub median_charge_millicents: Option<Millicents>,
}

/// A listing's calls and health probes in one hour.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Hour {
    /// When it began.
    pub hour: Timestamp,
    pub orders: i64,
    /// The orders that the seller answered with a 4xx.
    #[serde(default)]
    pub refused: i64,
    /// Of the other orders, each with the same weight.
    pub success_rate: Option<f64>,
    pub median_ms: Option<i64>,
    pub probes: i64,
    pub probes_passed: i64,
}

/// A category that has published listings.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Category {
    #[schema(example = "data")]
    pub name: String,
    #[schema(example = 12)]
    pub listing_count: i64,
}

/// What the operator tells about this marketplace.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct MarketInfo {
    #[schema(example = "zam")]
    pub name: String,
    #[schema(example = "USD")]
    pub currency: String,
    /// The marketplace's share of each sale, in hundredths of a percent.
    #[schema(example = 250)]
    pub fee_bps: u16,
    pub deposit_url: Option<String>,
    pub contact: Option<String>,
    /// Whether relevance also goes by meaning. Queries are then sent to the operator's embeddings service.
    #[serde(default)]
    pub search_by_meaning: bool,
    pub signup: Option<SignupMode>,
    pub catalog: Option<CatalogMode>,
    pub review: Option<ReviewMode>,
    /// Whether a seller must prove an origin before listing it.
    #[serde(default)]
    pub require_origin_proof: bool,
    /// How long after an order's end its bodies are erased. Null if they are kept.
    #[schema(example = 30)]
    pub retention_days: Option<f64>,
    /// The most that a wallet's orders may keep. Null without a limit.
    pub wallet_storage_bytes: Option<i64>,
    /// How long after its end a paid order can be disputed.
    #[serde(default)]
    #[schema(example = 7)]
    pub dispute_days: f64,
    /// How a wallet's owner can add money without the operator.
    #[serde(default)]
    pub deposit_methods: Vec<DepositMethod>,
    pub payouts: Option<PayoutMethod>,
    /// How old earnings must be before they are payable.
    #[serde(default)]
    #[schema(example = 7)]
    pub payout_hold_days: f64,
}
