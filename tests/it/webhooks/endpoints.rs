//! Making, changing, listing and deleting endpoints, and what is refused.

use super::endpoint::*;
use crate::support::*;

#[tokio::test]
async fn an_endpoint_starts_with_defaults_shows_its_secret_once_and_null_restores_a_default() {
    let app = App::start().await;
    let hook = Endpoint::of(&app.wallet().await).await;
    let first = hook.shown().await;
    first.has(json!({
        "url": hook.mock.url("/hook"), "scheme": "standard", "enabled": true, "disabledReason": null,
        "signatureHeader": "X-ZAM-Webhook-Signature", "eventHeader": "X-ZAM-Event",
        "events": [
            "order.completed", "order.failed", "sale.completed", "sale.failed", "provider.published",
            "provider.rejected", "provider.health_changed", "wallet.credited", "webhook.test",
        "dispute.opened", "dispute.resolved", "order.refunded", "sale.refunded",
        "payout.paid", "payout.failed", "deposit.reversed",
        ],
    }));
    assert_eq!(hook.owner.get(WEBHOOKS).await.ok(), json!([first]));
    assert!(first.get("secret").is_none());

    let changes = json!({
        "events": ["sale.failed"], "scheme": "body", "signatureHeader": "Sig", "eventHeader": "Kind", "enabled": false,
    });
    let changed = hook.change(changes.clone()).await.ok();
    changed.has(changes.clone()).has(json!({"url": first["url"]}));
    hook.change(changed).await.ok().has(changes);
    let nulls = json!({"events": null, "scheme": null, "signatureHeader": null, "eventHeader": null, "enabled": null});
    hook.change(nulls).await.ok().has(merged(first, json!({"updatedAt": null})));

    hook.owner.request("DELETE", hook.path("")).await.expect(204);
    for call in [hook.owner.get(hook.path("")), hook.owner.get(hook.path("/deliveries")), hook.test()] {
        call.await.error(404, "not_found");
    }
}

#[tokio::test]
async fn bad_input_is_refused_by_name_and_changes_nothing() {
    let app = steered(&[HOUR]).await;
    let hook = Endpoint::of(&app.wallet().await).await;
    let (before, forbidden) = (hook.shown().await, Mock::start_at(([127, 0, 0, 2], 0).into()));
    for (field, value) in [
        ("url", json!("/hook")),
        ("url", json!(null)),
        ("url", json!(7)),
        ("url", json!(hook.mock.url("/").replace("http", "ftp"))),
        ("url", json!(hook.mock.url(&"/long".repeat(500)))),
        ("url", json!(hook.mock.url_as("unknown.test", "/"))),
        ("url", json!(forbidden.url("/"))),
        ("events", json!([])),
        ("events", json!(["order.completed", "order.lost"])),
        ("events", json!(["unrecognized"])),
        ("scheme", json!("md5")),
        ("signatureHeader", json!("Content-Length")),
        ("signatureHeader", json!("a\r\nb: c")),
        ("signatureHeader", json!("")),
        ("eventHeader", json!("x".repeat(65))),
        ("eventHeader", json!("a\0")),
        ("eventHeader", json!("Webhook-Id")),
        ("eventHeader", json!("x-zam-webhook-signature")),
        ("enabled", json!([])),
    ] {
        let (bad, pointer) = (json!({field: value}), format!("/{field}"));
        hook.owner.post(WEBHOOKS).json(merged(json!({"url": before["url"]}), bad.clone())).await.invalid().at(&pointer);
        hook.change(bad).await.invalid().at(&pointer);
    }
    for seconds in [-1, 30 * 86_400 + 1] {
        hook.rotate(json!({"overlapSeconds": seconds})).await.invalid().at("/overlapSeconds");
    }
    for id in [UNKNOWN_ID, "nonsense"] {
        hook.retry(&json!({"id": id})).await.error(404, "not_found");
    }
    assert_eq!(hook.owner.get(WEBHOOKS).await.ok(), json!([before]));
    assert_eq!((hook.mock.connections(), forbidden.connections()), (0, 0));
}

#[tokio::test]
async fn a_wallet_has_twenty_endpoints_even_under_a_race_and_they_are_paged() {
    let app = App::start().await;
    let (owner, receiver) = (app.wallet().await, Mock::start());
    let replies = at_once(25, |_| owner.post(WEBHOOKS).json(json!({"url": receiver.url("/")}))).await;
    let (made, refused): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 201);
    assert_eq!(made.len(), 20);
    for reply in refused {
        reply.error(409, "limit_reached").mentions("20");
    }
    let mut ids: Vec<_> = made.iter().map(|reply| reply.json.text("id")).collect();
    ids.sort_by(|one, other| other.cmp(one));
    let pages = owner.pages(&format!("{WEBHOOKS}?limit=8")).await;
    assert_eq!(pages.len(), 3);
    assert_eq!(pages.iter().flat_map(|page| page.each("id")).collect::<Vec<_>>(), ids);
}

#[tokio::test]
async fn a_name_is_checked_again_at_each_attempt() {
    let app = steered(&[HOUR]).await;
    let hook = Endpoint::of(&app.wallet().await).await;
    let forbidden = Mock::start_at(([127, 0, 0, 2], hook.mock.address.port()).into());
    app.resolver().point("receiver.test", &["127.0.0.1"]);
    hook.change(json!({"url": hook.mock.url_as("receiver.test", "/")})).await.ok();

    app.resolver().point("receiver.test", &["127.0.0.2"]);
    let delivery = hook.tested().await;
    delivery.has(json!({"state": "pending", "attempts": [{"status": null}]}));
    assert_eq!((hook.mock.connections(), forbidden.connections()), (0, 0));
}
