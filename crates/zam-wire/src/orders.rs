//! Orders.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{
    ApiKeyId, DeliveryMode, FailureCode, ListingRef, Millicents, OrderId, OrderState, PaymentStatus, ProviderId,
    ResultEncoding, Timestamp, WalletId, limits,
};

use crate::{Dispute, Progress, RawJson, Usage};

/// One call to buy.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewOrder {
    /// The listing's id or ZID.
    #[schema(example = "ZL-7K3M9QW2XH4T")]
    pub listing_id: String,
    /// What the seller gets. Absent or null means `{}`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub request_body: Option<RawJson>,
    /// Refuses the order if the price is higher. The lower of this and the key's ceiling applies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_price_millicents: Option<Millicents>,
    /// Accepts a result over 8 MiB, if the listing has `maxResultBytes`. Such a result is only at `resultUrl`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub accept_large_result: Option<bool>,
    /// Your own notes, by which you can find the order. The seller never sees them. Up to 16 pairs of text, with names of 64
    /// and values of 500 characters at most. Any other value is ignored, and named in `x-zam-ignored`.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "metadata_if_it_fits")]
    #[schema(value_type = Option<BTreeMap<String, String>>, example = json!({"job": "report-7"}))]
    pub metadata: Option<Metadata>,
}

/// A buyer's own notes on an order.
pub type Metadata = BTreeMap<String, String>;

/// None if it has another shape. Clients may have sent a `metadata` of their own before this one had a meaning.
#[cfg_attr(not(feature = "internal"), doc(hidden))]
pub fn read_metadata(json: &str) -> Option<Metadata> {
    let fits = |text: &String, most| text.chars().count() <= most && !text.contains('\0');
    let pair_fits = |(name, value)| fits(name, limits::LABEL_CHARS) && fits(value, limits::METADATA_VALUE_CHARS);
    let pairs: Metadata = serde_json::from_str(json).ok()?;
    (pairs.len() <= limits::METADATA_PAIRS && pairs.iter().all(pair_fits)).then_some(pairs)
}

fn metadata_if_it_fits<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Metadata>, D::Error> {
    Ok(read_metadata(RawJson::deserialize(value)?.as_str()))
}

impl NewOrder {
    /// `listing` is an id or a ZID.
    pub fn new(listing: impl ToString, request_body: RawJson) -> Self {
        Self {
            listing_id: listing.to_string(),
            request_body: Some(request_body),
            max_price_millicents: None,
            accept_large_result: None,
            metadata: None,
        }
    }
}

/// One call that was bought.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Order {
    pub id: OrderId,
    /// The buyer's wallet.
    pub user_id: WalletId,
    pub listing_id: ProviderId,
    /// Only with `includeListingTitle`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(example = "Weather")]
    pub listing_title: Option<String>,
    pub api_key_id: ApiKeyId,
    pub order_state: OrderState,
    pub request_body: Option<RawJson>,
    /// The seller's reply, once the order is completed. An empty reply is null, and so is one over 8 MiB. For a stream it
    /// is the array of the chunks.
    pub result: Option<RawJson>,
    /// Where a completed order's result is served as a file. It takes the API key.
    #[schema(example = "https://market.example/v1/orders/019b5232-3c60-7f44-b081-7c9d0e1f2a34/result")]
    pub result_url: Option<String>,
    /// The size of that file.
    #[schema(example = 17)]
    pub result_bytes: Option<u64>,
    /// Whether a stream was still flowing at the limit of its size or time.
    #[serde(default)]
    #[schema(example = false)]
    pub truncated: bool,
    /// Null for a plain reply.
    #[schema(example = json!(null))]
    pub delivery: Option<DeliveryMode>,
    /// For a deferred order.
    pub progress: Option<Progress>,
    /// For a completed order of a metered listing.
    #[schema(example = json!({"outputTokens": 812}))]
    pub usage: Option<Usage>,
    pub result_encoding: Option<ResultEncoding>,
    /// Whether the reply fits the listing's output schema; null without one.
    pub output_valid: Option<bool>,
    pub error_code: Option<FailureCode>,
    #[schema(example = json!(null))]
    pub error_message: Option<String>,
    pub upstream: Option<Upstream>,
    pub payment: Payment,
    /// Whether a list left out a `requestBody` or `result` over 16 KiB. Fetch the order to get it.
    #[schema(example = false)]
    pub bodies_omitted: bool,
    /// Whether its input, result and error reply have been erased for good.
    #[serde(default)]
    #[schema(example = false)]
    pub bodies_erased: bool,
    pub dispute: Option<Dispute>,
    /// Null to all but its buyer, and once it is erased.
    #[schema(value_type = Option<BTreeMap<String, String>>, example = json!({"job": "report-7"}))]
    pub metadata: Option<Metadata>,
    pub started_at: Option<Timestamp>,
    pub completed_at: Option<Timestamp>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

/// How the seller answered.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Upstream {
    #[schema(example = 200)]
    pub status: i32,
    #[schema(example = "application/json")]
    pub content_type: Option<String>,
    /// The first 2 KiB of an error reply, with the seller's address and credentials blanked.
    #[schema(example = json!(null))]
    pub body: Option<String>,
    /// How long the seller asked its caller to wait, by the `Retry-After` of an error reply.
    #[schema(example = json!(null))]
    pub retry_after_seconds: Option<i32>,
}

/// An order's price, and what became of it.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Payment {
    pub status: PaymentStatus,
    /// The hold until the order is paid, and then the charge.
    pub amount_millicents: Millicents,
    /// What was held when the order was accepted: the listing's price.
    #[serde(default)]
    pub held_millicents: Millicents,
    #[schema(example = "USD")]
    pub currency: String,
}

/// Which orders to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct OrderQuery {
    pub order_state: Option<OrderState>,
    pub listing_id: Option<ListingRef>,
    pub api_key_id: Option<ApiKeyId>,
    /// Orders made at or after this time.
    pub from: Option<Timestamp>,
    /// Orders made before this time.
    pub to: Option<Timestamp>,
    /// Pairs that an order's metadata must all have. Each is sent as `metadata[name]=value`.
    #[serde(skip)]
    pub metadata: Metadata,
}

/// Whether orders name their listings.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct TitleQuery {
    /// Adds `listingTitle`, also for a listing that has left the market.
    pub include_listing_title: Option<bool>,
}
