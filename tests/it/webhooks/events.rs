//! Every event: who is sent it, and that its data is what the API's lists show.

use super::endpoint::*;
use crate::support::*;

#[tokio::test]
async fn buyer_and_seller_each_get_their_own_view_of_an_order_that_ends() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let (buyers, sellers) = (Endpoint::of(&buyer).await, Endpoint::of(&seller).await);
    let bystanders = Endpoint::of(&app.wallet().await).await;

    let input = r#"{"z":123456789012345678901234567890,"a":"é\/","p":1.10}"#;
    buyer.order(&seller, input).wait().idempotent("once").await.completed();
    buyer.order(&seller, input).wait().idempotent("once").await.ok();
    seller.mock.answer(Answer::status(500).body("text/plain", "out of order"));
    buyer.buy(&seller).await.failed("upstream_error");

    let (orders, sales) = (buyer.orders().await, seller.get(seller.path("/orders")).await.ok());
    for (hook, subject, list) in [(&buyers, "order", orders), (&sellers, "sale", sales)] {
        assert_eq!(hook.data_of(&format!("{subject}.failed")).await, [list[0].clone()]);
        assert_eq!(hook.data_of(&format!("{subject}.completed")).await, [list[1].clone()]);
        assert_eq!(hook.events().await.len(), 2);
        assert!(hook.mock.calls().iter().any(|call| call.text().contains(&format!(r#""result":{input}"#))));
    }
    assert!(bystanders.log().await.is_empty());
    app.finish().await;
}

#[tokio::test]
async fn large_bodies_are_left_out_as_in_a_list() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let hook = Endpoint::of(&buyer).await;
    buyer.order(&seller, json!("x".repeat(100_000))).wait().await.completed();
    hook.data_of("order.completed").await[0].has(json!({"bodiesOmitted": true, "result": null}));
    app.finish().await;
}

#[tokio::test]
async fn a_seller_hears_of_verdicts_and_of_each_change_in_health() {
    let app = steered(&[HOUR]).await;
    let (owner, monitor) = (app.wallet().await, Mock::start());
    let hook = Endpoint::of(&owner).await;

    monitor.on_probe(|_| Answer::status(503));
    let rejected = owner.review(record(&monitor.url("/run"), json!({}))).await;
    rejected.rejected_by("reachability");
    assert_eq!(hook.data_of("provider.rejected").await, [rejected]);

    let seller = owner.sell(Mock::start(), json!({})).await;
    let published = hook.data_of("provider.published").await;
    assert_eq!(published.len(), 1);
    seller.provider().await.has(merged(published[0].clone(), json!({"hasSigningSecret": null, "updatedAt": null})));

    seller.amend(json!({"runContract": {"healthEndpoint": monitor.url("/health")}})).await.ok();
    let mut shown = vec![];
    for _ in 0..3 {
        let checked_before = shown.last().map_or(Value::Null, |last: &Value| last["health"]["checkedAt"].clone());
        let is_newer = |now: &Value| now["health"]["checkedAt"] != checked_before;
        shown.push(wait_for("a probe", async || Some(seller.provider().await).filter(is_newer)).await);
        hook.events().await;
        if shown.len() < 3 {
            app.clock().advance(HOUR);
        }
    }
    json!(shown).has(json!(["degraded", "degraded", "down"].map(|status| json!({"health": {"status": status}}))));
    assert_eq!(hook.data_of("provider.health_changed").await, [shown[0].clone(), shown[2].clone()]);
    assert_eq!(hook.events().await.len(), 4);
}

#[tokio::test]
async fn a_deposit_is_announced_once_under_one_id_to_each_endpoint_that_wants_it() {
    let app = App::start().await;
    let owner = app.wallet().await;
    let (all, credits) =
        (Endpoint::of(&owner).await, Endpoint::with(&owner, json!({"events": ["wallet.credited"]})).await);
    let uninterested = Endpoint::with(&owner, json!({"events": ["order.failed"]})).await;
    let disabled = Endpoint::with(&owner, json!({"enabled": false})).await;

    let transfer = |kind: &str| {
        let body = json!({"address": owner.address, "amountMillicents": 70, "reference": kind});
        app.admin.post(format!("/v1/admin/{kind}")).json(body)
    };
    transfer("deposits").await.created();
    let ledger = owner.get("/v1/wallets/me/ledger").await.ok();
    transfer("deposits").await.ok();
    transfer("withdrawals").await.created();

    assert_eq!(json!(all.data_of("wallet.credited").await), ledger);
    assert_eq!(json!(all.events().await).each("id"), json!(credits.events().await).each("id"));
    assert!(uninterested.log().await.is_empty() && disabled.log().await.is_empty());
    app.finish().await;
}

#[tokio::test]
async fn a_test_event_goes_to_its_endpoint_alone_whatever_that_listens_for() {
    let app = App::start().await;
    let owner = app.wallet().await;
    let (hook, other) = (Endpoint::with(&owner, json!({"events": ["order.failed"]})).await, Endpoint::of(&owner).await);
    let delivery = hook.tested().await;
    delivery
        .has(json!({"webhookId": hook.id, "eventType": "webhook.test", "state": "delivered", "nextAttemptAt": null}));

    let call = hook.mock.last_call();
    assert_eq!((&*call.method, &*call.path, call.header("content-type")), ("POST", "/hook", Some("application/json")));
    let body = verified(&call, &hook.secret);
    let (id, data) = (&delivery["eventId"], hook.shown().await);
    assert_eq!(body, json!({"id": id, "type": "webhook.test", "timestamp": body["timestamp"], "data": data}));
    assert!(other.log().await.is_empty());
}
