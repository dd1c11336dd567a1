//! An account's money over a period.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{ApiKeyId, EntryKind, Millicents, OrderId, ProviderId, StatementFormat, StatementGroup, Timestamp};

/// The period and the form of a statement.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct StatementQuery {
    /// Entries at or after this time. By default, from the first.
    pub from: Option<Timestamp>,
    /// Entries before this time. By default, all up to now.
    pub to: Option<Timestamp>,
    /// Without it, each entry is a line.
    pub group_by: Option<StatementGroup>,
    pub format: Option<StatementFormat>,
}

/// Whose statement the operator wants.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct AccountQuery {
    /// A wallet's id or address, or `fees`. By default, all the money in the marketplace.
    pub account: Option<String>,
}

/// The opening balance plus the amounts of the lines is the closing balance. A balance includes what is held.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Statement {
    #[schema(example = "USD")]
    pub currency: String,
    pub from: Timestamp,
    pub to: Timestamp,
    pub opening_balance_millicents: Millicents,
    pub lines: Vec<StatementLine>,
    pub closing_balance_millicents: Millicents,
}

/// One entry, or the sum of the entries of one kind in one group. A sum has only the fields that its entries share.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct StatementLine {
    /// For a day, its start in UTC.
    pub time: Option<Timestamp>,
    pub kind: EntryKind,
    /// The number of entries.
    #[schema(example = 1)]
    pub count: i64,
    /// What it adds to the balance. Negative when money left.
    pub amount_millicents: Millicents,
    /// The whole amount that changed hands, which for a sale is the buyer's charge.
    pub gross_millicents: Millicents,
    /// What the marketplace took of that, or gave back if negative. A buyer does not see it.
    pub fee_millicents: Millicents,
    pub order_id: Option<OrderId>,
    pub reference: Option<String>,
    pub listing_id: Option<ProviderId>,
    #[schema(example = "Weather")]
    pub listing_title: Option<String>,
    /// The buyer's key. A seller does not see it.
    pub api_key_id: Option<ApiKeyId>,
    #[schema(example = "Research agent")]
    pub api_key_name: Option<String>,
    /// In the marketplace's own statements: the wallet that bought, or that money came to or from.
    #[schema(example = "zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41")]
    pub wallet_address: Option<String>,
    #[schema(example = "Research team")]
    pub wallet_label: Option<String>,
}
