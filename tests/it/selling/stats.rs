//! The marketplace's terms and a listing's statistics: `info`, `stats`, `history` and popularity.

use crate::support::*;

const HOUR: Duration = Duration::from_secs(3600);

async fn stats_at(app: &App, listing: &Value, orders: u64) -> Value {
    let stats =
        async || Some(app.public(listing, "").await.ok()["stats"].clone()).filter(|now| now["orders"] == orders);
    wait_for(&format!("stats of {orders} orders"), stats).await
}

/// Moves to just after the start of the next hour, and gives that start.
fn next_hour(app: &App) -> String {
    let now = app.clock().now();
    let start = now.window_start(HOUR) + HOUR;
    app.clock().advance(start.since(now) + Duration::from_secs(1));
    start.to_string()
}

#[tokio::test]
async fn stats_cover_seven_days_of_calls_and_history_gives_them_by_the_hour() {
    let app = App::builder().in_process().start().await;
    let (wallet, buyer, mock) = (app.wallet().await, app.wallet().await, Mock::start());
    let listing = wallet.publish(&mock, json!({"price": null})).await;
    let none = json!({"orders": 0, "buyers": 0, "refused": 0, "successRate": null, "medianMs": null, "medianChargeMillicents": null});
    assert_eq!(
        (stats_at(&app, &listing, 0).await, app.public(&listing, "/history").await.ok()),
        (none.clone(), json!([]))
    );

    let first_hour = next_hour(&app);
    wallet.post(format!("/v1/providers/{}/test", listing.text("id"))).await.ok();
    for _ in 0..2 {
        buyer.buy_listed(&listing).await.completed();
    }
    let second_hour = next_hour(&app);
    buyer.buy_listed(&listing).await.completed();
    mock.answer(Answer::status(500));
    buyer.buy_listed(&listing).await.failed("upstream_error");

    let stats = stats_at(&app, &listing, 4).await;
    assert!(stats.has(json!({"successRate": 0.75}))["medianMs"].is_number(), "{stats}");
    app.get("/v1/marketplace/listings").await.ok().has(json!([{"stats": stats}]));
    app.public(&listing, "/history").await.ok().has(json!([
        {"hour": second_hour, "orders": 2, "successRate": 0.5, "probes": 0},
        {"hour": first_hour, "orders": 2, "successRate": 1.0, "probes": 0},
    ]));

    app.clock().advance(HOUR * (7 * 24 + 2));
    assert_eq!(stats_at(&app, &listing, 0).await, none);
    wallet.revise("listings", &listing, json!({"listingState": "paused"})).await.ok();
    app.public(&listing, "/history").await.error(404, "not_found");
}

#[tokio::test]
async fn the_most_ordered_listing_is_the_most_popular_also_after_a_clean_stop() {
    let mut app = App::start().await;
    let (wallet, buyer, mock) = (app.wallet().await, app.wallet().await, Mock::start());
    for (title, orders) in [("Some", 1), ("Most", 3), ("None", 0)] {
        let listing = wallet.publish(&mock, json!({"title": title, "price": null})).await;
        for _ in 0..orders {
            buyer.buy_listed(&listing).await.completed();
        }
    }
    app.stop().await;
    app.restart().await;

    let ranked = json!([
        [{"title": "Most", "stats": {"orders": 3}}, {"title": "Some", "stats": {"orders": 1}}],
        [{"title": "None", "stats": {"orders": 0}}],
    ]);
    Value::from(app.pages("/v1/marketplace/listings?sort=popular&limit=2").await).has(ranked);
}

#[tokio::test]
async fn popularity_is_not_bought_with_own_or_free_orders() {
    let mut app = App::start().await;
    let [own, free, paid] = [("Own", 1), ("Free", 0), ("Paid", 1)]
        .map(|(title, price)| json!({"title": title, "price": {"amountMillicents": price}}));
    let (own, free, paid) = (app.seller_with(own).await, app.seller_with(free).await, app.seller_with(paid).await);
    app.deposit(&own, 30).await;
    let fan = app.buyer(2).await;
    for _ in 0..30 {
        own.buy(&own).await.completed();
        fan.buy(&free).await.completed();
    }
    for buyer in [&fan, &fan, &app.buyer(1).await] {
        buyer.buy(&paid).await.completed();
    }
    app.stop().await;
    app.restart().await;
    app.get("/v1/marketplace/listings?sort=popular").await.ok().has(json!([
        {"title": "Paid", "stats": {"orders": 3, "buyers": 2}},
        {"title": "Free", "stats": {"orders": 30, "buyers": 0}},
        {"title": "Own", "stats": {"orders": 0, "buyers": 0, "successRate": null}},
    ]));
    app.finish().await;
}

#[tokio::test]
async fn one_buyer_cannot_spoil_a_success_rate_or_use_up_a_limit() {
    let app = App::start().await;
    let limit = |calls| json!({"calls": calls, "periodSeconds": 31_536_000});
    let seller = app.seller_with(json!({"price": null, "invocationLimit": limit(200), "buyerLimit": limit(60)})).await;
    seller.mock.on_call(|call| Answer::status(call.text().parse().unwrap()));
    let (rival, honest) = (app.wallet().await, app.wallet().await);
    at_once(70, |_| rival.order(&seller, 500).wait()).await;
    assert_eq!(seller.mock.calls().len(), 60);
    rival.order(&seller, 200).await.error(429, "invocation_limit_reached");
    for status in [[200; 10], [422; 10]].concat() {
        honest.order(&seller, status).wait().await.created();
    }
    stats_at(&app, &json!({"id": seller.listing_id}), 80).await.has(json!({"refused": 10, "successRate": 0.5}));
}

#[tokio::test]
async fn info_gives_the_operators_terms() {
    let (deposit_url, contact) = ("https://pay.test/deposit", "help@market.test");
    let terms = App::builder().set("name", "Bazaar").set("fee-bps", 250);
    let app = terms.set("deposit-url", deposit_url).set("contact", contact).start().await;
    let info =
        json!({"name": "Bazaar", "currency": "USD", "feeBps": 250, "depositUrl": deposit_url, "contact": contact});
    app.get("/v1/marketplace/info").await.ok().has(info);
}
