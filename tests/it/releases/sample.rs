//! Makes a small market through the API, with every kind of record and an order in every state, and stores its
//! database with what it answered.

use std::collections::BTreeMap;
use std::fs;
use std::net::SocketAddr;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::agents::oauth_app::OauthApp;
use crate::payments::{Checkout, ask_for_payout, set_account, without_holds};
use crate::support::*;

pub const UPSTREAM_TOKEN: &str = "Bearer of-the-sellers-own-api";
pub const EXACT_INPUT: &str = r#"{"z": 123456789012345678901234567890,"p":1.10, "text":"\u0000é\/😀"}"#;
const HOUR_MS: u32 = 3_600_000;

#[derive(Serialize, Deserialize)]
pub struct Sample {
    /// Where its sellers and receivers were.
    pub address: SocketAddr,
    pub stored_at_ms: i64,
    /// Keys, phrases, secrets and ids, by what they are.
    pub names: BTreeMap<String, String>,
    pub replies: Vec<Recorded>,
}

#[derive(Serialize, Deserialize)]
pub struct Recorded {
    pub token: String,
    pub path: String,
    pub text: String,
}

/// Seller calls go one at a time, and neither a retry nor a second probe changes what was recorded.
pub fn market() -> Builder {
    App::builder()
        .set("payouts", "manual")
        .set("oauth", true)
        .with_public_url()
        .set("allow-networks", "127.0.0.0/8")
        .set("seller-concurrency", 1)
        .set("seller-timeout-ms", 120_000)
        .set("webhook-retry-ms", HOUR_MS)
        .set("health-interval-ms", 24 * HOUR_MS)
        .set("signup-credit-millicents", 500)
        .set("fee-bps", 250)
}

struct Author {
    app: App,
    mock: Mock,
    sample: Sample,
}

pub async fn write(folder: &Path) {
    // No other test listens there, so the port will be free whenever this is opened.
    let mock = Mock::start_at(([127, 77, rand::random(), rand::random_range(1..255)], 0).into());
    let gate = Gate::default();
    mock.on_call(move |call| match (call.path.as_str(), call.text()) {
        ("/slow", _) => Answer::echo(call).after(&gate),
        ("/hook/down", _) | (_, r#"{"reply":"error"}"#) => Answer::status(503).body("text/plain", "Try later."),
        ("/hook/gone", _) => Answer::status(410),
        (_, r#"{"reply":"text"}"#) => Answer::ok("text/plain; charset=utf-8", "Grüße"),
        (_, r#"{"reply":"bytes"}"#) => Answer::ok("image/png", [0x89, 0, 0xff]),
        (_, r#"{"reply":"nothing"}"#) => Answer::status(204),
        _ => Answer::echo(call),
    });
    mock.on_probe(|_| Answer::status(200));
    let sample = Sample { address: mock.address, stored_at_ms: 0, names: BTreeMap::new(), replies: Vec::new() };
    let stripe = Checkout::start();
    let mut author = Author { app: stripe.serve(without_holds(market())).start().await, mock, sample };

    author.pay_in_and_out(&stripe).await;
    let (seller, buyer) = (author.app.wallet().await, author.app.buyer(100 * PRICE).await);
    let listing = author.sell(&seller).await;
    author.buy(&buyer, &listing).await;
    author.sell_in_other_states(&seller).await;
    author.sell_a_source().await;
    author.run_the_market(&seller).await;
    author.listen(&buyer).await;
    author.record_all(&seller, &buyer, &listing).await;
    author.leave_orders_open().await;

    let Author { app, mut sample, .. } = author;
    assert_eq!(app.empty_tables(), [""; 0], "a sample has every kind of record");
    sample.stored_at_ms = jiff::Timestamp::now().as_millisecond();
    fs::write(folder.join(format!("{}.json", engine())), serde_json::to_string_pretty(&sample).unwrap()).unwrap();
    app.export(folder).await;
}

impl Author {
    fn name(&mut self, name: &str, value: impl ToString) {
        self.sample.names.insert(name.to_owned(), value.to_string());
    }

    async fn record(&mut self, token: &str, path: String) -> Value {
        let reply = self.app.with_bearer(token).get(&path).await;
        self.sample.replies.push(Recorded { token: token.to_owned(), path, text: reply.text.clone() });
        reply.ok()
    }

    async fn sell(&mut self, seller: &Wallet) -> Value {
        let whole = json!({
            "title": "Météo", "description": "Forecasts for any city.", "category": "Data", "tags": ["weather"],
            "invocationLimit": {"calls": 1000, "periodSeconds": 86_400},
            "buyerLimit": {"calls": 100, "periodSeconds": 86_400},
            "upstreamHeaders": {"Authorization": UPSTREAM_TOKEN},
            "runContract": {
                "healthEndpoint": self.mock.url("/health"),
                "inputSchema": {"type": "object"}, "outputSchema": {"type": "object"},
                "requestExampleJson": "{}", "responseExampleJson": "{}",
            },
        });
        let listing = seller.review(record(&self.mock.url("/run"), whole)).await;
        let secret = format!("/v1/providers/{}/signing-secret", listing.text("id"));
        self.name("signing secret", seller.post(&secret).await.created().text("secret"));
        let next = seller.post(format!("{secret}/rotate")).json(json!({"activateAfterSeconds": 3600})).await.ok();
        self.name("next signing secret", next.text("secret"));
        self.name("listing", listing.text("id"));
        listing
    }

    async fn buy(&mut self, buyer: &Wallet, listing: &Value) {
        let limits =
            json!({"spendLimit": {"amountMillicents": 20 * PRICE, "period": "total"}, "maxPriceMillicents": PRICE});
        let (agent, revoked) = (buyer.new_key(limits).await, buyer.new_key(json!({})).await);
        buyer.new_key(json!({"name": "expiring", "expiresAt": "2999-01-01T00:00:00Z"})).await;
        buyer.new_key(json!({"allowedListings": [listing["id"]], "ownOrdersOnly": true})).await;
        let app = OauthApp::register(&self.app, json!({})).await;
        self.name("access token", app.connect(buyer).await.text("access_token"));
        buyer.revoke(&revoked).await.expect(204);
        let order = |input: &str| {
            agent.post("/v1/orders").body(format!(r#"{{"listingId":{},"requestBody":{input}}}"#, listing["id"])).wait()
        };
        self.name("exact order", order(EXACT_INPUT).idempotent("exact").await.completed().text("id"));
        let mut paths = Vec::new();
        for reply in ["text", "bytes", "nothing"] {
            paths.push(format!(
                "/v1/orders/{}",
                order(&json!({"reply": reply}).to_string()).await.completed().text("id")
            ));
        }
        buyer.post(format!("{}/dispute", paths[0])).json(json!({"reason": "Not JSON."})).await.ok();
        order(&json!({"long": "Sunny, then rain. ".repeat(100)}).to_string()).await.completed();
        order(r#"{"reply":"error"}"#).await.failed("upstream_error");
        let refund = format!("/v1/admin/orders/{}/refund", order("{}").await.completed().text("id"));
        self.app.admin.post(refund).json(json!({"reason": "Wrong city."})).await.ok();
        self.name("agent's key", &agent.key);
        self.name("revoked key", &revoked.key);
    }

    async fn sell_in_other_states(&mut self, seller: &Wallet) {
        let titled = |title: &str| record(&self.mock.url("/run"), json!({"title": title}));
        seller.post("/v1/listings").json(titled("Draft")).await.created();
        seller.review(titled("Rejected \u{202e}")).await.rejected_by("content");
        for state in ["paused", "archived"] {
            let provider = seller.review(titled(state)).await;
            seller.revise("providers", &provider, json!({"providerState": state})).await.ok();
        }
        let suspend = format!("/v1/admin/providers/{}/suspend", seller.review(titled("Suspended")).await.text("id"));
        self.app.admin.post(suspend).json(json!({"reason": "Misleading."})).await.ok();
    }

    async fn sell_a_source(&mut self) {
        let seller = self.app.wallet().await;
        let source = json!({
            "document": {"openapi": "3.1.0", "info": {"title": "Pets"}, "paths": {"/pets/{id}": {"put": {}}}},
            "serverUrl": self.mock.url(""), "operations": ["*"], "price": {"amountMillicents": PRICE},
            "upstreamHeaders": {"Authorization": UPSTREAM_TOKEN}, "upstreamQuery": {"key": "of-the-source"},
        });
        let path = format!("/v1/sources/{}", seller.post("/v1/sources").json(source).await.created().text("id"));
        seller.post(format!("{path}/signing-secret")).await.created();
        self.record(&seller.key, path).await;
        self.record(&seller.key, "/v1/providers".to_owned()).await;
    }

    async fn run_the_market(&mut self, seller: &Wallet) {
        for address in [seller.address.as_str(), "fees"] {
            let payout =
                json!({"address": address, "amountMillicents": 50, "reference": format!("payout to {address}")});
            self.app.admin.post("/v1/admin/withdrawals").json(payout).await.created();
        }
        for (path, body) in [
            ("invites", json!({"label": "Research", "creditMillicents": 1})),
            ("tokens", json!({"name": "Help desk", "role": "support"})),
            ("blocked-hosts", json!({"host": "scam.example"})),
        ] {
            self.app.admin.post(format!("/v1/admin/{path}")).json(body).await.created();
            self.record(ADMIN_TOKEN, format!("/v1/admin/{path}")).await;
        }
        seller.post("/v1/origins").json(json!({"origin": self.mock.url("")})).await.created();
        self.record(&seller.key, "/v1/origins".to_owned()).await;
        let frozen = self.app.wallet().await;
        self.app.admin.post(format!("/v1/admin/wallets/{}/freeze", frozen.id)).await.ok();
        self.record(&frozen.key, "/v1/wallets/me".to_owned()).await;
    }

    /// A card pays a seller, who is paid out, and is then charged back.
    async fn pay_in_and_out(&mut self, stripe: &Checkout) {
        let (seller, buyer) = (self.app.wallet().await, self.app.wallet().await);
        let listing = seller.review(record(&self.mock.url("/paid"), json!({"title": "Paid out"}))).await;
        let deposit = stripe.pay(&buyer).await;
        for _ in 0..3 {
            buyer
                .post("/v1/orders")
                .json(json!({"listingId": listing["id"], "metadata": {"job": "7"}}))
                .wait()
                .await
                .completed();
        }
        seller.revise("providers", &listing, json!({"providerState": "archived"})).await.ok();
        set_account(&seller).await.ok();
        let paid = format!("/v1/admin/payouts/{}/paid", ask_for_payout(&seller, PRICE).await.created().text("id"));
        self.app.admin.post(paid).json(json!({"reference": "wire-1"})).await.ok();
        ask_for_payout(&seller, PRICE).await.created();
        stripe.charge_back(&buyer, &deposit).await;
        ["payout-hold-days", "dispute-days"].into_iter().for_each(|flag| self.app.unset(flag));
        self.app.restart().await;
        for (token, path) in [
            (&*buyer.key, "wallets/me"),
            (&buyer.key, "deposits"),
            (&buyer.key, "orders"),
            (&seller.key, "wallets/me"),
            (&seller.key, "payout-account"),
            (ADMIN_TOKEN, "admin/payouts"),
        ] {
            self.record(token, format!("/v1/{path}")).await;
        }
    }

    /// An endpoint of each scheme, whose one delivery has arrived, waits, or has failed.
    async fn listen(&mut self, owner: &Wallet) {
        for (name, scheme, state) in
            [("up", "standard", "delivered"), ("down", "body", "pending"), ("gone", "timestamped", "failed")]
        {
            let endpoint =
                json!({"url": self.mock.url(&format!("/hook/{name}")), "scheme": scheme, "events": ["sale.failed"]});
            let made = owner.post("/v1/webhooks").json(endpoint).await.created();
            let path = format!("/v1/webhooks/{}", made.text("id"));
            owner.post(format!("{path}/test")).await.ok();
            wait_until("the attempt", async || {
                let log = owner.get(format!("{path}/deliveries")).await.ok();
                log[0]["state"] == state && log[0]["attempts"][0].is_object()
            })
            .await;
            self.record(&owner.key, format!("{path}/deliveries")).await;
            self.name(&format!("webhook {name}"), &path);
            self.name(&format!("secret of webhook {name}"), made.text("secret"));
        }
        let rotate = format!("{}/rotate-secret", self.sample.names["webhook up"]);
        let rotated = owner.post(rotate).json(json!({"overlapSeconds": 3600})).await.ok();
        self.name("next secret of webhook up", rotated.text("secret"));
    }

    async fn record_all(&mut self, seller: &Wallet, buyer: &Wallet, listing: &Value) {
        let (public, id) = (format!("/v1/marketplace/listings/{}", listing.text("zid")), listing.text("id"));
        wait_until("the statistics", async || {
            let hours = self.app.get(format!("{public}/history")).await.ok();
            let sum = |field| hours.each(field).iter().filter_map(Value::as_i64).sum::<i64>();
            (sum("orders"), sum("probes")) == (7, 1)
                && self.app.get(&public).await.ok()["health"]["status"] == "healthy"
        })
        .await;
        for (name, wallet) in [("seller", seller), ("buyer", buyer)] {
            for path in ["wallets/me", "wallets/me/ledger", "api-keys", "webhooks", "providers", "listings"] {
                self.record(&wallet.key, format!("/v1/{path}")).await;
            }
            self.name(&format!("{name}'s key"), &wallet.key);
            self.name(&format!("{name}'s phrase"), &wallet.phrase);
        }
        for order in self.record(&buyer.key, "/v1/orders".to_owned()).await.each("id") {
            let order = order.as_str().unwrap();
            self.record(&buyer.key, format!("/v1/orders/{order}")).await;
            self.record(&seller.key, format!("/v1/providers/{id}/orders/{order}")).await;
        }
        let searches = ["query=meteo", "query=forecast&category=data&tag=weather&includeRunContract=true"];
        for path in searches.map(|search| format!("/v1/marketplace/listings?{search}")) {
            assert_eq!(self.record(&buyer.key, path).await.each("id"), [id.as_str()]);
        }
        for path in [format!("{public}/history"), public, "/v1/marketplace/categories".to_owned()] {
            self.record(&buyer.key, path).await;
        }
        self.record(ADMIN_TOKEN, "/v1/admin/actions".to_owned()).await;
    }

    /// Their wallet is in no recorded reply, since they move on as soon as the sample is opened.
    async fn leave_orders_open(&mut self) {
        let wallet = self.app.wallet().await;
        let slow = record(&self.mock.url("/slow"), json!({"title": "Slow", "price": {"amountMillicents": 200}}));
        let order = json!({"listingId": wallet.review(slow).await["id"], "requestBody": "open"});
        for state in ["running", "pending"] {
            let open = wallet.post("/v1/orders").json(order.clone()).await.created();
            wallet.poll(&open).await.ok().has(json!({"orderState": state}));
            self.name(&format!("{state} order"), open.text("id"));
        }
        self.name("waiting key", &wallet.key);
    }
}
