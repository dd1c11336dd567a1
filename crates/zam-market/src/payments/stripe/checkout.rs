//! Checkout sessions, and the refunds and disputes of their payments.

use std::time::Duration;

use serde::Deserialize;
use zam_core::{DepositId, HOUR, Millicents, Timestamp};
use zam_store::DepositRow;

use super::client::{Body, Listed, Result, Stripe, from_cents, to_cents};
use crate::Rules;

const SESSIONS: &[&str] = &["v1", "checkout", "sessions"];
const REFUNDS: &[&str] = &["v1", "refunds"];
const DISPUTES: &[&str] = &["v1", "disputes"];
const SESSION_TIME: Duration = HOUR;

#[derive(Deserialize)]
pub(crate) struct Session {
    pub id: String,
    pub url: Option<String>,
    pub status: Option<String>,
    pub payment_intent: Option<String>,
    client_reference_id: Option<String>,
    payment_status: String,
    amount_total: Option<i64>,
    currency: Option<String>,
    mode: String,
    livemode: bool,
}

#[derive(Deserialize)]
struct Refund {
    id: String,
    amount: i64,
    status: Option<String>,
    payment_intent: Option<String>,
}

#[derive(Deserialize)]
struct Dispute {
    id: String,
    amount: i64,
    balance_transactions: Vec<BalanceTransaction>,
    payment_intent: Option<String>,
}

#[derive(Deserialize)]
struct BalanceTransaction {
    amount: i64,
    currency: String,
}

/// What Stripe has taken back of one payment, and not returned.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Reversals {
    pub refunded: Millicents,
    pub charged_back: Millicents,
}

impl Listed for Session {
    fn id(&self) -> &str {
        &self.id
    }
}

impl Listed for Refund {
    fn id(&self) -> &str {
        &self.id
    }
}

impl Listed for Dispute {
    fn id(&self) -> &str {
        &self.id
    }
}

impl Session {
    pub fn deposit(&self) -> Option<DepositId> {
        self.client_reference_id.as_deref()?.parse().ok()
    }

    pub fn paid(&self) -> Option<Millicents> {
        (self.payment_status == "paid").then(|| from_cents(self.amount_total.unwrap_or_default()))
    }

    /// Why its payment cannot be this deposit's, if it cannot.
    pub fn mismatch(&self, deposit: &DepositRow, is_live: bool) -> Option<&'static str> {
        let mismatches = [
            (self.paid() != Some(deposit.amount_millicents), "another amount"),
            (self.currency.as_deref() != Some("usd"), "another currency"),
            (self.mode != "payment" || self.livemode != is_live, "another mode"),
            (self.payment_intent.is_none(), "no payment intent"),
        ];
        mismatches.into_iter().find(|(applies, _)| *applies).map(|(_, mismatch)| mismatch)
    }
}

impl Dispute {
    /// The status does not tell: an inquiry moves no money, and an appeal moves it again.
    fn withdrawn_cents(&self) -> i64 {
        // An entry is in the operator's settlement currency. In any but ours, only its sign is of use.
        let in_dollars = |entry: &BalanceTransaction| match entry.currency.as_str() {
            "usd" => entry.amount,
            _ => entry.amount.signum().saturating_mul(self.amount),
        };
        self.balance_transactions.iter().map(in_dollars).fold(0, i64::saturating_sub).max(0)
    }
}

impl Stripe {
    /// A repeat for the same deposit gives the same session.
    pub async fn create_session(&self, deposit: &DepositRow, rules: &Rules) -> Result<Session> {
        let (id, expires_at) = (deposit.id.to_string(), (deposit.created_at + SESSION_TIME).unix_seconds());
        let return_url = format!("{}/account?deposit={id}", rules.base_url);
        let fields = [
            ("mode", "payment"),
            ("line_items[0][quantity]", "1"),
            ("line_items[0][price_data][currency]", "usd"),
            ("line_items[0][price_data][unit_amount]", &to_cents(deposit.amount_millicents)),
            ("line_items[0][price_data][product_data][name]", &format!("Deposit at {}", rules.name)),
            ("allowed_payment_method_types[0]", "card"),
            ("adaptive_pricing[enabled]", "false"),
            ("success_url", &return_url),
            ("cancel_url", &return_url),
            ("client_reference_id", &id),
            ("payment_intent_data[metadata][zam_deposit]", &id),
            ("expires_at", &expires_at.to_string()),
        ];
        self.post(SESSIONS, &id, Body::Form(&fields)).await
    }

    pub async fn session(&self, id: &str) -> Result<Session> {
        self.get(&[SESSIONS, &[id]].concat(), &[]).await
    }

    pub async fn sessions_since(&self, time: Timestamp) -> Result<Vec<Session>> {
        self.list(SESSIONS, &[("created[gte]", &time.unix_seconds().to_string())]).await
    }

    pub async fn reversals(&self, payment_intent: &str) -> Result<Reversals> {
        let of_payment = [("payment_intent", payment_intent)];
        let mut refunds: Vec<Refund> = self.list(REFUNDS, &of_payment).await?;
        refunds.retain(|refund| !matches!(refund.status.as_deref(), Some("failed" | "canceled")));
        let disputes: Vec<Dispute> = self.list(DISPUTES, &of_payment).await?;
        Ok(Reversals {
            refunded: refunds.iter().map(|refund| from_cents(refund.amount)).sum(),
            charged_back: disputes.iter().map(|dispute| from_cents(dispute.withdrawn_cents())).sum(),
        })
    }

    /// The payment intents that got a refund or a dispute at or after this time.
    pub async fn payments_reversed_since(&self, time: Timestamp) -> Result<Vec<String>> {
        let since = [("created[gte]", &*time.unix_seconds().to_string())];
        let refunded = self.list::<Refund>(REFUNDS, &since).await?.into_iter().map(|refund| refund.payment_intent);
        let disputed = self.list::<Dispute>(DISPUTES, &since).await?.into_iter().map(|dispute| dispute.payment_intent);
        Ok(refunded.chain(disputed).flatten().collect())
    }
}
