//! API keys.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{ApiKeyId, ListingRef, Millicents, ProviderId, Scope, SpendPeriod, Timestamp};

use crate::Patch;

/// The fields of a key. Creation needs `name` and `scopes`. In a change an absent field stays, and `null` clears.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, rename_all = "camelCase")]
#[schema(examples(json!({
    "name": "Research agent",
    "scopes": ["order:create", "order:read"],
    "spendLimit": {"amountMillicents": 500000, "period": "day"}
})))]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct ApiKeyInput {
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>, max_length = 255)]
    pub name: Patch<String>,
    /// Only scopes that the calling key has.
    #[serde(skip_serializing_if = "Patch::is_keep", deserialize_with = "crate::fields::known_names")]
    #[schema(value_type = Option<Vec<Scope>>)]
    pub scopes: Patch<Vec<Scope>>,
    /// No later than the calling key's own expiry.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Timestamp>)]
    pub expires_at: Patch<Timestamp>,
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<SpendLimit>)]
    pub spend_limit: Patch<SpendLimit>,
    /// The most that one order may cost.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Millicents>)]
    pub max_price_millicents: Patch<Millicents>,
    /// Up to 100 ids or ZIDs. With this list or the next, the key buys only what is in one of them.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Vec<String>>, max_items = 100)]
    pub allowed_listings: Patch<Vec<ListingRef>>,
    /// Up to 100 wallets' addresses, as a listing's `sellerAddress` gives them.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<Vec<String>>, max_items = 100)]
    pub allowed_sellers: Patch<Vec<String>>,
    /// Whether it sees only the orders that it placed, and so no webhooks, sales, ledger or statements.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<bool>)]
    pub own_orders_only: Patch<bool>,
}

/// The most that a key may hold and pay in each period.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct SpendLimit {
    pub amount_millicents: Millicents,
    pub period: SpendPeriod,
}

/// What a key may do, and what it has left.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct ApiKey {
    pub id: ApiKeyId,
    #[schema(example = "Research agent")]
    pub name: String,
    /// The key's first 12 characters.
    #[schema(example = "zam_00000000")]
    pub key_prefix: String,
    pub scopes: Vec<Scope>,
    pub spend_limit: Option<SpendLimit>,
    pub max_price_millicents: Option<Millicents>,
    #[schema(example = json!(null))]
    pub allowed_listings: Option<Vec<ProviderId>>,
    #[schema(example = json!(null))]
    pub allowed_sellers: Option<Vec<String>>,
    #[serde(default)]
    #[schema(example = false)]
    pub own_orders_only: bool,
    /// The app that it was granted to by OAuth. Such a key has no text, and works only at `/mcp`.
    #[schema(example = json!(null))]
    pub oauth_client: Option<OauthClient>,
    /// What the spend limit leaves in this period.
    pub remaining_millicents: Option<Millicents>,
    /// When the next period starts.
    pub resets_at: Option<Timestamp>,
    /// Exact to a minute.
    pub last_used_at: Option<Timestamp>,
    pub expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

/// An app that connects by OAuth.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct OauthClient {
    /// The URL of its client document, or the id that it got by registering.
    #[schema(example = "https://app.example/oauth/client.json")]
    pub id: String,
    /// What it calls itself. Nobody has checked that.
    #[schema(example = "Research app")]
    pub name: String,
}

/// A new key, whose text is shown only here.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewApiKey {
    #[serde(flatten)]
    pub key: ApiKey,
    #[schema(example = "zam_0000000000000000000000000000000000000000")]
    pub plaintext_key: String,
}
