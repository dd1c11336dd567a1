//! What the operator reads and does, besides moving money.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{ActionId, ActionKind, ListingRef, OrderState, Timestamp, WalletId};

/// Why the operator does something.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Justification {
    /// Kept in the record of actions. A suspension needs one, and its seller sees it.
    #[schema(example = "Reported for misleading results.", max_length = 255)]
    pub reason: Option<String>,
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
    pub created_at: Timestamp,
}

/// Which of all providers to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[serde(rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct AllProvidersQuery {
    pub wallet_id: Option<WalletId>,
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
