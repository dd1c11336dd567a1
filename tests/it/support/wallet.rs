//! A signed-up wallet: a caller with a key of every scope, and the steps that most tests take with one.

use std::ops::Deref;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Call, Caller, JsonExt, wait_for};

#[derive(Clone)]
pub struct Wallet {
    caller: Caller,
    pub id: String,
    pub address: String,
    pub key: String,
    pub phrase: String,
}

impl Wallet {
    pub async fn sign_up(market: &Caller) -> Self {
        let challenge = market.get("/v1/wallets/challenge").await.ok();
        let proof = json!({"challengeId": challenge["challengeId"], "nonce": solve(&challenge).to_string()});
        let made = market.post("/v1/wallets").json(proof).await.created();
        Self {
            caller: market.with_key(&made.text("apiKey")),
            id: made.text("id"),
            address: made.text("address"),
            key: made.text("apiKey"),
            phrase: made.text("recoveryPhrase"),
        }
    }

    /// The same wallet, called with another of its keys.
    pub fn using(&self, key: &str) -> Self {
        Self { caller: self.caller.with_key(key), key: key.into(), ..self.clone() }
    }

    /// The same wallet and key, calling another node.
    pub fn on(&self, node: &Caller) -> Self {
        Self { caller: node.with_key(&self.key), ..self.clone() }
    }

    /// The same wallet, called with the one key that its recovery leaves.
    pub async fn recover(&self) -> Self {
        let recovered = self.post("/v1/wallets/recover").json(json!({"recoveryPhrase": self.phrase})).await.ok();
        self.using(&recovered.text("apiKey"))
    }

    /// Available and held millicents.
    pub async fn balance(&self) -> (i64, i64) {
        let wallet = self.get("/v1/wallets/me").await.ok();
        (wallet["availableMillicents"].as_i64().unwrap(), wallet["heldMillicents"].as_i64().unwrap())
    }

    /// Reads an order again.
    pub fn poll(&self, order: &Value) -> Call {
        self.get(format!("/v1/orders/{}", order.text("id")))
    }

    /// Polls an order until it has completed or failed.
    pub async fn outcome(&self, order: &Value) -> Value {
        let ended = |order: &Value| order["orderState"] == "completed" || order["orderState"] == "failed";
        wait_for("the order's end", async || Some(self.poll(order).await.ok()).filter(ended)).await
    }

    pub async fn orders(&self) -> Value {
        self.get("/v1/orders?limit=200").await.ok()
    }

    pub fn submit(&self, record: Value) -> Call {
        self.post("/v1/providers").json(record)
    }

    /// Submits a record, and gives the provider once review has passed or rejected it.
    pub async fn review(&self, record: Value) -> Value {
        self.verdict(&self.submit(record).await.created()).await
    }

    pub async fn verdict(&self, provider: &Value) -> Value {
        let path = format!("/v1/providers/{}", provider.text("id"));
        let judged = |now: &Value| now["providerState"] != "pending_review" || !now["reviewRejectionReason"].is_null();
        wait_for("review's verdict", async || Some(self.get(&path).await.ok()).filter(judged)).await
    }
}

impl Deref for Wallet {
    type Target = Caller;

    fn deref(&self) -> &Caller {
        &self.caller
    }
}

/// The first nonce that meets a challenge.
pub fn solve(challenge: &Value) -> u64 {
    let difficulty = challenge["difficulty"].as_u64().unwrap();
    (0..).find(|&nonce| u64::from(zero_bits(challenge, nonce)) >= difficulty).unwrap()
}

/// The leading zero bits that a nonce gives with a challenge.
pub fn zero_bits(challenge: &Value, nonce: u64) -> u32 {
    let hash = Sha256::digest(format!("{}{nonce}", challenge.text("challenge")));
    u128::from_be_bytes(hash[..16].try_into().unwrap()).leading_zeros()
}
