//! Orders whose result comes later.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{FailureCode, OrderId, OrderState};

use crate::RawJson;

/// How to read the replies from the `Location` of a seller's 202. Without `statusFrom`, the first 2xx other than 202 is
/// the result.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Poll {
    /// A JSON Pointer to the job's status.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(example = "/status")]
    pub status_from: Option<String>,
    /// The statuses with which the reply is the result.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(example = json!(["succeeded"]))]
    pub done: Vec<RawJson>,
    /// The statuses that fail the order, free of charge.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(example = json!(["error"]))]
    pub failed: Vec<RawJson>,
}

/// How far the seller says that a deferred order is.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Progress {
    #[schema(example = 0.5, minimum = 0, maximum = 1)]
    pub fraction: Option<f64>,
    /// Its first 500 characters are kept.
    #[schema(example = "Rendering")]
    pub message: Option<String>,
}

/// Why a seller gives up a deferred order.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct JobFailure {
    /// The buyer reads it as `upstream.body`.
    #[schema(example = "The video has no sound.")]
    pub message: Option<String>,
}

/// Where an order stands after a callback.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct CallbackReply {
    pub order_id: OrderId,
    pub order_state: OrderState,
    pub error_code: Option<FailureCode>,
    #[schema(example = json!(null))]
    pub failure_detail: Option<String>,
}
