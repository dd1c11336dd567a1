//! The life of a grant. The official clients and a browser go through it in `tests/interop`.

use zam_core::{DAY, HOUR};

use super::oauth_app::{OauthApp, query_of};
use crate::mcp::{refused, rpc, succeeds, tool_call};
use crate::support::*;

async fn start() -> (App, OauthApp) {
    let app = App::builder().set("oauth", true).in_process().start().await;
    let client = OauthApp::register(&app, json!({})).await;
    (app, client)
}

async fn works(client: &OauthApp, tokens: &Value) -> bool {
    let reply = tool_call(&client.using(tokens), "zam_balance", "{}").await;
    assert!(reply.status == 200 || reply.header("www-authenticate").unwrap().contains("invalid_token"), "{reply}");
    reply.status == 200
}

#[track_caller]
fn assert_refused(reply: &Reply, error: &str) {
    reply.expect(400).has(json!({"error": error}));
}

#[tokio::test]
async fn a_grant_is_a_limited_key_whose_tokens_open_only_mcp() {
    let (app, client) = start().await;
    let (seller, owner) = (app.seller().await, app.buyer(9 * PRICE).await);
    let answer = query_of(&client.consent(&owner, json!({})).await.ok().text("redirectTo"));
    assert_eq!((answer["state"].as_str(), &answer["iss"]), ("a b&c", &app.url("")));
    let reply = client.exchange(&answer["code"], json!({"resource": app.url("/mcp")})).await;
    let (tokens, purchase) = (reply.ok(), json!({"listingId": seller.provider_id}));
    assert_eq!(reply.header("cache-control"), Some("no-store"));
    let agent = client.using(&tokens);
    succeeds(&agent, "zam_activate", &purchase).await.has(json!({"orderState": "completed"}));
    refused(&agent, "zam_activate", &purchase, "spend_limit_reached").await;
    agent.get("/v1/orders").await.error(401, "unauthorized");
    let selling = tool_call(&agent, "zam_create", "{}").await;
    let challenge = selling.header("www-authenticate").unwrap();
    assert!(
        selling.status == 403 && challenge.ends_with(r#"order:read listing:create", error="insufficient_scope""#),
        "{challenge}"
    );
    for secret in [&answer["code"], &tokens.text("access_token"), &tokens.text("refresh_token")] {
        assert!(!app.stored_text().contains(secret));
    }

    let key = owner.get(KEYS).await.ok()[0].take();
    key.has(json!({"name": "Research app", "oauthClient": {"id": client.client_id}, "remainingMillicents": 0}));
    let key_path = format!("{KEYS}/{}", key.text("id"));
    owner.request("PATCH", &key_path).json(json!({"spendLimit": null})).await.ok();
    succeeds(&agent, "zam_activate", &purchase).await;
    owner.request("DELETE", &key_path).await.expect(204);
    assert!(!works(&client, &tokens).await);
    assert_refused(&client.refresh(&tokens).await, "invalid_grant");
    succeeds(&owner, "zam_activate", &purchase).await;
    app.finish().await;
}

#[tokio::test]
async fn a_grant_is_no_wider_than_its_signer_and_ends_with_a_recovery() {
    let (app, client) = start().await;
    let owner = app.wallet().await;
    client
        .consent(&*owner.new_key(json!({})).await, json!({}))
        .await
        .error(403, "missing_scope")
        .mentions("api_key:create");
    let narrow =
        owner.new_key(json!({"scopes": ["api_key:create", "order:read"], "expiresAt": "2999-01-01T00:00:00Z"})).await;
    client.consent(&narrow, json!({})).await.error(403, "missing_scope").mentions("order:create");
    client.consent(&owner, json!({"scopes": ["order:read", "wallet:write"]})).await.invalid().at("/scopes");
    client.consent(&narrow, json!({"scopes": ["order:read"]})).await.ok();
    assert_eq!(owner.get(KEYS).await.ok()[0]["expiresAt"], narrow.made["expiresAt"]);

    let (tokens, code) = (client.connect(&owner).await, client.code(&owner).await);
    owner.recover().await;
    assert!(!works(&client, &tokens).await);
    assert_refused(&client.exchange(&code, json!({})).await, "invalid_grant");
}

#[tokio::test]
async fn a_code_works_once_and_only_for_its_own_request() {
    let (app, client) = start().await;
    let (owner, other) = (app.wallet().await, OauthApp::register(&app, json!({"client_name": "Another"})).await);
    let (code, late) = (client.code(&owner).await, client.code(&owner).await);
    for (changes, error) in [
        (json!({"code_verifier": "x".repeat(43)}), "invalid_grant"),
        (json!({"code_verifier": null}), "invalid_grant"),
        (json!({"redirect_uri": "https://app.example/other"}), "invalid_grant"),
        (json!({"client_id": other.client_id}), "invalid_grant"),
        (json!({"grant_type": "refresh_token", "refresh_token": code}), "invalid_grant"),
        (json!({"resource": "https://another.example/mcp"}), "invalid_target"),
        (json!({"grant_type": "password"}), "unsupported_grant_type"),
    ] {
        assert_refused(&client.exchange(&code, changes).await, error);
    }
    let tokens = client.exchange(&code, json!({})).await.ok();
    assert_refused(&client.refresh(&json!({"refresh_token": tokens["access_token"]})).await, "invalid_grant");
    assert_refused(&client.exchange(&code, json!({})).await, "invalid_grant");
    assert!(!works(&client, &tokens).await);
    app.clock().advance(Duration::from_secs(301));
    assert_refused(&client.exchange(&late, json!({})).await, "invalid_grant");
}

#[tokio::test]
async fn refresh_tokens_rotate_with_a_grace_and_a_later_reuse_ends_the_grant() {
    let (app, client) = start().await;
    let first = client.connect(&app.wallet().await).await;
    app.clock().advance(HOUR);
    assert!(!works(&client, &first).await);
    let answers: Vec<_> = at_once(3, |_| client.refresh(&first)).await.iter().map(Reply::ok).collect();
    for tokens in &answers {
        assert!(works(&client, tokens).await);
    }
    app.clock().advance(DAY);
    let kept = client.refresh(&answers[1]).await.ok();
    assert!(works(&client, &kept).await);
    assert_refused(&client.refresh(&first).await, "invalid_grant");
    assert!(!works(&client, &kept).await);
}

#[tokio::test]
async fn a_grant_ends_with_its_last_token() {
    let (app, client) = start().await;
    let owner = app.wallet().await;
    let (_never_exchanged, tokens) = (client.code(&owner).await, client.connect(&owner).await);
    app.clock().advance(DAY);
    let keys = async || owner.get(KEYS).await.ok().each("id").len();
    wait_until("the unused grant to end", async || keys().await == 2).await;
    client.refresh(&tokens).await.ok();
    app.clock().advance(DAY * 91);
    wait_until("the forgotten grant to end", async || keys().await == 1).await;
}

#[tokio::test]
async fn an_app_can_revoke_its_tokens() {
    let (app, client) = start().await;
    let owner = app.wallet().await;
    let tokens = client.connect(&owner).await;
    client.post("revoke", json!({"token": "unknown"})).await.ok();
    client.post("revoke", json!({"token": tokens["access_token"]})).await.ok();
    assert!(!works(&client, &tokens).await);
    let tokens = client.refresh(&tokens).await.ok();
    client.post("revoke", json!({"token": tokens["refresh_token"]})).await.ok();
    assert!(!works(&client, &tokens).await);
    assert_eq!(owner.get(KEYS).await.ok().each("oauthClient"), [Value::Null]);
}

#[tokio::test]
async fn one_address_asks_for_a_sign_in_when_a_tool_needs_it_and_the_other_at_once() {
    let (app, _) = start().await;
    succeeds(&app, "zam_search", "{}").await;
    app.get("/mcp").await.error(405, "method_not_allowed");
    for (call, path) in [
        (tool_call(&app, "zam_activate", "{}"), "/mcp"),
        (app.get("/mcp/auth"), "/mcp/auth"),
        (app.post("/mcp/auth/").json(json!({"jsonrpc": "2.0", "id": 1, "method": "ping"})), "/mcp/auth"),
    ] {
        let (reply, metadata) = (call.await, format!("/.well-known/oauth-protected-resource{path}"));
        let challenge =
            format!(r#"Bearer resource_metadata="{}", scope="order:create order:read""#, app.url(&metadata));
        reply.expect(401).has(json!({"result": {"_meta": {"mcp/www_authenticate": [challenge]}}}));
        assert_eq!(reply.header("www-authenticate"), Some(&*challenge));
        let described =
            app.get(metadata).header("origin", "https://app.example").header("host", "forged.example").await;
        described.ok().has(json!({"resource": app.url(path), "authorization_servers": [app.url("")]}));
        assert!(described.header("access-control-allow-origin").is_some());
    }
    rpc(&app, "tools/list", "{}").await.ok()["result"]["tools"][0]
        .has(json!({"_meta": {"securitySchemes": [{"type": "noauth"}]}}));

    let off = App::start().await;
    off.get("/.well-known/oauth-authorization-server").await.error(404, "not_found");
    refused(&off, "zam_balance", "{}", "unauthorized").await;
}
