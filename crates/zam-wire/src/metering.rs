//! Prices that follow what a call has used.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::Millicents;

/// The charge is the base plus the meters, rounded up once, and never above the price.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default, rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Metering {
    pub base_millicents: Millicents,
    #[schema(max_items = 16)]
    pub meters: Vec<Meter>,
}

/// One thing that is counted, and its rate.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Meter {
    #[schema(example = "outputTokens")]
    pub name: String,
    /// A JSON Pointer into the reply, or into the last event of a stream that has it. Without it, the units come from the
    /// reply's `X-ZAM-Usage` header. Buyers do not see it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(example = "/usage/completion_tokens")]
    pub from: Option<String>,
    /// What `per` units cost.
    pub amount_millicents: Millicents,
    /// By default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(example = 1000, minimum = 1)]
    pub per: Option<u64>,
    /// Whether a missing reading counts as 0. Otherwise it makes the whole price due.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub optional: Option<bool>,
}

impl Meter {
    pub fn new(name: impl Into<String>, amount: Millicents) -> Self {
        Self { name: name.into(), from: None, amount_millicents: amount, per: None, optional: None }
    }
}

/// The units that each meter read. Null stands for no valid reading.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(transparent)]
#[schema(value_type = BTreeMap<String, Option<f64>>)]
pub struct Usage(pub BTreeMap<String, Option<serde_json::Number>>);
