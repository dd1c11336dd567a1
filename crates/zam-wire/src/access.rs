//! How the operator lets people in and keeps hosts out: invites, wallets, tokens and blocked hosts.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{InviteId, Millicents, Role, Timestamp, TokenId};

/// The terms of a new invite.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct InviteInput {
    /// Whom it is for. Each wallet that it makes has this label, which only operators see.
    #[schema(example = "Research team", max_length = 255)]
    pub label: Option<String>,
    /// How many wallets it makes. By default one.
    #[schema(example = 1, minimum = 1)]
    pub uses: Option<u32>,
    pub expires_at: Option<Timestamp>,
    /// What each of its wallets starts with, in place of the marketplace's sign-up credit.
    pub credit_millicents: Option<Millicents>,
}

/// A code with which people can sign up.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Invite {
    pub id: InviteId,
    #[schema(example = "Research team")]
    pub label: Option<String>,
    #[schema(example = 1)]
    pub uses: i64,
    /// How many wallets it has made.
    #[schema(example = 0)]
    pub used: i64,
    pub expires_at: Option<Timestamp>,
    pub credit_millicents: Option<Millicents>,
    pub created_at: Timestamp,
}

/// A new invite, whose code is shown only here.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewInvite {
    #[serde(flatten)]
    pub invite: Invite,
    #[schema(example = "zin_0000000000000000000000000000000000000000")]
    pub code: String,
}

/// A wallet that the operator makes for someone.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct WalletInput {
    /// Whom it is for. Only operators see it.
    #[schema(example = "Research team", max_length = 255)]
    pub label: Option<String>,
}

/// The terms of a new token for an operator.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct TokenInput {
    /// Whose it is. The record of actions shows this as `actor`.
    #[schema(example = "Help desk", min_length = 1, max_length = 255)]
    pub name: String,
    pub role: Role,
    pub expires_at: Option<Timestamp>,
}

impl TokenInput {
    pub fn new(name: impl Into<String>, role: Role) -> Self {
        Self { name: name.into(), role, expires_at: None }
    }
}

/// An operator's token, without its text.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct OperatorToken {
    pub id: TokenId,
    #[schema(example = "Help desk")]
    pub name: String,
    pub role: Role,
    pub expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
}

/// Whose token a request came with.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct CurrentToken {
    /// Null for `ZAM_ADMIN_TOKEN`.
    pub id: Option<TokenId>,
    #[schema(example = "Help desk")]
    pub name: String,
    pub role: Role,
}

/// A new token, whose text is shown only here.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewOperatorToken {
    #[serde(flatten)]
    pub terms: OperatorToken,
    #[schema(example = "zop_0000000000000000000000000000000000000000")]
    pub token: String,
}

/// A host to block, with its subdomains.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct BlockedHostInput {
    /// A name, an IP address, or a URL that has one.
    #[schema(example = "scam.example")]
    pub host: String,
    /// The sellers whose listings are suspended see it.
    #[schema(example = "Phishing.", max_length = 255)]
    pub reason: Option<String>,
}

impl BlockedHostInput {
    pub fn new(host: impl Into<String>) -> Self {
        Self { host: host.into(), reason: None }
    }
}

/// A host that the marketplace does not call.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct BlockedHost {
    #[schema(example = "scam.example")]
    pub host: String,
    #[schema(example = "Phishing.")]
    pub reason: Option<String>,
    pub created_at: Timestamp,
}

/// A setting that is unsafe for a public marketplace.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct SettingWarning {
    #[schema(example = "ZAM_RETENTION_DAYS")]
    pub setting: String,
    #[schema(example = "Every input and result is kept for ever.")]
    pub problem: String,
    #[schema(example = "Set it to the days for which buyers need their results, such as 30.")]
    pub remedy: String,
}
