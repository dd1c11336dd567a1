//! Requests as other people's clients, browsers and receivers really shape them.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::delivery::path;
use crate::support::*;
use crate::webhooks::endpoint::Endpoint;

const PING: &str = r#"{"jsonrpc":"2.0","id":1,"method":"ping"}"#;

fn gzipped(call: Call, body: &str) -> Call {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(body.as_bytes()).unwrap();
    call.header("content-encoding", "gzip").body(encoder.finish().unwrap())
}

#[tokio::test]
async fn a_gzipped_body_is_decoded_up_to_the_limit() {
    let app = App::start().await;
    let (wallet, key) = (app.wallet().await, r#"{"name":"a","scopes":["order:read"]}"#);
    gzipped(wallet.post(KEYS), key).await.created();
    gzipped(wallet.post("/mcp"), PING).await.ok().has(json!({"result": {}}));
    gzipped(wallet.post(KEYS), &(key.to_owned() + &" ".repeat(MIB))).await.error(413, "payload_too_large");
    wallet.post(KEYS).header("content-encoding", "gzip").body(key).await.invalid().mentions("not gzip");
}

#[tokio::test]
async fn a_slash_too_many_changes_nothing() {
    let app = App::start().await;
    assert_eq!(app.get("//v1/marketplace/listings").await.ok(), json!([]));
    for path in ["/mcp/", "//mcp"] {
        app.post(path).body(PING).await.ok().has(json!({"result": {}}));
    }
}

#[tokio::test]
async fn a_browser_extension_that_the_operator_names_can_call_mcp() {
    const EXTENSION: &str = "chrome-extension://abcdefghijklmnop";
    let app = App::builder().set("cors-origins", format!("{EXTENSION}/")).start().await;
    let wallet = app.wallet().await;
    for path in ["/mcp", "/mcp/"] {
        let reply = wallet.post(path).header("origin", EXTENSION).body(PING).await;
        assert_eq!((reply.status.as_u16(), reply.header("access-control-allow-origin")), (200, Some(EXTENSION)));
    }
    wallet.post("/mcp").header("origin", "chrome-extension://another").body(PING).await.error(403, "forbidden_origin");
}

#[tokio::test]
async fn a_retry_with_its_keys_in_another_order_is_a_replay_even_after_an_erasure() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let order = |input: &str| buyer.order(&seller, input).idempotent("once").wait();
    let first = order(r#"{"a":1,"b":2}"#).await.completed();
    for _ in 0..2 {
        order(r#"{"b":2,"a":1}"#).await.ok().has(json!({"id": first["id"]}));
        order(r#"{"b":1,"a":2}"#).await.error(422, "idempotency_mismatch");
        buyer.request("DELETE", path(&first, "/content")).await.expect(204);
    }
    app.finish().await;
}

#[tokio::test]
async fn credentials_in_a_webhooks_url_are_sent_as_basic_and_not_kept_from_a_reply() {
    let app = App::start().await;
    let (wallet, receiver) = (app.wallet().await, Mock::start());
    receiver.on_call(|call| Answer::status(401).body("text/plain", call.header("authorization").unwrap()));
    let hook = Endpoint::with(&wallet, json!({"url": receiver.url("/hook").replace("://", "://ci:s3cret%40@")})).await;
    let delivery = hook.test().await.ok();
    assert_eq!(hook.after(1, &delivery).await["attempts"][0]["responseBody"], "Basic [hidden]");
    assert_eq!(receiver.last_call().header("authorization"), Some("Basic Y2k6czNjcmV0QA=="));
    assert!(!app.stored_text().contains("s3cret") && !app.log().contains("s3cret"));
}
