//! A seller's tools: import, the test call, and sales.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{FailureCode, Millicents, OrderState, ResultEncoding};

use crate::{Detail, Order, ProviderInput, RawJson, Usage};

/// A service that describes itself at `/contract`.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Import {
    /// The service's base URL, with or without `/contract`.
    #[schema(example = "https://weather.example")]
    pub service_url: String,
    /// Passing review leaves the listing `paused`, so that the signing secret can be deployed first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_paused: Option<bool>,
}

impl Import {
    pub fn new(service_url: impl Into<String>) -> Self {
        Self { service_url: service_url.into(), start_paused: None }
    }
}

/// What an import would store.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Preview {
    /// Can be posted as it is, as a provider or as a listing.
    pub provider: ProviderInput,
    #[schema(example = json!([]))]
    pub warnings: Vec<String>,
}

/// The input of a test call.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewTestCall {
    /// By default the contract's request example, or else `{}`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_body: Option<RawJson>,
}

/// How a test call went.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct TestCall {
    /// Whether an order would have completed.
    #[schema(example = true)]
    pub ok: bool,
    /// False until the provider has a signing secret.
    pub signed: bool,
    #[schema(example = 200)]
    pub status: Option<i32>,
    #[schema(example = "application/json")]
    pub content_type: Option<String>,
    #[schema(example = 42)]
    pub duration_ms: u32,
    /// The result that a buyer would get, or the start of an error reply.
    pub body: Option<RawJson>,
    pub result_encoding: Option<ResultEncoding>,
    pub output_valid: Option<bool>,
    /// How the reply breaks the output schema.
    pub findings: Vec<Detail>,
    /// For a metered listing: what the meters read, and what a buyer would pay.
    pub usage: Option<Usage>,
    pub charge_millicents: Option<Millicents>,
    #[serde(default)]
    #[schema(example = json!([]))]
    pub warnings: Vec<String>,
    pub error_code: Option<FailureCode>,
    #[schema(example = json!(null))]
    pub failure_detail: Option<String>,
}

/// An order as its seller reads it. `result` is there even when it was withheld from the buyer.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", try_from = "RawJson")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Sale {
    #[serde(flatten)]
    pub order: Order,
    /// What the marketplace takes if the order completes. For a metered order it follows the charge.
    pub fee_millicents: Millicents,
    /// The full cause of a failure.
    #[schema(example = json!(null))]
    pub failure_detail: Option<String>,
}

/// Reads the text twice, since `serde(flatten)` cannot keep the bodies byte for byte.
impl TryFrom<RawJson> for Sale {
    type Error = serde_json::Error;

    fn try_from(json: RawJson) -> serde_json::Result<Self> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Own {
            fee_millicents: Millicents,
            failure_detail: Option<String>,
        }
        let Own { fee_millicents, failure_detail } = serde_json::from_str(json.as_str())?;
        Ok(Self { order: serde_json::from_str(json.as_str())?, fee_millicents, failure_detail })
    }
}

/// Which sales to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct SaleQuery {
    pub order_state: Option<OrderState>,
}
