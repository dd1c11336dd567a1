//! Which apps may ask for consent, and where their answers may go.

use super::oauth_app::{OauthApp, REDIRECT, query_of};
use crate::support::*;

#[tokio::test]
async fn a_browser_is_sent_only_to_an_address_that_the_app_has_registered() {
    let app = App::builder().set("oauth", true).start().await;
    for unsafe_uri in
        ["javascript:alert(1)", "data:text/html,a", "file:///a", "http://app.example/", "https://a.example/#b", "/a"]
    {
        let reply = app.post("/oauth/register").json(json!({"redirect_uris": [REDIRECT, unsafe_uri]})).await;
        reply.expect(400).has(json!({"error": "invalid_redirect_uri"}));
    }
    let uris = [REDIRECT, "http://localhost/callback", "cursor://anysphere.cursor-mcp/oauth/callback"];
    let client =
        OauthApp::register(&app, json!({"client_name": "<u>App", "redirect_uris": uris, "grant_types": ["other"]}))
            .await;
    let ask = |changes| app.get(client.authorize_path(changes));
    for (uri, shown, is_local) in [
        (REDIRECT, "app.example", false),
        ("http://localhost:4312/callback", "localhost", true),
        (uris[2], "cursor://", true),
    ] {
        let page = ask(json!({"redirect_uri": uri})).await;
        assert!(
            page.status == 200 && page.text.contains(&format!("<strong>{shown}")) && !page.text.contains("<u>"),
            "{page}"
        );
        assert_eq!(page.text.contains("on this device"), is_local);
    }
    for changes in [
        json!({"redirect_uri": "https://app.example:8443/callback"}),
        json!({"redirect_uri": "http://localhost:4312/other"}),
        json!({"redirect_uri": null}),
        json!({"client_id": "zcl_unknown"}),
    ] {
        let page = ask(changes).await;
        assert!(page.status == 400 && page.header("location").is_none() && page.text.contains("<html"), "{page}");
    }
    for (changes, error) in [
        (json!({"code_challenge_method": "plain"}), "invalid_request"),
        (json!({"response_type": "token"}), "unsupported_response_type"),
        (json!({"resource": app.url("/v1")}), "invalid_target"),
    ] {
        let unfollowed =
            reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).no_proxy().build().unwrap();
        let page = ask(changes.clone()).await;
        assert!(page.status == 400 && page.text.contains(&format!("href=\"{REDIRECT}?error={error}")), "{page}");
        let local = client.authorize_path(merged(changes, json!({"redirect_uri": uris[1]})));
        let reply = unfollowed.get(app.url(&local)).send().await.unwrap();
        let answer = query_of(reply.headers()["location"].to_str().unwrap());
        assert_eq!((answer["error"].as_str(), &answer["iss"], answer.get("code")), (error, &app.url(""), None));
    }
}

#[tokio::test]
async fn a_client_document_is_fetched_once_under_the_address_policy_and_must_name_itself() {
    let mut app = App::builder().set("oauth", true).set("extra-ca-file", CA_FILE).start().await;
    let (owner, host) = (app.wallet().await, Mock::start_tls());
    let id = host.url("/client.json");
    let document = json!({"client_id": id, "client_name": "Chat", "redirect_uris": [REDIRECT], "token_endpoint_auth_method": "private_key_jwt"});
    host.on_probe(move |_| Answer::json(&document));
    let client = OauthApp { market: Caller::clone(&app), client_id: id };
    client.connect(&owner).await;
    let page = app.get(client.authorize_path(json!({}))).await;
    assert!(page.text.contains("described by") && host.probes().len() == 1, "{page}");
    let copied = app.get(client.authorize_path(json!({"client_id": host.url("/copy.json")}))).await;
    assert!(copied.status == 400 && copied.text.contains("its own URL"), "{copied}");

    for (flag, value) in [("oauth-client-documents", "false"), ("allow-networks", "")] {
        app.set("oauth-client-documents", true);
        app.set(flag, value);
        app.restart().await;
        assert_eq!(app.get(client.authorize_path(json!({}))).await.status, 400);
    }
    assert_eq!(host.probes().len(), 2);
}
