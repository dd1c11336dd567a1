//! Gives the demo one record of each kind, so that every page of the storefront has something to show.

use std::time::Duration;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use zam_client::{Client, Purchase};
use zam_core::{ListingRef, Millicents};
use zam_wire::{NewPayout, Order};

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

/// Two sales, and the account that their earnings will be paid to.
pub async fn add_earnings(users: &Users, sellers_phrase: &str, purchase: &Purchase) -> Result<()> {
    let account = json!({"recoveryPhrase": sellers_phrase, "details": "Demo sellers, account 42"});
    users.seller.set_payout_account(&request(account)?).await?;
    for _ in 0..2 {
        buy_anew(&users.buyer, purchase).await?;
    }
    Ok(())
}

/// A pending payout, a proved origin, a source that awaits approval, a draft, and a listing that review rejects.
pub async fn add_sellers_records(seller: &Client, sellers: &Sellers) -> Result<()> {
    seller.create_payout(&NewPayout::new(Millicents::CENT), "demo").await?;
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
    let buy = async || buy_anew(&agent, purchase).await;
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

/// Buys under a new idempotency key.
async fn buy_anew(buyer: &Client, Purchase { order, .. }: &Purchase) -> Result<Order> {
    let input = order.request_body.clone().context("the demo's purchase has no input")?;
    Ok(buyer.buy(&Purchase::new(&order.listing_id, input), ORDER_WAIT).await?)
}
