//! What a seller reads about its own providers.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{
    BodyEncoding, CheckName, CheckStatus, DeliveryMode, HealthStatus, Method, Millicents, ProviderId, ProviderState,
    SourceId, Timestamp, WalletId, Zid,
};

use crate::{FormField, InvocationLimit, Metering, Parameter, Poll, Price, RawJson};

/// Defines the views with the fields that they share. `serde(flatten)` cannot, since it loses a schema's exact text.
macro_rules! views {
    ($($(#[doc = $doc:literal])+ $name:ident { $($own:tt)+ })+) => {$(
        $(#[doc = $doc])+
        #[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
        #[serde(rename_all = "camelCase")]
        #[cfg_attr(not(feature = "internal"), non_exhaustive)]
        pub struct $name {
            $($own)+
            /// The seller's wallet.
            pub wallet_id: WalletId,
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
            pub metering: Option<Metering>,
            pub invocation_limit: Option<InvocationLimit>,
            pub buyer_limit: Option<InvocationLimit>,
            pub strict_output: bool,
            #[schema(example = json!(["Authorization"]))]
            pub upstream_header_names: Vec<String>,
            #[serde(default)]
            #[schema(example = json!([]))]
            pub upstream_query_names: Vec<String>,
            pub run_contract: Option<RunContract>,
            /// The source that keeps it in step with a document.
            pub source_id: Option<SourceId>,
            /// Its operation in that document.
            #[schema(example = json!(null))]
            pub operation_id: Option<String>,
            pub has_signing_secret: bool,
            /// When the secret of a delayed rotation starts to sign, or started to. Null if the last rotation had no delay.
            pub next_secret_at: Option<Timestamp>,
            /// Why the last review failed. Any change submits the record again.
            #[schema(example = json!(null))]
            pub review_rejection_reason: Option<String>,
            /// Empty while a review is under way.
            pub review_checks: Vec<ReviewCheck>,
            /// Whether it has passed its checks, and stays off the market until an operator approves it.
            #[serde(default)]
            #[schema(example = false)]
            pub awaiting_approval: bool,
            /// Whether the wallet has proved that it controls the endpoint's origin.
            #[serde(default)]
            pub origin_verified: bool,
            pub health: SellerHealth,
            /// Why the operator took it off the market.
            #[schema(example = json!(null))]
            pub suspended_reason: Option<String>,
            pub created_at: Timestamp,
            pub updated_at: Timestamp,
        }
    )+};
}

views! {
    /// A service that a wallet sells.
    Provider {
        pub id: ProviderId,
        pub provider_state: ProviderState,
        /// Null until review passes.
        pub listing_id: Option<ProviderId>,
        /// Null until review passes.
        pub zid: Option<Zid>,
    }

    /// A listing, as its own seller reads it.
    Listing {
        pub id: ProviderId,
        pub zid: Zid,
        pub listing_state: ProviderState,
        /// Null for a draft.
        pub provider_id: Option<ProviderId>,
        /// Only in the reply to an import: what was ignored.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub warnings: Option<Vec<String>>,
    }
}

/// How a seller is called.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct RunContract {
    pub method: Method,
    #[schema(example = "https://weather.example/run")]
    pub endpoint_path: String,
    #[schema(example = "https://weather.example/health")]
    pub health_endpoint: Option<String>,
    #[schema(example = json!({"type": "object"}))]
    pub input_schema: Option<RawJson>,
    #[schema(example = json!({"type": "object"}))]
    pub output_schema: Option<RawJson>,
    #[schema(example = "{}")]
    pub request_example_json: Option<String>,
    #[schema(example = "{}")]
    pub response_example_json: Option<String>,
    pub parameters: Option<Vec<Parameter>>,
    #[schema(example = json!(null))]
    pub body_from: Option<String>,
    pub body_encoding: Option<BodyEncoding>,
    pub form_fields: Option<Vec<FormField>>,
    pub fixed_input: Option<RawJson>,
    #[schema(example = json!(null))]
    pub content_type: Option<String>,
    #[schema(example = json!(null))]
    pub mcp_tool: Option<String>,
    #[schema(example = json!(null))]
    pub reserved_paths: Option<Vec<String>>,
    #[schema(example = json!(null))]
    pub delivery: Option<DeliveryMode>,
    #[schema(example = json!(null))]
    pub timeout_seconds: Option<u32>,
    #[schema(example = json!(null))]
    pub cancellable: Option<bool>,
    #[schema(example = json!(null))]
    pub max_result_bytes: Option<u64>,
    pub poll: Option<Poll>,
}

/// What one check of a review found.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct ReviewCheck {
    pub name: CheckName,
    pub status: CheckStatus,
    #[schema(example = "The URLs may be called.")]
    pub message: String,
}

/// A provider's health, with the cause.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct SellerHealth {
    pub status: HealthStatus,
    pub checked_at: Option<Timestamp>,
    /// Why the last failed probe failed, unless the provider is healthy.
    #[schema(example = json!(null))]
    pub reason: Option<String>,
}

/// The key that a provider's calls are signed with. It is shown only here.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct SigningSecret {
    #[schema(example = "whsec_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=")]
    pub secret: String,
    /// When it starts to sign.
    pub activates_at: Timestamp,
}

/// When a new signing secret takes over.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Rotation {
    /// The old secret signs for this long, so that the seller can first accept both. At most 30 days.
    #[schema(example = 600, maximum = 2592000)]
    pub activate_after_seconds: Option<u32>,
}
