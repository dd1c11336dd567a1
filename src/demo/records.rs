//! Gives the demo one record of each kind, so that every page of the storefront has something to show.

use std::time::Duration;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use zam_client::{Client, Purchase};
use zam_core::ListingRef;

use super::sellers::{ORIGIN_TOKEN, Sellers};

pub const ORDER_WAIT: Duration = Duration::from_secs(30);

/// The demo's three users.
pub struct Users {
    pub buyer: Client,
    pub seller: Client,
    pub operator: Client,
}

/// Goes through text, since a request keeps some of its fields as raw JSON.
pub fn request<Body: DeserializeOwned>(body: Value) -> Result<Body> {
    Ok(serde_json::from_str(&body.to_string())?)
}

/// A payout account, a proved origin, a source that awaits approval, a draft, and a listing that review rejects.
pub async fn add_sellers_records(seller: &Client, phrase: &str, sellers: &Sellers) -> Result<()> {
    seller
        .set_payout_account(&request(json!({"recoveryPhrase": phrase, "details": "Demo sellers, account 42"}))?)
        .await?;
    let url = format!("http://{}", sellers.address);
    let origin = seller.create_origin(&request(json!({"origin": url}))?).await?;
    sellers.set_secret(ORIGIN_TOKEN, origin.token);
    seller.verify_origin(origin.id, &request(json!({}))?).await?;
    seller.update_wallet(&request(json!({"displayName": "Demo sellers"}))?).await?;
    let source = json!({"url": format!("{url}/clock/openapi.json"), "price": {"amountCents": 0.1}, "category": "time"});
    seller.create_source(&request(source)?).await?;
    seller.create_listing(&request(json!({"title": "Rhyme finder", "price": {"amountCents": 1}}))?).await?;
    let redirects = json!({"method": "GET", "endpointPath": format!("{url}/moved")});
    seller.create_provider(&request(json!({"title": "Misaddressed service", "runContract": redirects}))?).await?;
    Ok(())
}

/// A webhook endpoint, and an agent's key with three orders: one paid, one disputed and one refunded.
pub async fn add_buyers_records(users: &Users, sellers: &Sellers, purchase: &Purchase) -> Result<()> {
    users.buyer.create_webhook(&request(json!({"url": format!("http://{}/webhooks", sellers.address)}))?).await?;
    let budget = json!({"amountMillicents": 100_000, "period": "day"});
    let key = json!({"name": "Research agent", "scopes": ["order:create", "order:read"], "spendLimit": budget});
    let agent = users.buyer.with_key(&users.buyer.create_key(&request(key)?).await?.plaintext_key);
    let input = purchase.order.request_body.as_ref().context("the demo's purchase has no input")?;
    let buy = async || agent.buy(&Purchase::new(&purchase.order.listing_id, input.clone()), ORDER_WAIT).await;
    let (_paid, disputed, refunded) = (buy().await?, buy().await?, buy().await?);
    agent.dispute_order(disputed.id, &request(json!({"reason": "It counted the spaces as characters."}))?).await?;
    users.seller.refund_sale(&ListingRef::Id(refunded.listing_id), refunded.id).await?;
    Ok(())
}

pub async fn add_operators_records(operator: &Client) -> Result<()> {
    operator.create_invite(&request(json!({"label": "Research", "uses": 10, "creditMillicents": 500_000}))?).await?;
    operator.create_token(&request(json!({"name": "Help desk", "role": "support"}))?).await?;
    operator.block_host(&request(json!({"host": "scam.example", "reason": "Phishing"}))?).await?;
    Ok(())
}
