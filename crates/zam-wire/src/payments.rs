//! Deposits and payouts.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use zam_core::{
    DepositId, DepositMethod, DepositStatus, Millicents, PayoutAccountStatus, PayoutHold, PayoutId, PayoutMethod,
    PayoutStatus, Timestamp, WalletId,
};

/// Money to add to your wallet.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewDeposit {
    pub method: DepositMethod,
    /// Under $1,000,000. A card takes whole cents, and at least 50.
    #[schema(example = 1000000)]
    pub amount_millicents: Millicents,
}

impl NewDeposit {
    pub fn new(method: DepositMethod, amount: Millicents) -> Self {
        Self { method, amount_millicents: amount }
    }
}

/// Money that a wallet's owner pays in.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Deposit {
    pub id: DepositId,
    pub wallet_id: WalletId,
    pub method: DepositMethod,
    pub status: DepositStatus,
    pub amount_millicents: Millicents,
    /// What refunds and chargebacks have taken back.
    #[schema(example = 0)]
    pub reversed_millicents: Millicents,
    /// Where to pay by card, while it is pending. The page lasts an hour.
    #[schema(example = "https://checkout.stripe.com/c/pay/cs_test_a1")]
    pub checkout_url: Option<String>,
    /// Stripe's payment intent, or the transaction's hash.
    #[schema(example = json!(null))]
    pub reference: Option<String>,
    /// For x402: the network, the asset, the payer and the nonce, by which the chain can be asked.
    #[schema(example = json!(null))]
    pub authorization: Option<String>,
    #[schema(example = json!(null))]
    pub failure_reason: Option<String>,
    pub created_at: Timestamp,
    pub completed_at: Option<Timestamp>,
}

/// Which deposits to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct DepositQuery {
    pub status: Option<DepositStatus>,
}

/// What an operator has found on the chain for an x402 deposit whose outcome is unknown.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct DepositResolution {
    /// Whether the money has arrived.
    pub paid: bool,
    /// The transaction's hash if it has, and else the reason.
    #[schema(example = "0x5c504ed432cb51138bcf09aa5e8a410dd4a1e204ef84bfed1be16dfba1b22060", max_length = 255)]
    pub reference: String,
}

impl DepositResolution {
    pub fn new(paid: bool, reference: impl Into<String>) -> Self {
        Self { paid, reference: reference.into() }
    }
}

/// Where your payouts should go.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct PayoutAccountInput {
    #[schema(example = "twelve words that only you should ever see written down in order")]
    pub recovery_phrase: String,
    /// For manual payouts: how the operator can pay you. It is stored encrypted.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(example = "Weather Ltd, IBAN DE02 1203 0000 0000 2020 51", max_length = 2000)]
    pub details: Option<String>,
    /// For a new account at Stripe. Leave it and `country` out to get a fresh link to the account that you have.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(example = "billing@weather.example")]
    pub email: Option<String>,
    /// Its two-letter code.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(example = "US")]
    pub country: Option<String>,
}

impl PayoutAccountInput {
    pub fn new(phrase: impl Into<String>) -> Self {
        Self { recovery_phrase: phrase.into(), details: None, email: None, country: None }
    }
}

/// Where a wallet's payouts go.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct PayoutAccount {
    pub method: PayoutMethod,
    pub status: PayoutAccountStatus,
    /// For manual payouts.
    #[schema(example = json!(null))]
    pub details: Option<String>,
    /// Where Stripe asks for what it lacks. Only the reply to a `POST` has it, and it works once.
    #[schema(example = "https://connect.stripe.com/setup/e/acct_1/a1")]
    pub onboarding_url: Option<String>,
    /// The same for an active account: its dashboard at Stripe.
    #[schema(example = json!(null))]
    pub dashboard_url: Option<String>,
    /// After a change of the account or a recovery, no payout can be asked for before this time.
    pub held_until: Option<Timestamp>,
}

/// Earnings to take out of your wallet.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewPayout {
    /// At most the wallet's `payableMillicents`. Stripe takes whole cents.
    pub amount_millicents: Millicents,
}

impl NewPayout {
    pub fn new(amount: Millicents) -> Self {
        Self { amount_millicents: amount }
    }
}

/// Earnings that have left a wallet for its owner.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Payout {
    pub id: PayoutId,
    pub wallet_id: WalletId,
    pub method: PayoutMethod,
    pub status: PayoutStatus,
    pub amount_millicents: Millicents,
    /// What has come back to the wallet.
    #[schema(example = 0)]
    pub returned_millicents: Millicents,
    #[schema(example = json!(null))]
    pub hold: Option<PayoutHold>,
    /// The deposits whose chargebacks are the cause of a `review`. Empty to all but operators.
    pub reversed_deposits: Vec<DepositId>,
    /// The account's details, or its id at Stripe. Null to all but operators who may move money.
    #[schema(example = json!(null))]
    pub destination: Option<String>,
    /// Stripe's transfer, or the operator's reference.
    #[schema(example = json!(null))]
    pub reference: Option<String>,
    #[schema(example = json!(null))]
    pub failure_reason: Option<String>,
    pub created_at: Timestamp,
    pub ended_at: Option<Timestamp>,
}

/// Which payouts to list.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct PayoutQuery {
    pub status: Option<PayoutStatus>,
}

/// An operator's word that a payout has been paid.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct PayoutReceipt {
    /// The bank's or payment system's id for it. The seller sees it.
    #[schema(example = "wire-2030-0142", max_length = 255)]
    pub reference: String,
}

impl PayoutReceipt {
    pub fn new(reference: impl Into<String>) -> Self {
        Self { reference: reference.into() }
    }
}

/// Which period to reconcile.
#[derive(Debug, Clone, Default, Serialize, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct ReconciliationQuery {
    /// What was made at or after this time. By default, the last 30 days.
    pub from: Option<Timestamp>,
}

/// The marketplace's records, compared with Stripe's.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Reconciliation {
    #[schema(example = true)]
    pub ok: bool,
    pub from: Timestamp,
    /// How many deposits were compared.
    #[schema(example = 12)]
    pub deposits: u64,
    #[schema(example = 3)]
    pub payouts: u64,
    pub differences: Vec<Difference>,
}

/// One thing on which the marketplace and Stripe disagree.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Difference {
    /// The id of a deposit or a payout.
    #[schema(example = "019b5237-81b0-77cc-b809-fe7f8a9bacbd")]
    pub subject: String,
    #[schema(example = "Stripe was paid another amount than the wallet was credited.")]
    pub problem: String,
    pub ours_millicents: Millicents,
    pub stripe_millicents: Millicents,
}
