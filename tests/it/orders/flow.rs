//! An order's course: paid and signed, answered at once or polled, and read afterwards.

use crate::support::*;

#[tokio::test]
async fn from_sign_up_to_a_paid_and_signed_order_in_the_posts_own_reply() {
    // A window this wide keeps the test from depending on the machine's speed.
    let app = App::builder().set("inline-window-ms", 30_000).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(5 * PRICE).await);
    seller.mock.answer(Answer::json(json!({"celsius": 21})));

    let order = buyer.order(&seller, json!({"city": "Oslo"})).await.completed();
    order.has(json!({
        "userId": buyer.id, "listingId": seller.listing_id, "requestBody": {"city": "Oslo"},
        "result": {"celsius": 21}, "resultEncoding": "json", "errorMessage": null, "outputValid": null,
        "upstream": {"status": 200, "contentType": "application/json"},
        "payment": {"amountMillicents": PRICE, "currency": "USD"},
    }));
    let times = ["createdAt", "startedAt", "completedAt", "updatedAt"];
    assert!(times.map(|name| order.text(name).parse::<jiff::Timestamp>().unwrap()).is_sorted(), "{order}");
    assert_eq!(buyer.poll(&order).await.ok(), order);

    let [call] = &seller.mock.calls()[..] else { panic!("not exactly one call") };
    assert_eq!((&*call.method, &*call.path, call.text()), ("POST", "/run", r#"{"city":"Oslo"}"#));
    assert_eq!(call.header("content-type"), Some("application/json"));
    assert!(call.header("user-agent").unwrap().starts_with("zam/"));
    assert!(!format!("{call:?}").contains(&buyer.key));
    call.verify(&seller.secret).unwrap().has(json!({
        "v": 1, "rid": order["id"], "platform": "zam", "listingId": seller.zid, "buyerId": buyer.id,
        "payment": {"status": "paid", "amountMillicents": PRICE, "currency": "USD", "method": "balance"},
    }));

    assert_eq!((buyer.balance().await, seller.balance().await), ((4 * PRICE, 0), (PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn a_slow_seller_gives_pending_and_the_price_is_held_until_the_end() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let gate = seller.mock.hold();

    let order = buyer.order(&seller, 7).await.created();
    order.has(json!({"orderState": "pending", "result": null, "completedAt": null, "payment": {"status": "held"}}));
    seller.mock.wait_for_calls(1).await;
    buyer.poll(&order).await.ok().has(json!({"orderState": "running"}));
    buyer.poll(&order).header("prefer", "wait=1").await.ok().has(json!({"orderState": "running"}));
    assert_eq!((buyer.balance().await, seller.balance().await), ((0, PRICE), (0, 0)));
    app.audit().await.has(json!({"heldMillicents": PRICE}));

    let open_later = async {
        buyer.balance().await;
        gate.open();
    };
    let (waited, ()) = tokio::join!(buyer.poll(&order).header("prefer", "respond-async, wait=9999"), open_later);
    waited.ok().has(json!({"orderState": "completed", "result": 7, "payment": {"status": "paid"}}));
    app.finish().await;
}

#[tokio::test]
async fn the_call_goes_on_after_the_buyer_has_hung_up() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let gate = seller.mock.hold();
    buyer.order(&seller, 7).wait().hang_up_after(seller.mock.wait_for_calls(1)).await;

    let order = buyer.orders().await[0].clone();
    gate.open();
    buyer.outcome(&order).await.has(json!({"orderState": "completed", "result": 7}));
    assert_eq!((buyer.balance().await, seller.balance().await), ((0, 0), (PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn a_listing_is_ordered_by_id_or_zid_in_any_case_and_within_a_ceiling() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(3 * PRICE).await);
    let order = |id: &str, ceiling: i64| {
        buyer.post("/v1/orders").json(json!({"listingId": id, "maxPriceMillicents": ceiling})).wait()
    };

    order(&seller.zid, PRICE - 1).await.error(409, "price_exceeds_maximum");
    order(&seller.zid, 0).await.error(409, "price_exceeds_maximum");
    order(&seller.zid, -1).await.invalid().mentions("maxPriceMillicents");
    for unknown in [UNKNOWN_ID, "ZL-0123456789AB", "nonsense"] {
        order(unknown, PRICE).await.error(404, "not_found");
    }
    assert_eq!((buyer.orders().await, seller.mock.calls().len()), (json!([]), 0));

    for id in [seller.listing_id.to_uppercase(), seller.zid.to_lowercase(), seller.zid.clone()] {
        order(&id, PRICE).await.completed().has(json!({"listingId": seller.listing_id}));
    }
    app.finish().await;
}

#[tokio::test]
async fn only_the_buyer_reads_an_order_and_lists_filter_and_leave_out_large_bodies() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let broken = seller.sell(Mock::start(), json!({})).await;
    broken.mock.answer(Answer::status(500));
    let failed = buyer.order(&broken, 1).wait().await.failed("upstream_error");
    let small = buyer.order(&seller, 2).wait().await.completed();
    let large = buyer.order(&seller, json!("x".repeat(16 * 1024))).wait().await.completed();

    let orders = buyer.orders().await;
    orders.has(json!([{"id": large["id"], "requestBody": null, "result": null, "bodiesOmitted": true}, small, failed]));
    assert_eq!(buyer.poll(&large).await.ok()["result"], large["requestBody"]);

    for query in ["orderState=FAILED".to_owned(), format!("listingId={}", broken.zid)] {
        buyer.get(format!("/v1/orders?{query}")).await.ok().has(json!([{"id": failed["id"]}]));
    }
    assert_eq!(buyer.get(format!("/v1/orders?apiKeyId={}", small.text("apiKeyId"))).await.ok(), orders);
    assert_eq!(buyer.get(format!("/v1/orders?apiKeyId={UNKNOWN_ID}")).await.ok(), json!([]));
    buyer.get("/v1/orders?orderState=done").await.invalid().mentions("completed");

    seller.poll(&small).await.error(404, "not_found");
    assert_eq!(seller.orders().await, json!([]));
    app.finish().await;
}
