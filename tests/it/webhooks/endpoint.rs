//! An endpoint with a mock as its receiver, and checks of signatures that share no code with the product.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::support::*;

pub const WEBHOOKS: &str = "/v1/webhooks";
pub const HOUR: Duration = Duration::from_secs(3600);
pub const DAY: Duration = Duration::from_secs(86_400);

pub struct Endpoint {
    pub owner: Wallet,
    pub mock: Mock,
    pub id: String,
    pub secret: String,
}

/// A market whose clock the test steers, with these pauses between attempts.
pub async fn steered(pauses: &[Duration]) -> App {
    let list: Vec<_> = pauses.iter().map(|pause| pause.as_millis().to_string()).collect();
    App::builder().set("webhook-retry-ms", list.join(",")).in_process().start().await
}

impl Endpoint {
    /// Gets every event, and answers 200.
    pub async fn of(owner: &Wallet) -> Self {
        Self::with(owner, json!({})).await
    }

    pub async fn with(owner: &Wallet, changes: Value) -> Self {
        let mock = Mock::start();
        mock.answer(Answer::ok("text/plain", "ok"));
        let made = owner.post(WEBHOOKS).json(merged(json!({"url": mock.url("/hook")}), changes)).await.created();
        Self { owner: owner.clone(), mock, id: made.text("id"), secret: made.text("secret") }
    }

    pub fn path(&self, rest: &str) -> String {
        format!("{WEBHOOKS}/{}{rest}", self.id)
    }

    pub async fn shown(&self) -> Value {
        self.owner.get(self.path("")).await.ok()
    }

    pub fn change(&self, changes: Value) -> Call {
        self.owner.request("PATCH", self.path("")).json(changes)
    }

    pub fn rotate(&self, rotation: Value) -> Call {
        self.owner.post(self.path("/rotate-secret")).json(rotation)
    }

    pub fn test(&self) -> Call {
        self.owner.post(self.path("/test"))
    }

    pub fn retry(&self, delivery: &Value) -> Call {
        self.owner.post(self.path(&format!("/deliveries/{}/retry", delivery.text("id"))))
    }

    /// Newest first.
    pub async fn log(&self) -> Vec<Value> {
        serde_json::from_value(self.owner.get(self.path("/deliveries?limit=200")).await.ok()).unwrap()
    }

    /// The delivery, once it meets the condition.
    pub async fn once(&self, delivery: &Value, condition: impl Fn(&Value) -> bool) -> Value {
        let look = async || self.log().await.into_iter().find(|now| now["id"] == delivery["id"] && condition(now));
        wait_for("a delivery to move on", look).await
    }

    /// The delivery, once this many attempts are in its log.
    pub async fn after(&self, attempts: usize, delivery: &Value) -> Value {
        self.once(delivery, |now| now["attempts"].as_array().unwrap().len() >= attempts).await
    }

    /// A test event's delivery, after its first attempt.
    pub async fn tested(&self) -> Value {
        self.after(1, &self.test().await.ok()).await
    }

    /// A test event's request.
    pub async fn sample(&self) -> Received {
        self.tested().await;
        self.mock.last_call()
    }

    /// The body of every request so far, checked by the standard scheme, once the whole log has been delivered.
    pub async fn events(&self) -> Vec<Value> {
        let done = async || self.log().await.iter().all(|delivery| delivery["state"] == "delivered");
        wait_until("every delivery to arrive", done).await;
        self.mock.calls().iter().map(|call| verified(call, &self.secret)).collect()
    }

    /// The data of each event of this type.
    pub async fn data_of(&self, event: &str) -> Vec<Value> {
        self.events()
            .await
            .into_iter()
            .filter(|body| body["type"] == event)
            .map(|mut body| body["data"].take())
            .collect()
    }
}

pub fn instant(time: &Value) -> jiff::Timestamp {
    time.as_str().unwrap().parse().unwrap()
}

pub fn body_of(call: &Received) -> Value {
    serde_json::from_slice(&call.body).unwrap()
}

pub fn tag(key: impl AsRef<[u8]>, head: &str, call: &Received) -> Vec<u8> {
    let mac = Hmac::<Sha256>::new_from_slice(key.as_ref()).unwrap();
    mac.chain_update(head).chain_update(&call.body).finalize().into_bytes().to_vec()
}

pub fn standard_signature(call: &Received, secret: &str) -> String {
    let key = STANDARD.decode(secret.strip_prefix("whsec_").unwrap()).unwrap();
    let head = format!("{}.{}.", call.header("webhook-id").unwrap(), call.header("webhook-timestamp").unwrap());
    format!("v1,{}", STANDARD.encode(tag(key, &head, call)))
}

/// Asserts the standard scheme's one signature, and that headers and body agree. Gives the body.
#[track_caller]
pub fn verified(call: &Received, secret: &str) -> Value {
    let body = body_of(call);
    assert_eq!(call.header("webhook-signature").unwrap(), standard_signature(call, secret));
    body.has(json!({"id": call.header("webhook-id"), "type": call.header("x-zam-event")}));
    let sent_at = instant(&body["timestamp"]);
    assert_eq!(call.header("webhook-timestamp").unwrap(), sent_at.as_second().to_string());
    assert!(jiff::Timestamp::now().duration_since(sent_at).abs().as_secs() < 300, "{body}");
    body
}
