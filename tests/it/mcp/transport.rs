//! The endpoint itself: the handshake, keys, `Origin`, and messages that are too large or broken.

use super::*;

#[tokio::test]
async fn the_handshake_keeps_the_clients_version_and_makes_no_session() {
    let app = App::start().await;
    for version in ["2025-03-26", "2025-06-18", "2025-11-25"] {
        let hello =
            json!({"protocolVersion": version, "capabilities": {}, "clientInfo": {"name": "a", "version": "1"}});
        let reply = rpc(&app, "initialize", hello).await;
        let server = json!({"protocolVersion": version, "serverInfo": {"name": "zam"}, "capabilities": {"tools": {}}});
        reply.ok()["result"].has(server);
        assert_eq!(reply.header("mcp-session-id"), None);
    }
    app.post("/mcp").json(json!({"jsonrpc": "2.0", "method": "notifications/initialized"})).await.expect(202);
    for method in ["GET", "DELETE"] {
        app.request(method, "/mcp").await.error(405, "method_not_allowed");
    }
}

#[tokio::test]
async fn a_wrong_or_revoked_key_cannot_connect() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let key = wallet.new_key(json!({})).await;
    rpc(&app.with_bearer(&key.key), "tools/list", "{}").await.ok();
    wallet.revoke(&key).await.expect(204);
    for credential in [&key.key, "zam_wrong", ADMIN_TOKEN] {
        rpc(&app.with_bearer(credential), "tools/list", "{}").await.error(401, "unauthorized");
    }
}

/// A host that finds any of these drops its configured key and starts OAuth.
#[tokio::test]
async fn nothing_looks_like_oauth() {
    let app = App::start().await;
    for name in ["oauth-authorization-server", "oauth-protected-resource", "oauth-protected-resource/mcp"] {
        app.get(format!("/.well-known/{name}")).await.error(404, "not_found");
    }
}

#[tokio::test]
async fn only_the_markets_own_pages_may_call_from_a_browser() {
    let app = App::builder().set("public-url", "https://market.example").start().await;
    let list = |origin: &str| rpc(&app, "tools/list", "{}").header("origin", origin);
    for own in ["https://market.example", &app.url("")] {
        list(own).await.ok();
    }
    for other in ["https://other.example", "http://market.example", "http://127.0.0.1:1", "null"] {
        list(other).await.error(403, "forbidden_origin");
    }
    list("http://rebound.example").header("host", "rebound.example").await.error(403, "forbidden_origin");
    rpc(&app, "tools/list", "{}").header("host", "market.example").await.ok();
}

#[tokio::test]
async fn a_message_has_the_size_limit_of_rest() {
    let app = App::start().await;
    let message = r#"{"jsonrpc":"2.0","id":1,"method":"tools/list"}"#;
    let padded = |bytes: usize| app.post("/mcp").body(message.to_owned() + &" ".repeat(bytes - message.len()));
    assert!(padded(MIB).await.ok()["result"]["tools"].is_array());
    padded(MIB + 1).await.error(413, "payload_too_large");
}

#[tokio::test]
async fn a_broken_message_or_unknown_name_is_a_protocol_error() {
    let app = App::start().await;
    app.post("/mcp").body("{\"jsonrpc\": ").await.invalid().mentions("line 1");
    for not_a_message in ["", "[]", r#"{"name": "zam_search"}"#] {
        app.post("/mcp").body(not_a_message).await.expect(400).has(json!({"error": {"code": -32600}}));
    }
    tool_call(&app, "zam_buy", "{}").await.json.has(json!({"id": 1, "error": {"code": -32602}}));
    // A subscription is refused, since its reply would be a stream that never ends.
    for method in ["tools/sing", "subscriptions/listen"] {
        rpc(&app, method, r#"{"notifications":{}}"#).await.json.has(json!({"id": 1, "error": {"code": -32601}}));
    }
}
