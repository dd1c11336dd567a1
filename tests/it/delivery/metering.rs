//! A charge that follows what a call has used.

use super::by_the_token;
use crate::support::*;
use crate::webhooks::endpoint::Endpoint;

fn paid(charge: i64) -> Value {
    json!({"status": "paid", "amountMillicents": charge, "heldMillicents": PRICE})
}

#[tokio::test]
async fn the_wallet_the_budget_the_fee_the_event_and_the_refund_all_follow_the_charge() {
    let app = App::builder().set("fee-bps", 1000).start().await;
    let (seller, buyer) =
        (app.seller_with(json!({"metering": by_the_token(Some("/usage/n"))})).await, app.buyer(2 * PRICE).await);
    let key = buyer
        .new_key(json!({"scopes": ["order:create"], "spendLimit": {"amountMillicents": 1100, "period": "total"}}))
        .await;
    let endpoint = Endpoint::with(&seller, json!({"events": ["sale.completed"]})).await;

    let order = key.order(&seller, json!({"usage": {"n": 812}})).wait().await.completed();
    order.has(json!({"usage": {"tokens": 812}, "payment": paid(59)}));
    assert_eq!(buyer.poll(&order).await.ok(), order);
    assert_eq!((buyer.balance().await, seller.balance().await), ((2 * PRICE - 59, 0), (54, 0)));
    key.current_key().await.ok().has(json!({"remainingMillicents": 1041}));
    json!(endpoint.data_of("sale.completed").await)
        .has(json!([{"feeMillicents": 5, "payment": paid(59), "usage": {"tokens": 812}}]));

    // The budget is checked against the whole price, though the charge would fit.
    key.order(&seller, json!({"usage": {"n": 812}})).wait().await.completed();
    key.order(&seller, json!({"usage": {"n": 1}})).await.error(402, "spend_limit_reached");
    app.admin.post(format!("/v1/admin/orders/{}/refund", order.text("id"))).await.ok();
    assert_eq!((buyer.balance().await, seller.balance().await), ((2 * PRICE - 59, 0), (54, 0)));
    key.current_key().await.ok().has(json!({"remainingMillicents": 1041}));
    app.finish().await.has(json!({"feesMillicents": 5}));
}

#[tokio::test]
async fn without_a_valid_reading_the_whole_hold_is_due_and_never_more() {
    let app = App::start().await;
    let (seller, buyer) =
        (app.seller_with(json!({"metering": by_the_token(Some("/n"))})).await, app.buyer(20 * PRICE).await);
    for reply in [r#"{}"#, r#"{"n":null}"#, r#"{"n":-1}"#, r#"{"n":"7"}"#, r#"{"n":[7]}"#, "7"] {
        seller.mock.answer(Answer::json(reply));
        buyer.buy(&seller).await.completed().has(json!({"usage": {"tokens": null}, "payment": paid(PRICE)}));
    }
    seller.mock.answer(Answer::json(r#"{"n":1e30}"#));
    buyer.buy(&seller).await.completed().has(json!({"payment": paid(PRICE)}));
    seller.mock.answer(Answer::status(500).body("application/json", r#"{"n":1}"#));
    buyer.buy(&seller).await.failed("upstream_error").has(json!({"usage": null}));
    app.finish().await;
}

#[tokio::test]
async fn units_come_from_the_header_and_an_optional_meter_may_be_missing() {
    let app = App::start().await;
    let meters = json!([{"name": "pages", "from": "/pages", "amountMillicents": 100}, {"name": "images", "amountMillicents": 7, "optional": true}]);
    let (seller, buyer) = (app.seller_with(json!({"metering": {"meters": meters}})).await, app.buyer(9 * PRICE).await);
    for (header, charge) in [
        ("pages=2, images=3", 221),
        (" Pages = 0.07 ,other=9", 7),
        ("pages=0", 0),
        ("pages=.5, images=03", 71),
        ("images=1", PRICE),
    ] {
        seller.mock.answer(Answer::ok("image/png", [0x89, 0]).header("X-ZAM-Usage", header));
        buyer.buy(&seller).await.completed().has(json!({"payment": paid(charge)}));
    }
    assert_eq!(buyer.balance().await, (8 * PRICE - 299, 0));
    app.finish().await;
}

#[tokio::test]
async fn an_accepted_order_keeps_its_meters() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, buyer) =
        (app.seller_with(json!({"metering": by_the_token(Some("/n"))})).await, app.buyer(9 * PRICE).await);
    let gate = seller.mock.hold();
    let orders = at_once(2, |_| buyer.order(&seller, json!({"n": 1000}))).await;
    seller.amend(json!({"metering": null})).await.ok().has(json!({"metering": null}));
    gate.open();
    for order in orders {
        buyer.outcome(&order.created()).await.has(json!({"payment": paid(70)}));
    }
    buyer.buy(&seller).await.completed().has(json!({"usage": null, "payment": paid(PRICE)}));
    app.finish().await;
}

#[tokio::test]
async fn a_listing_shows_its_rates_and_its_median_charge_and_a_test_call_warns() {
    let app = App::start().await;
    let (seller, buyer) =
        (app.seller_with(json!({"metering": by_the_token(Some("/secret_place"))})).await, app.buyer(9 * PRICE).await);
    for tokens in [0, 1000, 9000] {
        buyer.order(&seller, json!({"secret_place": tokens})).wait().await.completed();
    }
    let listing = || app.get(format!("/v1/marketplace/listings/{}", seller.zid));
    wait_until("the statistics", async || listing().await.ok()["stats"]["medianChargeMillicents"] == 70).await;
    let shown = listing().await;
    shown.ok().has(json!({"metering": {"baseMillicents": 10, "meters": [{"name": "tokens", "per": 1000}]}}));
    assert!(!shown.text.contains("secret_place"));

    let test = |input: Value| seller.post(seller.path("/test")).json(json!({"requestBody": input}));
    test(json!({"secret_place": 1})).await.ok().has(json!({"chargeMillicents": 11, "warnings": []}));
    let unread = test(json!({})).await.ok();
    assert!(
        unread.has(json!({"ok": true, "chargeMillicents": PRICE})).to_string().contains("would pay the whole price")
    );
    app.finish().await;
}

#[tokio::test]
async fn faulty_meters_and_delivery_fields_are_refused_at_their_path() {
    let app = App::start().await;
    let seller = app.seller().await;
    let meter =
        |changes| json!({"metering": {"meters": [merged(json!({"name": "a", "amountMillicents": 1}), changes)]}});
    let contract = |changes: Value| json!({"runContract": changes});
    for (changes, path) in [
        (json!({"metering": {"meters": []}}), "/metering/meters"),
        (meter(json!({"name": "a=b"})), "/metering/meters/0/name"),
        (meter(json!({"from": "usage.total"})), "/metering/meters/0/from"),
        (meter(json!({"per": 0})), "/metering/meters/0/per"),
        (meter(json!({"amountMillicents": -1})), "/metering/meters/0/amountMillicents"),
        (contract(json!({"delivery": "later"})), "/runContract/delivery"),
        (contract(json!({"timeoutSeconds": 601})), "/runContract/timeoutSeconds"),
        (contract(json!({"delivery": "deferred", "timeoutSeconds": 86_401})), "/runContract/timeoutSeconds"),
        (contract(json!({"poll": {}})), "/runContract/poll"),
        (contract(json!({"delivery": "deferred", "poll": {"statusFrom": "/s"}})), "/runContract/poll/done"),
        (contract(json!({"cancellable": true})), "/runContract/cancellable"),
        (contract(json!({"maxResultBytes": 257 * MIB})), "/runContract/maxResultBytes"),
    ] {
        seller.amend(changes).await.invalid().at(path);
    }
}
