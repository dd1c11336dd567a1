//! A seller's proof that it controls an origin.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{OriginId, Timestamp};

/// An origin to prove.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct OriginInput {
    /// A scheme, a host and perhaps a port. Of a longer URL, only those count.
    #[schema(example = "https://weather.example")]
    pub origin: String,
    /// Whether no other wallet may list it, once it is verified.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exclusive: Option<bool>,
}

impl OriginInput {
    pub fn new(origin: impl Into<String>) -> Self {
        Self { origin: origin.into(), exclusive: None }
    }
}

/// What to change when the proof is found.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
#[schema(examples(json!({"exclusive": true})))]
pub struct Verification {
    /// Whether no other wallet may list the origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exclusive: Option<bool>,
}

/// A wallet's claim to an origin.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Origin {
    pub id: OriginId,
    #[schema(example = "https://weather.example")]
    pub origin: String,
    /// Serve it as a line of `/.well-known/zam-verification`, or put it in a TXT record at `_zam.<host>`, and leave it there.
    #[schema(example = "zvt_0000000000000000000000000000000000000000")]
    pub token: String,
    pub exclusive: bool,
    pub verified: bool,
    /// When the token was last found. Null unless the origin is verified.
    pub verified_at: Option<Timestamp>,
    /// Why the last check did not find it.
    #[schema(example = json!(null))]
    pub failure: Option<String>,
    pub created_at: Timestamp,
}
