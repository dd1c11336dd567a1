//! Sets the demo up through the public API, as any seller, buyer and operator would, and shows what happened.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use reqwest::RequestBuilder;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use zam_core::{Millicents, OrderState, Zid, proof_of_work};
use zam_wire::{Challenge, NewWallet, Order, Provider, SigningSecret, Transfer};

use super::sellers::Sellers;

const FUNDS: Millicents = Millicents(1_000_000);
const REVIEW_POLLS: usize = 1000;

struct Api {
    http: reqwest::Client,
    url: String,
}

pub async fn give(mut address: SocketAddr, admin_token: &str, sellers: &Sellers) -> Result<()> {
    if address.ip().is_unspecified() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    #[allow(deprecated, reason = "ring is the provider that this project builds")]
    let _already_installed = rustls::crypto::ring::default_provider().install_default();
    let api = Api {
        http: reqwest::Client::builder().no_proxy().tls_certs_only([]).build()?,
        url: format!("http://{address}"),
    };
    let (seller, buyer, url) = (api.sign_up().await?, api.sign_up().await?, &api.url);
    let deposit = json!({"address": buyer.address, "amountMillicents": FUNDS, "reference": "demo"});
    let _: Transfer = send(api.post("/v1/admin/deposits", admin_token).json(&deposit)).await?;

    println!("\nThree sellers have passed review:");
    let mut orders = Vec::new();
    for (name, record) in sellers.records() {
        let (provider, zid) = api.publish(&seller.api_key, &record).await?;
        let made: SigningSecret =
            send(api.post(&format!("/v1/providers/{}/signing-secret", provider.id), &seller.api_key)).await?;
        sellers.give_secret(name, made.secret);
        println!("  {zid}  {:<7} {}", provider.price_millicents, provider.title);
        orders.push(json!({"listingId": zid, "requestBody": record.pointer("/runContract/requestExampleJson")}));
    }

    let first = api.post("/v1/orders", &buyer.api_key).header("prefer", "wait=30").json(&orders.first());
    let order: Order = send(first).await?;
    ensure!(order.order_state == OrderState::Completed, "the demo's order did not complete: {:?}", order.error_message);
    println!("\nA buyer with {FUNDS} ordered from the first, which verified the signature and answered:");
    println!("  order   {}", order.id);
    println!("  result  {}", order.result.as_ref().map_or("null", |result| result.as_str()));
    println!("  paid    {}", order.payment.amount_millicents);

    let key = format!("-H 'x-zam-api-key: {}'", buyer.api_key);
    println!("\nTry it yourself: the quick seller, the slow one, and the one that fails and costs nothing.\n");
    for order in &orders {
        println!("curl {url}/v1/orders {key} -H 'Prefer: wait=10' -d '{order}'");
    }
    println!("curl {url}/v1/wallets/me {key}");
    println!("\nEvery route, ready to try with that key: {url}/docs");
    Ok(())
}

impl Api {
    fn post(&self, path: &str, token: &str) -> RequestBuilder {
        self.http.post(format!("{}{path}", self.url)).bearer_auth(token)
    }

    async fn sign_up(&self) -> Result<NewWallet> {
        let work: Challenge = send(self.http.get(format!("{}/v1/wallets/challenge", self.url))).await?;
        let nonce = proof_of_work::solve(&work.challenge, work.difficulty, 0..u64::MAX);
        send(self.post("/v1/wallets", "").json(&json!({"challengeId": work.challenge_id, "nonce": nonce}))).await
    }

    async fn publish(&self, key: &str, record: &Value) -> Result<(Provider, Zid)> {
        let made: Provider = send(self.post("/v1/providers", key).json(record)).await?;
        for _ in 0..REVIEW_POLLS {
            let provider: Provider =
                send(self.http.get(format!("{}/v1/providers/{}", self.url, made.id)).bearer_auth(key)).await?;
            if let Some(reason) = provider.review_rejection_reason {
                bail!("review rejected a demo seller: {reason}");
            }
            if let Some(zid) = provider.zid.clone() {
                return Ok((provider, zid));
            }
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
        bail!("review of a demo seller did not end")
    }
}

async fn send<T: DeserializeOwned>(request: RequestBuilder) -> Result<T> {
    let reply = request.send().await?;
    let (status, text) = (reply.status(), reply.text().await?);
    ensure!(status.is_success(), "the market answered {status}: {text}");
    serde_json::from_str(&text).context("the market's reply cannot be read")
}
