//! The most that a key can cost its owner: spend limits and price ceilings.

use zam_core::Timestamp;

use crate::support::*;

fn limit(millicents: i64, period: &str) -> Value {
    json!({"spendLimit": {"amountMillicents": millicents, "period": period}})
}

async fn remaining(key: &Key) -> i64 {
    key.current_key().await.ok()["remainingMillicents"].as_i64().unwrap()
}

/// Starts a marketplace whose clock the test can advance while a call is still open.
async fn app_with_test_clock() -> App {
    App::builder().set("seller-timeout-ms", 3_600_000).in_process().start().await
}

fn jump_to(app: &App, time: &str) {
    app.clock().advance(time.parse::<Timestamp>().unwrap().since(app.clock().now()));
}

#[tokio::test]
async fn twenty_orders_at_once_spend_each_keys_limit_no_further_than_it_goes() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"price": {"amountMillicents": 30}})).await;
    let owner = app.buyer(10_000).await;
    let keys = [owner.new_key(limit(100, "total")).await, owner.new_key(limit(150, "total")).await];
    let gate = seller.mock.hold();

    let races = join_all(keys.iter().map(|key| at_once(20, |_| key.order(&seller, "{}")))).await;
    for ((key, replies), (orders, left)) in keys.iter().zip(races).zip([(3, 10), (5, 0)]) {
        let (accepted, refused): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 201);
        for reply in refused {
            reply.error(402, "spend_limit_reached").mentions(&format!("{} millicents", 30 - left));
        }
        assert_eq!((accepted.len(), remaining(key).await), (orders, left));
        let listed = owner.get(format!("/v1/orders?apiKeyId={}", key.key_id)).await.ok();
        assert_eq!(listed.each("apiKeyId"), vec![json!(key.key_id); orders]);
    }
    gate.open();
    wait_until("the orders' ends", async || owner.balance().await == (10_000 - 240, 0)).await;
    assert_eq!((remaining(&keys[0]).await, seller.mock.calls().len()), (10, 8));
    app.finish().await;
}

#[tokio::test]
async fn a_limit_starts_again_with_its_utc_period_and_a_release_goes_to_the_period_of_its_hold() {
    let app = app_with_test_clock().await;
    let (seller, owner) = (app.seller().await, app.buyer(10 * PRICE).await);
    jump_to(&app, "2096-02-28T23:50:00Z");
    let keys = join_all(["day", "month", "total"].map(|period| owner.new_key(limit(3 * PRICE, period)))).await;
    let resets: Vec<_> = keys.iter().map(|key| key.made["resetsAt"].clone()).collect();
    assert_eq!(json!(resets), json!(["2096-02-29T00:00:00.000Z", "2096-03-01T00:00:00.000Z", null]));
    let calls_left = async || join_all(keys.iter().map(async |key| remaining(key).await / PRICE)).await;

    let gate = Gate::default();
    seller.mock.answer(Answer::status(500).after(&gate));
    let held = at_once(3, |number| keys[number].order(&seller, "{}")).await;
    seller.mock.wait_for_calls(3).await;
    assert_eq!(calls_left().await, [2, 2, 2]);

    jump_to(&app, "2096-02-29T00:00:01Z");
    assert_eq!(calls_left().await, [3, 2, 2]);
    seller.mock.answer(Answer::json("{}"));
    for key in &keys {
        key.buy(&seller).await.completed();
    }
    assert_eq!(calls_left().await, [2, 1, 1]);
    gate.open();
    for reply in held {
        owner.outcome(&reply.created()).await.has(json!({"payment": {"status": "released"}}));
    }
    assert_eq!(calls_left().await, [2, 2, 2]);

    jump_to(&app, "2096-03-01T00:00:01Z");
    assert_eq!(calls_left().await, [3, 3, 2]);
    keys[1].current_key().await.ok().has(json!({"resetsAt": "2096-04-01T00:00:00.000Z"}));
    app.finish().await;
}

#[tokio::test]
async fn a_limit_set_later_counts_what_the_key_has_paid_and_holds_in_that_period() {
    let app = app_with_test_clock().await;
    let (seller, owner) = (app.seller().await, app.buyer(10 * PRICE).await);
    let key = owner.new_key(json!({})).await;
    for day in ["2096-01-31", "2096-02-01", "2096-02-02"] {
        jump_to(&app, &format!("{day}T12:00:00Z"));
        key.buy(&seller).await.completed();
    }
    owner.buy(&seller).await.completed();
    seller.mock.answer(Answer::status(500));
    key.buy(&seller).await.failed("upstream_error");
    let gate = Gate::default();
    seller.mock.answer(Answer::status(500).after(&gate));
    let held = key.order(&seller, "{}").await.created();

    for (calls, period, left) in [(5, "total", 1), (5, "month", 2), (5, "day", 3), (1, "day", 0), (2, "day", 0)] {
        let edited = owner.edit_key(&key, limit(calls * PRICE, period)).await.ok();
        edited.has(limit(calls * PRICE, period)).has(json!({"remainingMillicents": left * PRICE}));
    }
    key.buy(&seller).await.error(402, "spend_limit_reached").mentions("2096-02-03");
    gate.open();
    owner.outcome(&held).await;
    assert_eq!(remaining(&key).await, PRICE);

    let lifted = json!({"spendLimit": null, "remainingMillicents": null, "resetsAt": null});
    owner.edit_key(&key, json!({"spendLimit": null})).await.ok().has(lifted);
    app.finish().await;
}

#[tokio::test]
async fn a_replay_costs_a_spent_key_nothing_and_a_limit_of_zero_buys_only_what_is_free() {
    let app = App::start().await;
    let (seller, owner) = (app.seller().await, app.buyer(10 * PRICE).await);
    let key = owner.new_key(limit(PRICE, "total")).await;
    let order = key.buy(&seller).idempotent("once").await.completed();
    key.buy(&seller).idempotent("once").await.ok().has(json!({"id": order["id"]}));

    let penniless = owner.new_key(limit(0, "total")).await;
    penniless.buy(&seller).await.error(402, "spend_limit_reached");
    penniless.buy(&seller.sell(Mock::start(), json!({"price": null})).await).await.completed();
    assert_eq!((remaining(&key).await, owner.balance().await), (0, (9 * PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn the_lower_of_the_keys_and_the_orders_ceiling_applies() {
    let app = App::start().await;
    let (seller, owner) = (app.seller().await, app.buyer(10 * PRICE).await);
    let key = owner.new_key(json!({"maxPriceMillicents": PRICE})).await;
    let up_to = |ceiling: i64| {
        key.post("/v1/orders").json(json!({"listingId": seller.zid, "maxPriceMillicents": ceiling})).wait()
    };
    up_to(PRICE).await.completed();
    up_to(PRICE - 1).await.error(409, "price_exceeds_maximum");
    owner.edit_key(&key, json!({"maxPriceMillicents": PRICE - 1})).await.ok();
    up_to(2 * PRICE).await.error(409, "price_exceeds_maximum");
    owner.edit_key(&key, json!({"maxPriceMillicents": null})).await.ok();
    up_to(2 * PRICE).await.completed();
    app.finish().await;
}

#[tokio::test]
async fn a_price_that_rises_during_a_race_never_passes_a_keys_ceiling() {
    let app = App::start().await;
    let (seller, owner) = (app.seller().await, app.buyer(100 * PRICE).await);
    let key = owner.new_key(json!({"maxPriceMillicents": PRICE})).await;
    let gate = seller.mock.hold();
    key.order(&seller, "{}").await.created();

    let rise = seller.amend(json!({"price": {"amountMillicents": PRICE + 1}}));
    let (risen, replies) = tokio::join!(rise.into_future(), at_once(20, |_| key.order(&seller, "{}")));
    risen.ok();
    let mut paid = 21 * PRICE;
    for refusal in replies.iter().filter(|reply| reply.status != 201) {
        refusal.error(409, "price_exceeds_maximum");
        paid -= PRICE;
    }
    key.buy(&seller).await.error(409, "price_exceeds_maximum");
    gate.open();
    wait_until("the orders' ends", async || owner.balance().await.1 == 0).await;
    assert_eq!((owner.balance().await, seller.balance().await), ((100 * PRICE - paid, 0), (paid, 0)));
    app.finish().await;
}
