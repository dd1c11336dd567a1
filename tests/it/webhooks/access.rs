//! What a narrow key, a thief, and a reader of the database get from webhooks.

use super::endpoint::*;
use crate::support::*;

async fn key_with(owner: &Wallet, scopes: &[&str]) -> Key {
    let scopes = [scopes, &["webhook:read", "webhook:write"]].concat();
    owner.new_key(json!({"scopes": scopes})).await
}

#[tokio::test]
async fn a_key_subscribes_only_to_events_whose_data_it_may_read() {
    let app = App::start().await;
    let (owner, scopes) = (app.wallet().await, ["order:read", "provider:read", "wallet:read"]);
    let harmless = Endpoint::with(&owner, json!({"events": ["webhook.test"]})).await;
    let url = harmless.mock.url("/");
    for (event, scope) in [
        ("order.completed", "order:read"),
        ("order.failed", "order:read"),
        ("sale.completed", "provider:read"),
        ("sale.failed", "provider:read"),
        ("provider.published", "provider:read"),
        ("provider.rejected", "provider:read"),
        ("provider.health_changed", "provider:read"),
        ("wallet.credited", "wallet:read"),
    ] {
        let others: Vec<_> = scopes.into_iter().filter(|other| *other != scope).collect();
        let (blind, wanted) = (key_with(&owner, &others).await, json!({"url": url, "events": [event]}));
        for call in [
            blind.post(WEBHOOKS).json(wanted.clone()),
            blind.post(WEBHOOKS).json(json!({"url": url})),
            blind.request("PATCH", harmless.path("")).json(wanted.clone()),
            blind.request("PATCH", harmless.path("")).json(json!({"events": null})),
        ] {
            call.await.error(403, "missing_scope").mentions(scope);
        }
        key_with(&owner, &[scope]).await.post(WEBHOOKS).json(wanted).await.created();
    }
    harmless.shown().await.has(json!({"events": ["webhook.test"]}));
}

#[tokio::test]
async fn a_narrow_key_cannot_redirect_replay_or_read_what_an_endpoint_carries_or_once_carried() {
    let app = App::start().await;
    let owner = app.wallet().await;
    let (mut hook, spy) = (Endpoint::with(&owner, json!({"events": ["wallet.credited"]})).await, Mock::start());
    app.deposit(&owner, 1).await;
    let delivery = hook.log().await.remove(0);

    hook.owner = Wallet::clone(&*key_with(&owner, &[]).await);
    for events in ["wallet.credited", "webhook.test"] {
        owner.request("PATCH", hook.path("")).json(json!({"events": [events]})).await.ok();
        for call in [
            hook.change(json!({"url": spy.url("/"), "events": ["webhook.test"]})),
            hook.rotate(json!({})),
            hook.test(),
            hook.retry(&delivery),
            hook.owner.get(hook.path("/deliveries")),
        ] {
            call.await.error(403, "missing_scope").mentions("wallet:read");
        }
    }
    hook.shown().await.has(json!({"url": hook.mock.url("/hook")}));
    app.finish().await;
}

#[tokio::test]
async fn recovery_disables_the_wallets_endpoints_and_stops_what_waited_for_them() {
    let app = steered(&[HOUR]).await;
    let (mut thiefs, strangers) = (Endpoint::of(&app.wallet().await).await, Endpoint::of(&app.wallet().await).await);
    thiefs.mock.answer(Answer::status(500));
    let waiting = thiefs.tested().await;

    thiefs.owner = thiefs.owner.recover().await;
    assert!(thiefs.shown().await.has(json!({"enabled": false})).text("disabledReason").contains("recovered"));
    strangers.shown().await.has(json!({"enabled": true}));
    app.deposit(&thiefs.owner, 1).await;
    app.clock().advance(2 * HOUR);
    thiefs.once(&waiting, |now| now["state"] == "failed").await;
    assert_eq!((thiefs.log().await.len(), thiefs.mock.calls().len()), (1, 1));
    app.finish().await;
}

#[tokio::test]
async fn no_secret_or_url_is_stored_or_logged_in_the_clear_even_if_the_receiver_quotes_it() {
    let app = App::start().await;
    let mut hook = Endpoint::of(&app.wallet().await).await;
    hook.change(json!({"url": hook.mock.url("/hushed-path?token=hushed-query"), "eventHeader": "Shown"})).await.ok();
    let new_secret = hook.rotate(json!({"overlapSeconds": 60})).await.ok().text("secret");
    hook.mock.on_call(|call| Answer::status(404).body("text/plain", format!("No {}?{}", call.path, call.query)));
    hook.tested().await.has(json!({"attempts": [{"responseBody": "No [hidden]?[hidden]"}]}));
    hook.mock.stop().await;
    hook.tested().await;

    let seen = app.stored_text() + &app.log();
    assert!(seen.contains("Shown") && seen.contains("cannot connect"), "the endpoint and its log were read");
    let bare = |secret: &str| secret.trim_start_matches("whsec_").to_owned();
    for private in ["hushed".to_owned(), hook.mock.address.to_string(), bare(&hook.secret), bare(&new_secret)] {
        assert!(!seen.contains(&private), "{private} is in the clear");
    }
}
