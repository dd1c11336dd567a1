//! What a release stored opens whole. Each run of the tests covers its own engine.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use serde_json::value::RawValue;
use zam_core::Timestamp;

use super::sample::{self, EXACT_INPUT, Recorded, Sample, UPSTREAM_TOKEN};
use super::{being_sealed, released};
use crate::support::*;
use crate::webhooks::endpoint::{standard_signature, tag};

const SCOPES_OF_FORMAT_2: usize = 17;

#[tokio::test]
async fn every_released_database_opens_whole() {
    // Today's too, so that the next release's sample can be written.
    let scratch = tempfile::tempdir().unwrap();
    let today = being_sealed().unwrap_or(scratch.path().to_owned());
    sample::write(&today).await;
    for folder in released().into_iter().filter(|folder| *folder != today).chain([today.clone()]) {
        open(&folder).await;
    }
}

async fn open(folder: &Path) {
    let sample: Sample = serde_json::from_slice(&fs::read(folder.join(format!("{}.json", engine()))).unwrap()).unwrap();
    let mock = Mock::start_at(sample.address);
    mock.on_probe(|_| Answer::status(200));
    // The clock goes back, or else deliveries, statistics and open orders would have expired.
    let app = sample::market().importing(folder, Timestamp(sample.stored_at_ms)).start().await;
    let name = |name: &str| sample.names[name].as_str();
    let calls_to = |path: &str| mock.calls().into_iter().filter(|call| call.path == path).collect::<Vec<_>>();
    let ended =
        async |order| app.with_key(name("waiting key")).get(format!("/v1/orders/{}", name(order))).wait().await.ok();

    for recorded in &sample.replies {
        assert_same_reply(&app, recorded).await;
    }
    if let Some(token) = sample.names.get("access token") {
        crate::mcp::succeeds(&app.with_bearer(token), "zam_balance", "{}").await;
    }
    ended("pending order").await.has(json!({"orderState": "completed", "result": "open"}));

    let (agent, buyer) = (app.with_key(name("agent's key")), app.with_key(name("buyer's key")));
    let body = format!(r#"{{"listingId":"{}","requestBody":{EXACT_INPUT}}}"#, name("listing"));
    let order = || agent.post("/v1/orders").body(body.clone()).wait();
    order().idempotent("exact").await.ok().has(json!({"id": name("exact order")}));
    app.with_key(name("revoked key")).get("/v1/orders").await.error(401, "unauthorized");
    order().await.completed();
    let [call] = &calls_to("/run")[..] else { panic!("expected the new order alone") };
    call.verify(name("signing secret")).unwrap();
    assert_eq!(call.header("authorization"), Some(UPSTREAM_TOKEN));

    buyer.post(format!("{}/test", name("webhook up"))).await.ok();
    let event = wait_for("the test event", async || calls_to("/hook/up").pop()).await;
    let both =
        ["next secret of webhook up", "secret of webhook up"].map(|which| standard_signature(&event, name(which)));
    assert_eq!(event.header("webhook-signature").unwrap(), both.join(" "));

    app.clock().advance(Duration::from_secs(2 * 3600));
    ended("running order").await.has(json!({"errorCode": "interrupted", "payment": {"status": "released"}}));
    assert_eq!(calls_to("/slow").len(), 1);
    let retry = wait_for("the waiting delivery", async || calls_to("/hook/down").pop()).await;
    let signature = format!("sha256={}", hex::encode(tag(name("secret of webhook down"), "", &retry)));
    assert_eq!(retry.header("x-zam-webhook-signature").unwrap(), signature);
    order().await.completed();
    calls_to("/run")[1].verify(name("next signing secret")).unwrap();

    for wallet in ["seller", "buyer"] {
        let me = async |key: &str| app.with_key(key).get("/v1/wallets/me").await.ok();
        let before = me(name(&format!("{wallet}'s key"))).await;
        let phrase = json!({"recoveryPhrase": name(&format!("{wallet}'s phrase"))});
        assert_eq!(me(&app.post("/v1/wallets/recover").json(phrase).await.ok().text("apiKey")).await, before);
    }
    app.finish().await;
}

/// A later release may add fields. An order's bodies are compared as bytes.
async fn assert_same_reply(app: &App, Recorded { token, path, text }: &Recorded) {
    let reply = app.with_bearer(token).get(path).await;
    let mut expected: Value = text.parse().unwrap();
    for item in expected.as_array_mut().into_iter().flatten() {
        item.as_object_mut().unwrap().remove("lastUsedAt");
        // A key that had every scope of its release has every scope of today.
        if let Some(scopes) =
            item.get_mut("scopes").and_then(Value::as_array_mut).filter(|scopes| scopes.len() == SCOPES_OF_FORMAT_2)
        {
            scopes.extend(["wallet:write", "wallet:deposit", "wallet:payout"].map(Value::from));
        }
    }
    reply.ok().has(expected);
    if path.contains("/orders/") {
        let bodies = |text: &str| {
            let fields: HashMap<String, Box<RawValue>> = serde_json::from_str(text).unwrap();
            ["requestBody", "result"].map(|field| fields[field].get().to_owned())
        };
        assert_eq!(bodies(&reply.text), bodies(text), "{path}");
    }
}
