//! Webhook endpoints, their deliveries, and the events that those carry.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{DeliveryId, DeliveryState, EventId, EventType, Timestamp, WebhookId, WebhookScheme};

use crate::{Patch, RawJson};

/// The fields of an endpoint. Creation needs `url`. In a change an absent field stays, and `null` gives the default.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, rename_all = "camelCase")]
#[schema(examples(json!({"url": "https://shop.example/hooks/zam", "events": ["order.completed", "order.failed"]})))]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct WebhookInput {
    /// A public HTTPS URL.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub url: Patch<String>,
    /// All by default. The calling key needs the scopes that read their data.
    #[serde(skip_serializing_if = "Patch::is_keep", deserialize_with = "crate::fields::known_names")]
    #[schema(value_type = Option<Vec<EventType>>)]
    pub events: Patch<Vec<EventType>>,
    /// `standard` by default.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<WebhookScheme>)]
    pub scheme: Patch<WebhookScheme>,
    /// For the schemes `timestamped` and `body`. `X-ZAM-Webhook-Signature` by default.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub signature_header: Patch<String>,
    /// Carries the event's type. `X-ZAM-Event` by default.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub event_header: Patch<String>,
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<bool>)]
    pub enabled: Patch<bool>,
}

/// An endpoint that events are sent to.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Webhook {
    pub id: WebhookId,
    #[schema(example = "https://shop.example/hooks/zam")]
    pub url: String,
    pub events: Vec<EventType>,
    pub scheme: WebhookScheme,
    #[schema(example = "X-ZAM-Webhook-Signature")]
    pub signature_header: String,
    #[schema(example = "X-ZAM-Event")]
    pub event_header: String,
    pub enabled: bool,
    /// Why the marketplace disabled it.
    #[schema(example = json!(null))]
    pub disabled_reason: Option<String>,
    /// Since when every attempt has failed. Five days of that disable it.
    pub failing_since: Option<Timestamp>,
    /// Until when the secret before the last rotation signs too.
    pub overlap_ends_at: Option<Timestamp>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

/// An endpoint with its new secret, which is shown only here.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct WebhookWithSecret {
    #[serde(flatten)]
    pub webhook: Webhook,
    #[schema(example = "whsec_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=")]
    pub secret: String,
}

/// How an endpoint's new secret takes over.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct WebhookRotation {
    /// The old secret signs too for this long. At most 30 days.
    #[schema(example = 86400, maximum = 2592000)]
    pub overlap_seconds: Option<u32>,
}

/// One event on its way to one endpoint.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Delivery {
    pub id: DeliveryId,
    pub webhook_id: WebhookId,
    /// The `id` in the body, the same on every attempt.
    pub event_id: EventId,
    pub event_type: EventType,
    pub state: DeliveryState,
    /// The last 20, oldest first.
    pub attempts: Vec<Attempt>,
    pub next_attempt_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

/// One try at a delivery.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Attempt {
    pub started_at: Timestamp,
    #[schema(example = 200)]
    pub status: Option<u16>,
    #[schema(example = 42)]
    pub duration_ms: u32,
    /// The first 500 bytes of the reply.
    #[schema(example = "ok")]
    pub response_body: Option<String>,
    /// Why no reply came.
    #[schema(example = json!(null))]
    pub error: Option<String>,
}

/// The body of a delivery.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Event {
    /// The same on every attempt, so a receiver can drop repeats.
    pub id: EventId,
    #[serde(rename = "type")]
    pub event_type: EventType,
    /// The time of this attempt.
    pub timestamp: Timestamp,
    /// The order, sale, provider, ledger entry or endpoint, as the API's lists show it.
    pub data: RawJson,
}
