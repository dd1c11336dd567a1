//! What the log holds, and what neither the log nor the database may hold.

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

const MASTER_KEY: &str = "5ec2e75ec2e75ec2e75ec2e75ec2e75ec2e75ec2e75ec2e75ec2e75ec2e75ec2";
const UPSTREAM_TOKEN: &str = "upstream-token-7c1d9e";
/// The database holds it as part of the endpoint, which the seller reads back.
const URL_TOKEN: &str = "url-token-4b8a2f";

fn events(app: &App) -> Vec<Value> {
    let log = app.log();
    log.split_inclusive('\n').filter(|line| line.ends_with('\n')).map(|line| line.parse().unwrap()).collect()
}

/// Makes every kind of secret, uses it, and misplaces it as users do. Gives them all.
async fn full_run(app: &App) -> Vec<String> {
    let (mock, receiver) = (Mock::start(), Mock::start());
    let url = |path: &str| mock.url(&format!("{path}?token={URL_TOKEN}"));
    let changes = json!({
        "upstreamHeaders": {"Authorization": format!("Bearer {UPSTREAM_TOKEN}")},
        "runContract": {"endpointPath": url("/run"), "healthEndpoint": url("/health")},
    });
    let (mut seller, buyer) = (app.wallet().await.sell(mock, changes).await, app.buyer(9 * PRICE).await);
    let agent = buyer.new_key(json!({})).await;
    let endpoint = json!({"url": receiver.url(&format!("/?token={URL_TOKEN}")), "events": ["order.completed"]});
    let webhook = buyer.post("/v1/webhooks").json(endpoint).await.created();
    let rotation = format!("/v1/webhooks/{}/rotate-secret", webhook.text("id"));
    let rotated = buyer.post(rotation).json(json!({"overlapSeconds": 60})).await.ok();
    let next = seller.post(seller.path("/signing-secret/rotate")).json(json!({"activateAfterSeconds": 60})).await.ok();

    let order = agent.buy(&seller).idempotent("first").await.completed();
    let activate = json!({"name": "zam_activate", "arguments": {"listingId": seller.zid}});
    let message = json!({"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": activate});
    app.with_bearer(&agent.key).post("/mcp").json(message).await.ok().has(json!({"result": {"isError": false}}));
    receiver.wait_for_calls(2).await;
    seller.post(seller.path("/test")).await.ok();
    app.admin.post(format!("/v1/admin/orders/{}/refund", order.text("id"))).await.ok();
    let indiscreet = format!("Bearer {UPSTREAM_TOKEN} and {} were refused", seller.secret);
    seller.mock.answer(Answer::status(500).body("text/plain", indiscreet));
    agent.buy(&seller).await.failed("upstream_error");
    seller.mock.stop().await;
    agent.buy(&seller).await.failed("unreachable");

    buyer.request("DELETE", format!("{KEYS}/{}", agent.key)).await.error(404, "not_found");
    app.get(format!("/v1/wallets/me?apiKey={}", buyer.key)).await.error(401, "unauthorized");
    app.with_key(ADMIN_TOKEN).get("/v1/wallets/me").await.error(401, "unauthorized");
    app.post("/v1/wallets/recover").json(json!({"recoveryPhrase": format!("{} x", seller.phrase)})).await.invalid();
    let recovered = buyer.recover().await;

    let made = [webhook.text("secret"), rotated.text("secret"), next.text("secret"), seller.secret.clone()];
    let keys = [&seller.key, &buyer.key, &agent.key, &recovered.key];
    // Without prefixes: a key's first 12 characters are shown and stored on purpose.
    let tails = made.iter().chain(keys).map(|secret| &secret[12..]);
    tails.chain([&*seller.phrase, &buyer.phrase, UPSTREAM_TOKEN, ADMIN_TOKEN, MASTER_KEY]).map(Into::into).collect()
}

#[tokio::test]
async fn no_secret_of_a_full_run_is_in_the_database_or_in_the_log_at_any_level() {
    for level in ["", "debug", "trace"] {
        let app = App::builder().set("master-key", MASTER_KEY).env("ZAM_LOG", level).start().await;
        let secrets = full_run(&app).await;
        let (log, stored) = (app.log(), app.stored_text());
        assert!(stored.contains(URL_TOKEN) && stored.contains("were refused"), "the database was read");
        assert_eq!(log.contains("/v1/wallets/recover"), !level.is_empty(), "the log was read");
        for secret in &secrets {
            assert!(!stored.contains(secret), "{secret} is stored");
        }
        let password =
            app.postgres().and_then(|postgres| Some(url::Url::parse(&postgres.url()).ok()?.password()?.into()));
        for secret in secrets.iter().chain(&password).map(String::as_str).chain([URL_TOKEN]) {
            assert_eq!(log.lines().find(|line| line.contains(secret)), None, "{secret} is logged at `{level}`");
        }
        app.finish().await;
    }
}

#[tokio::test]
async fn at_debug_each_request_is_a_line_of_json_with_its_id() {
    let app = App::builder().env("ZAM_LOG", "debug").start().await;
    let id = app.get(format!("/v1/orders/{UNKNOWN_ID}")).await.expect(401)["requestId"].take();
    let event = events(&app).into_iter().find(|event| event["request_id"] == id).unwrap();
    event.has(json!({"level": "DEBUG", "method": "GET", "route": "/v1/orders/{id}", "status": 401}));
}

#[tokio::test]
async fn a_clients_malformed_requests_are_not_logged() {
    let app = App::start().await;
    let before = events(&app);
    let long_head = format!("GET / HTTP/1.1\r\nx: {}", "x".repeat(MIB / 4));
    for request in [
        "\u{16}\u{3}\u{1} a TLS client on the wrong port\r\n\r\n",
        "GET / HTTP/1.1\r\nno colon\r\n\r\n",
        "POST /v1/wallets HTTP/1.1\r\nhost: zam\r\ncontent-length: many\r\n\r\n",
        "POST /v1/wallets HTTP/1.1\r\nhost: zam\r\ntransfer-encoding: chunked\r\n\r\nnot hex\r\n",
        &long_head,
    ] {
        let mut socket = TcpStream::connect(app.url("").replace("http://", "")).await.unwrap();
        let _maybe_cut_off = socket.write_all(request.as_bytes()).await;
        let _closed_or_reset = tokio::time::timeout(PATIENCE, socket.read_to_end(&mut Vec::new())).await.unwrap();
    }
    for message in [json!({"no": "rpc"}), json!({"jsonrpc": "2.0", "id": 1, "method": "no/such/method"})] {
        assert!(app.post("/mcp").json(message).await.status.as_u16() < 500);
    }
    app.get("/readyz").await.ok();
    assert_eq!(events(&app), before);
}

#[tokio::test]
async fn a_malformed_log_filter_stops_the_start() {
    let mut zam = Zam::spawn(["serve"], &[("ZAM_LISTEN", "127.0.0.1:0"), ("ZAM_LOG", "zam=loud")]);
    assert!(!zam.exit().await.success());
    assert!(zam.stderr().contains("ZAM_LOG"));
}

#[tokio::test]
async fn requests_orders_commits_and_jobs_have_spans_with_their_ids() {
    let app = App::builder().env("ZAM_LOG", "zam=debug").start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let reply = buyer.buy(&seller).await;
    let order = reply.completed();
    let spans = async |message: &str| {
        wait_for(message, async || events(&app).into_iter().find(|event| event["message"] == message)).await["spans"]
            .take()
    };
    spans("an order ended").await.has(json!([
        {"name": "request", "request_id": reply.header("x-request-id")},
        {"name": "order", "order_id": order["id"], "buyer_id": buyer.id, "listing_id": seller.listing_id},
    ]));
    spans("a commit ended").await.has(json!([{"name": "commit", "writer": "orders", "commit_id": 0, "items": 1}]));
    spans("a job ended").await.has(json!([{"name": "job", "job_id": seller.provider_id, "wallet_id": seller.id}]));
    app.finish().await;
}
