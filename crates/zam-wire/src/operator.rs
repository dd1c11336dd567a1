//! What the operator reads and does, besides moving money.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{ActionId, ActionKind, ListingRef, Millicents, OrderState, Timestamp, TokenId, WalletId};

/// Why the operator does something.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Justification {
    /// Kept in the record of actions. A suspension or a rejection needs one, and its seller sees it.
    #[schema(example = "Reported for misleading results.", max_length = 255)]
    pub reason: Option<String>,
}

/// Why and how the operator refunds an order.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct RefundInput {
    /// Kept in the record of actions.
    #[schema(example = "Reported for misleading results.", max_length = 255)]
    pub reason: Option<String>,
    /// Puts the seller into debt if it no longer has the money.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allow_debt: Option<bool>,
}

/// Something that the operator did.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Action {
    pub id: ActionId,
    pub kind: ActionKind,
    /// The id or address of what it was done to.
    #[schema(example = "019b5231-2b50-7e33-af70-6b8c9d0e1f23")]
    pub subject: String,
    /// The reason given, or a transfer's reference.
    pub reason: Option<String>,
    /// The name of the token that did it, `ZAM_ADMIN_TOKEN`, or `command line` for work on the database itself.
    #[serde(default)]
    #[schema(example = "Help desk")]
    pub actor: String,
    /// That token's id, if it is a named one.
    pub token_id: Option<TokenId>,
    /// The money that it moved, or an invite's credit.
    pub amount_millicents: Option<Millicents>,
    pub created_at: Timestamp,
}

/// Which actions to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct ActionQuery {
    /// Actions at or after this time.
    pub from: Option<Timestamp>,
    /// Actions before this time.
    pub to: Option<Timestamp>,
    pub actor: Option<String>,
}

/// Which of all providers to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct AllProvidersQuery {
    pub wallet_id: Option<WalletId>,
    /// With `true`, only those that wait for an operator's approval.
    pub awaiting_approval: Option<bool>,
}

/// Which of all orders to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct AllOrdersQuery {
    pub order_state: Option<OrderState>,
    pub listing_id: Option<ListingRef>,
    /// The buyer's wallet.
    pub user_id: Option<WalletId>,
}
