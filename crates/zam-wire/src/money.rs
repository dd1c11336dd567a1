//! Prices, and the operator's view of money.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use utoipa::ToSchema;
use zam_core::{CURRENCY, EntryId, EntryKind, Millicents, Timestamp, decimal};

use crate::RawJson;

/// An amount that JSON holds as cents with up to three decimals. It is read and written exactly.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cents(pub Millicents);

impl Serialize for Cents {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (sign, amount) = (if self.0.0 < 0 { "-" } else { "" }, self.0.0.unsigned_abs());
        let text = format!("{sign}{}.{:03}", amount / 1000, amount % 1000);
        let shortest = text.trim_end_matches('0').trim_end_matches('.');
        RawJson::parse(shortest).map_err(ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Cents {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = RawJson::deserialize(deserializer)?;
        let amount = decimal::scaled(number.as_str().trim_matches('"'), 3).map(Millicents);
        amount.map(Self).ok_or_else(|| de::Error::custom("expected a number of cents with at most three decimals"))
    }
}

/// What one call costs.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Price {
    #[schema(example = "USD")]
    pub currency: String,
    #[schema(value_type = f64, example = 1)]
    pub amount_cents: Cents,
    #[schema(example = "call")]
    pub unit: String,
}

impl From<Millicents> for Price {
    fn from(amount: Millicents) -> Self {
        Self { currency: CURRENCY.to_owned(), amount_cents: Cents(amount), unit: "call".to_owned() }
    }
}

/// A price of at most $1,000, in one of three spellings: `amountCents`, `amountMillicents`, or `amount` with
/// `"unit": "cents"`.
#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[schema(examples(json!({"currency": "USD", "amountCents": 1, "unit": "call"})))]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct PriceInput {
    /// Only `USD`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    /// Up to three decimals.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<f64>)]
    pub amount_cents: Option<Cents>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub amount_millicents: Option<Millicents>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<f64>)]
    pub amount: Option<Cents>,
    /// `call`, or `cents` beside `amount`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
}

impl From<Millicents> for PriceInput {
    fn from(amount: Millicents) -> Self {
        let Price { currency, amount_cents, unit } = amount.into();
        Self { currency: Some(currency), amount_cents: Some(amount_cents), unit: Some(unit), ..Self::default() }
    }
}

/// Money that enters or leaves the marketplace.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct NewTransfer {
    /// A wallet's address. A withdrawal from `fees` takes the marketplace's own earnings.
    #[schema(example = "zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41")]
    pub address: String,
    pub amount_millicents: Millicents,
    /// The payment system's id for this transfer. Sending it again moves no money.
    #[schema(example = "invoice-1042", min_length = 1, max_length = 255)]
    pub reference: String,
}

impl NewTransfer {
    pub fn new(address: impl Into<String>, amount: Millicents, reference: impl Into<String>) -> Self {
        Self { address: address.into(), amount_millicents: amount, reference: reference.into() }
    }
}

/// A deposit or withdrawal that was made.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Transfer {
    pub id: EntryId,
    pub kind: EntryKind,
    #[schema(example = "zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41")]
    pub address: String,
    pub amount_millicents: Millicents,
    #[schema(example = "invoice-1042")]
    pub reference: String,
    pub created_at: Timestamp,
}

/// Every balance and hold, recomputed from the ledger and the open orders.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Audit {
    #[schema(example = true)]
    pub ok: bool,
    /// By the operator, by card and by x402.
    pub deposited_millicents: Millicents,
    /// Sign-up credit.
    pub credited_millicents: Millicents,
    /// All that has left: the operator's withdrawals, and the next three.
    pub withdrawn_millicents: Millicents,
    /// What refunds and chargebacks have taken back of deposits.
    #[serde(default)]
    pub reversed_millicents: Millicents,
    #[serde(default)]
    pub paid_out_millicents: Millicents,
    /// Pending payouts.
    #[serde(default)]
    pub in_transit_millicents: Millicents,
    /// What wallets owe.
    #[serde(default)]
    pub debt_millicents: Millicents,
    pub available_millicents: Millicents,
    pub held_millicents: Millicents,
    /// Earned, and not yet withdrawn.
    pub fees_millicents: Millicents,
    /// The first 100 things that do not add up.
    pub problems: Vec<String>,
}
