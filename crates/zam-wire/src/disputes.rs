//! A buyer's complaint about a paid order, and its end.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{DisputeStatus, Timestamp};

/// Why a buyer wants its money back.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewDispute {
    /// The seller and the operator see it.
    #[schema(example = "The forecast is for another city.", min_length = 1, max_length = 2000)]
    pub reason: String,
}

impl NewDispute {
    pub fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into() }
    }
}

/// A buyer's dispute of an order.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Dispute {
    pub status: DisputeStatus,
    #[schema(example = "The forecast is for another city.")]
    pub reason: String,
    /// What the operator said in resolving it.
    #[schema(example = json!(null))]
    pub note: Option<String>,
    pub opened_at: Timestamp,
    pub resolved_at: Option<Timestamp>,
}

/// The operator's decision on a dispute.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Resolution {
    /// Whether the buyer gets its money back.
    pub refund: bool,
    /// Both sides see it.
    #[schema(example = "The result does not match the input.", max_length = 2000)]
    pub note: Option<String>,
}

impl Resolution {
    pub fn new(refund: bool) -> Self {
        Self { refund, note: None }
    }
}

/// Which disputes to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct DisputeQuery {
    pub status: Option<DisputeStatus>,
}
