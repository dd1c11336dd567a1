//! Rotating the master key, traces, and calls from other origins' pages.

use crate::cli::user::User;
use crate::support::*;
use crate::webhooks::endpoint::{Endpoint, verified};

const TRACE: &str = "0af7651916cd43dd8448eb211c80319c";

#[tokio::test]
async fn after_a_rotation_every_secret_opens_with_the_new_key_alone() {
    let mut app = App::start().await;
    let seller = app.seller_with(json!({"upstreamHeaders": {"x-key": "of-the-seller"}})).await;
    let (buyer, new_key) = (app.buyer(2 * PRICE).await, "ab".repeat(32));
    let (hook, erased) = (Endpoint::of(&buyer).await, buyer.buy(&seller).idempotent("k").await.completed());
    buyer.request("DELETE", format!("/v1/orders/{}/content", erased.text("id"))).await.expect(204);
    let operator = User::of(&app)
        .with("ZAM_DATA_DIR", app.data_dir().to_str().unwrap())
        .with("ZAM_DATABASE_URL", &app.postgres().map(|database| database.url()).unwrap_or_default())
        .with("ZAM_MASTER_KEY", MASTER_KEY);
    operator.zam("admin rotate-master-key").await.exits(1, "ZAM_NEW_MASTER_KEY");
    let operator = operator.with("ZAM_NEW_MASTER_KEY", &new_key);
    let refused = operator.zam("admin rotate-master-key").await;
    assert_eq!(refused.code, Some(1), "{refused:?}");
    app.stop().await;
    operator.zam("admin rotate-master-key").await.exits(0, "encrypted again: 4");
    operator.zam("admin rotate-master-key").await.exits(0, "already");
    assert!(!app.spawn_node().exit().await.success());

    app.set("master-key", &new_key);
    app.restart().await;
    buyer.buy(&seller).await.completed();
    assert_eq!(seller.mock.last_call().header("x-key"), Some("of-the-seller"));
    seller.mock.last_call().verify(&seller.secret).unwrap();
    verified(&hook.sample().await, &hook.secret);
    buyer.buy(&seller).idempotent("k").await.ok().has(json!({"id": erased["id"]}));
    buyer.recover().await.balance().await;
    app.finish().await;
}

#[tokio::test]
async fn a_rotation_of_the_keys_file_is_finished_by_the_next_run() {
    let operator = User::at("http://127.0.0.1:1");
    let folder = operator.path("zam-data");
    let serve = || Zam::spawn(["serve", "--listen", "127.0.0.1:0", "--data-dir", folder.to_str().unwrap()], &[]);
    operator.zam("admin rotate-master-key").await.exits(1, "no database");
    let mut node = serve();
    node.listening().await;
    assert_eq!(operator.zam("admin rotate-master-key").await.code, Some(1));
    assert!(!folder.join("master.key.new").exists());
    drop(node);
    let old = operator.read("zam-data/master.key");
    operator.zam("admin rotate-master-key").await.exits(0, "master.key.until-");
    let new = operator.read("zam-data/master.key");
    assert_ne!(old, new);
    // This is how the folder is left by a run that was killed just after its commit.
    operator.write("zam-data/master.key.new", &new);
    operator.write("zam-data/master.key", &old);
    let mut refused = serve();
    assert!(!refused.exit().await.success() && refused.stderr().contains("rotate-master-key"));
    operator.zam("admin rotate-master-key").await.exits(0, "already");
    assert_eq!(operator.read("zam-data/master.key"), new);

    operator.write("zam-data/master.key", &old);
    operator.zam("admin rotate-master-key").await.exits(1, "needs the former key");
    assert!(!folder.join("master.key.new").exists());
    operator.write("zam-data/master.key", &new);
    serve().listening().await;
}

#[tokio::test]
async fn a_buyers_trace_reaches_the_seller_and_the_collector_only_while_tracing_is_on() {
    let (collector, parent) = (Mock::start(), format!("00-{TRACE}-b7ad6b7169203331-01"));
    collector.answer(Answer::status(200));
    for endpoint in [String::new(), collector.url("")] {
        let mut app =
            App::builder().env("OTEL_EXPORTER_OTLP_ENDPOINT", &endpoint).env("ZAM_LOG", "error").start().await;
        let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
        buyer.order(&seller, json!("confidential")).header("traceparent", &parent).wait().await.completed();
        let passed = seller.mock.last_call().header("traceparent").map(str::to_owned);
        assert_eq!(
            passed.map(|header| header.contains(TRACE) && header != parent),
            (!endpoint.is_empty()).then_some(true)
        );
        app.stop().await;
        app.restart().await;
        app.finish().await;
    }
    let sent: Vec<u8> = collector.calls().into_iter().flat_map(|call| call.body).collect();
    let has = |bytes: &[u8]| sent.windows(bytes.len()).any(|window| window == bytes);
    assert_eq!(collector.last_call().path, "/v1/traces");
    assert!(has(&hex::decode(TRACE).unwrap()) && has(b"POST /v1/orders") && has(b"order_id"));
    assert!(!has(b"confidential") && !has(ADMIN_TOKEN.as_bytes()));
}

#[tokio::test]
async fn only_the_named_origins_may_call_from_a_page_and_never_the_operators_routes() {
    const ALLOWED: &str = "access-control-allow-origin";
    let (page, list) = ("https://app.example", json!({"jsonrpc": "2.0", "id": 1, "method": "tools/list"}));
    let app = App::builder().set("cors-origins", "https://other.example, https://App.example/").start().await;
    for (origin, path, is_open) in [
        (page, "/v1/orders", true),
        (page, "/mcp", true),
        (page, "/openapi.json", true),
        (page, "/v1/admin/audit", false),
        (page, "/v1/%61dmin/audit", false),
        (page, "/metrics", false),
        ("https://app.example.evil.test", "/v1/orders", false),
    ] {
        let preflight = app.request("OPTIONS", path).header("access-control-request-method", "POST");
        for call in [preflight.header("access-control-request-headers", "x-zam-api-key"), app.get(path)] {
            assert_eq!(
                call.header("origin", origin).open().await.headers().get(ALLOWED).is_some(),
                is_open,
                "{origin} {path}"
            );
        }
    }
    let found = app.get("/v1/marketplace/listings").header("origin", page).await;
    assert!(found.header("access-control-expose-headers").unwrap().contains("x-total-count"));
    app.post("/mcp").header("origin", page).json(list.clone()).await.ok();
    app.post("/mcp").header("origin", "https://evil.test").json(list).await.error(403, "forbidden_origin");
    assert_eq!(App::start().await.get("/v1/marketplace/info").header("origin", page).await.header(ALLOWED), None);
}
