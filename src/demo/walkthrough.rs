//! Sets the demo up through the public API, as any seller, buyer and operator would, and shows what happened.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use zam_client::{Client, Purchase};
use zam_core::{Clock, ListingRef, Millicents, OrderState, Timestamp, Zid};
use zam_wire::{NewTransfer, Provider, RawJson};

use super::connected_app;
use super::listings::LISTINGS;
use super::records::{self, ORDER_WAIT, Users, request};
use super::sellers::Sellers;

const FUNDS: Millicents = Millicents(1_000_000);
const REVIEW_POLLS: usize = 1000;

pub async fn run(mut address: SocketAddr, admin_token: &str, sellers: &Sellers, clock: &Clock) -> Result<()> {
    if address.ip().is_unspecified() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    let market = Client::new(&format!("http://{address}"))?;
    let (seller, buyer, url) = (market.sign_up().await?, market.sign_up().await?, market.base_url());
    let users = Users {
        buyer: market.with_key(&buyer.api_key),
        seller: market.with_key(&seller.api_key),
        operator: market.with_key(admin_token),
    };
    let deposit = NewTransfer { address: buyer.address, amount_millicents: FUNDS, reference: "demo".to_owned() };
    users.operator.deposit(&deposit).await?;

    println!("\nSeven sellers have passed review:");
    let mut purchases = Vec::new();
    for listing in LISTINGS {
        let (name, record) = (listing.seller, listing.record(sellers.address));
        let (provider, zid) = publish(&users, record.clone()).await?;
        sellers.set_secret(name, users.seller.create_signing_secret(&ListingRef::Id(provider.id)).await?.secret);
        let metered = if provider.metering.is_some() { " (metered, so that is the most)" } else { "" };
        println!("  {zid}  {:<7} {}{metered}", provider.price_millicents, provider.title);
        purchases.push(Purchase::new(zid, RawJson::of(&record.pointer("/runContract/requestExampleJson"))?));
    }

    let first = purchases.first().context("the demo has no seller")?;
    records::add_earnings(&users, &seller.recovery_phrase, first).await?;

    clock.set(Timestamp::system_now());
    connected_app::connect(url, &buyer.api_key).await?;
    records::add_operators_records(&users.operator).await?;
    records::add_sellers_records(&users.seller, sellers).await?;
    records::add_buyers_records(&users, sellers, first).await?;
    let order = users.buyer.buy(first, ORDER_WAIT).await?;
    ensure!(order.order_state == OrderState::Completed, "the demo's order did not complete: {:?}", order.error_message);
    println!("\nA buyer with {FUNDS} ordered from the first, which verified the signature and answered:");
    println!("  order   {}", order.id);
    println!("  result  {}", order.result.as_ref().map_or("null", RawJson::as_str));
    println!("  paid    {}", order.payment.amount_millicents);

    println!(
        "\nTry it yourself: a quick seller, a slow one, a metered stream, a job, a sound, a file, and one that fails for free.\n"
    );
    println!("export ZAM_API_URL={url} ZAM_API_KEY={}", buyer.api_key);
    for Purchase { order, .. } in &purchases {
        println!(
            "zam activate {} --request-body '{}'",
            order.listing_id,
            order.request_body.as_ref().map_or("{}", RawJson::as_str)
        );
    }
    println!("zam wallet show\n\nOr over HTTP:\n");
    let key = format!("-H 'x-zam-api-key: {}'", buyer.api_key);
    for purchase in &purchases {
        let order = json!({"listingId": purchase.order.listing_id, "requestBody": purchase.order.request_body});
        println!("curl {url}/v1/orders {key} -H 'Prefer: wait=10' -d '{order}'");
    }
    println!("curl {url}/v1/wallets/me {key}");
    println!("\nThe storefront, where that key signs in: {url}/");
    println!("Every route, ready to try with that key: {url}/docs");
    println!("The seller's key, for {url}/account: {}", seller.api_key);
    println!("The operator's token, for {url}/admin: {admin_token}");
    Ok(())
}

async fn publish(Users { seller, operator, .. }: &Users, record: Value) -> Result<(Provider, Zid)> {
    let id = ListingRef::Id(seller.create_provider(&request(record)?).await?.id);
    for _ in 0..REVIEW_POLLS {
        let provider = seller.provider(&id).await?;
        if let Some(reason) = provider.review_rejection_reason {
            bail!("review rejected a demo seller: {reason}");
        }
        if provider.awaiting_approval {
            let approved = operator.approve(&id, &request(json!({}))?).await?;
            return Ok((provider, approved.zid.context("an approved demo seller has no listing")?));
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    bail!("review of a demo seller did not end")
}
