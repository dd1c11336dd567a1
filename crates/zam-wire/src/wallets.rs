//! Signing up, and a wallet's balance and ledger.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{ChallengeId, EntryId, EntryKind, Millicents, OrderId, ProviderId, Timestamp, WalletId};

use crate::{Patch, RawJson};

/// The work that a sign-up costs.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Challenge {
    pub challenge_id: ChallengeId,
    #[schema(example = "5f0c1e7a9b3d4c62a8e1f07d2b6c9a43")]
    pub challenge: String,
    /// How many leading zero bits SHA-256 of `challenge` followed by the nonce must have.
    #[schema(example = 20)]
    pub difficulty: u8,
    pub expires_at: Timestamp,
}

/// A solved challenge.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct SignUp {
    /// As the challenge gave it.
    #[schema(example = "019b5230-0930-7166-92a3-9e1f2a3b4c56")]
    pub challenge_id: String,
    /// A string or an integer.
    #[schema(example = "1048211")]
    pub nonce: RawJson,
    /// An invite's code, which a marketplace whose `signup` is `invite` needs.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(example = "zin_0000000000000000000000000000000000000000")]
    pub invite: Option<String>,
}

impl SignUp {
    pub fn new(challenge: ChallengeId, nonce: RawJson) -> Self {
        Self { challenge_id: challenge.to_string(), nonce, invite: None }
    }
}

/// A new wallet. Its key and phrase are shown only here.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewWallet {
    pub id: WalletId,
    #[schema(example = "zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41")]
    pub address: String,
    /// Has every scope.
    #[schema(example = "zam_0000000000000000000000000000000000000000")]
    pub api_key: String,
    /// Twelve words that give the wallet back when its keys are lost or stolen.
    #[schema(example = "twelve words that only you should ever see written down in order")]
    pub recovery_phrase: String,
}

/// A wallet's recovery phrase, in any case and spacing, with or without commas and numbers.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Recovery {
    #[schema(example = "twelve words that only you should ever see written down in order")]
    pub recovery_phrase: String,
}

impl Recovery {
    pub fn new(phrase: impl Into<String>) -> Self {
        Self { recovery_phrase: phrase.into() }
    }
}

/// A wallet that was recovered. Its one key is shown only here.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct RecoveredWallet {
    pub id: WalletId,
    #[schema(example = "zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41")]
    pub address: String,
    /// Has every scope.
    #[schema(example = "zam_0000000000000000000000000000000000000000")]
    pub api_key: String,
}

/// A wallet and its balance.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Wallet {
    pub id: WalletId,
    #[schema(example = "zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41")]
    pub address: String,
    #[schema(example = "USD")]
    pub currency: String,
    pub available_millicents: Millicents,
    /// The prices of its open orders.
    pub held_millicents: Millicents,
    /// Its earnings from other wallets that are older than the hold, undisputed and unspent.
    #[serde(default)]
    pub payable_millicents: Millicents,
    /// What a chargeback or a refund took beyond its balance. What comes in pays this first.
    #[serde(default)]
    #[schema(example = 0)]
    pub debt_millicents: Millicents,
    /// Whether the operator has stopped it from buying and selling.
    #[schema(example = false)]
    pub frozen: bool,
    /// The name that its listings show.
    #[schema(example = "Weather Ltd")]
    pub display_name: Option<String>,
    #[schema(example = "https://weather.example")]
    pub website: Option<String>,
    /// Whom the operator made it for. Null to all but operators.
    #[schema(example = json!(null))]
    pub label: Option<String>,
    /// The size of the inputs, results and error replies of its purchases.
    #[serde(default)]
    #[schema(example = 2048)]
    pub stored_bytes: i64,
    pub closed_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

/// How a wallet appears as a seller. An absent field stays, and `null` clears.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, rename_all = "camelCase")]
#[schema(examples(json!({"displayName": "Weather Ltd"})))]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Profile {
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>, max_length = 64)]
    pub display_name: Patch<String>,
    /// An origin that the wallet has verified.
    #[serde(skip_serializing_if = "Patch::is_keep")]
    #[schema(value_type = Option<String>)]
    pub website: Patch<String>,
}

/// The owner's consent to closing a wallet for good.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Closure {
    #[schema(example = "twelve words that only you should ever see written down in order")]
    pub recovery_phrase: String,
    /// Gives the balance up to the marketplace. A wallet that has one is not closed without this.
    pub forfeit: Option<bool>,
}

impl Closure {
    pub fn new(phrase: impl Into<String>) -> Self {
        Self { recovery_phrase: phrase.into(), forfeit: None }
    }
}

/// One change to a wallet's money.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct LedgerEntry {
    pub id: EntryId,
    pub kind: EntryKind,
    /// Negative when money left. A sale's amount is net of the fee.
    pub amount_millicents: Millicents,
    /// What the marketplace took from a sale.
    pub fee_millicents: Millicents,
    pub order_id: Option<OrderId>,
    /// The listing of that order.
    pub listing_id: Option<ProviderId>,
    #[schema(example = "Weather")]
    pub listing_title: Option<String>,
    /// The operator's reference for a deposit or withdrawal, or text that starts with the id of a top-up or a payout.
    pub reference: Option<String>,
    pub created_at: Timestamp,
}

/// Which ledger entries to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct LedgerQuery {
    /// Entries at or after this time.
    pub from: Option<Timestamp>,
    /// Entries before this time.
    pub to: Option<Timestamp>,
}
