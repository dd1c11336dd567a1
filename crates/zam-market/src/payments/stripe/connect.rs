//! Sellers' accounts, and transfers to them.

use serde::Deserialize;
use serde_json::{Value, json};
use zam_core::{Millicents, PayoutAccountStatus, PayoutId, Timestamp, Uuid, WalletId};

use super::client::{Body, Listed, Result, Stripe, from_cents, to_cents};

const ACCOUNTS: &[&str] = &["v2", "core", "accounts"];
const TRANSFERS: &[&str] = &["v1", "transfers"];
const CAPABILITY: &str = "/configuration/recipient/capabilities/stripe_balance/stripe_transfers/status";

#[derive(Deserialize)]
pub(crate) struct StripeTransfer {
    pub id: String,
    amount: i64,
    amount_reversed: i64,
    transfer_group: Option<String>,
}

#[derive(Deserialize)]
struct Account {
    id: String,
}

#[derive(Deserialize)]
struct Link {
    url: String,
}

impl Listed for StripeTransfer {
    fn id(&self) -> &str {
        &self.id
    }
}

impl StripeTransfer {
    pub fn payout(&self) -> Option<PayoutId> {
        self.transfer_group.as_deref()?.parse().ok()
    }

    pub fn amount(&self) -> Millicents {
        from_cents(self.amount)
    }

    pub fn reversed(&self) -> Millicents {
        from_cents(self.amount_reversed)
    }
}

impl Stripe {
    /// Gives the account's id. An account whose reply is lost stays empty, so each request has a key of its own.
    pub async fn create_account(&self, wallet: WalletId, email: &str, country: &str) -> Result<String> {
        let account = json!({
            "contact_email": email,
            "identity": {"country": country},
            "dashboard": "express",
            "defaults": {"responsibilities": {"fees_collector": "application", "losses_collector": "application"}},
            "configuration": {"recipient": {"capabilities": {"stripe_balance": {"stripe_transfers": {"requested": true}}}}},
            "metadata": {"zam_wallet": wallet},
        });
        Ok(self.post::<Account>(ACCOUNTS, &Uuid::now_v7().to_string(), Body::Json(account)).await?.id)
    }

    pub async fn account_status(&self, id: &str) -> Result<PayoutAccountStatus> {
        let account: Value =
            self.get(&[ACCOUNTS, &[id]].concat(), &[("include[0]", "configuration.recipient")]).await?;
        Ok(match account.pointer(CAPABILITY).and_then(Value::as_str) {
            Some("active") => PayoutAccountStatus::Active,
            Some("pending") => PayoutAccountStatus::Pending,
            _ => PayoutAccountStatus::Restricted,
        })
    }

    pub async fn onboarding_url(&self, account: &str, base_url: &str) -> Result<String> {
        let back = |how: &str| format!("{base_url}/account?payoutAccount={how}");
        let urls = json!({"refresh_url": back("expired"), "return_url": back("returned")});
        let link = json!({"account": account, "use_case": {"type": "account_onboarding", "account_onboarding": urls}});
        self.link(&["v2", "core", "account_links"], Body::Json(link)).await
    }

    pub async fn dashboard_url(&self, account: &str) -> Result<String> {
        self.link(&["v1", "accounts", account, "login_links"], Body::Form(&[])).await
    }

    /// A repeat for the same payout within a day moves no more money.
    pub async fn create_transfer(&self, payout: PayoutId, amount: Millicents, account: &str) -> Result<StripeTransfer> {
        let id = payout.to_string();
        let fields = [
            ("amount", &*to_cents(amount)),
            ("currency", "usd"),
            ("destination", account),
            ("transfer_group", &id),
            ("metadata[zam_payout]", &id),
        ];
        self.post(TRANSFERS, &id, Body::Form(&fields)).await
    }

    /// The first one, should there be several.
    pub async fn transfer_of(&self, payout: PayoutId) -> Result<Option<StripeTransfer>> {
        Ok(self.list(TRANSFERS, &[("transfer_group", &payout.to_string())]).await?.pop())
    }

    pub async fn transfers_since(&self, time: Timestamp) -> Result<Vec<StripeTransfer>> {
        self.list(TRANSFERS, &[("created[gte]", &time.unix_seconds().to_string())]).await
    }

    /// A link works once, so each request has a key of its own.
    async fn link(&self, path: &[&str], body: Body<'_>) -> Result<String> {
        Ok(self.post::<Link>(path, &Uuid::now_v7().to_string(), body).await?.url)
    }
}
