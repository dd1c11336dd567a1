//! Orders for a seller who has no free call slot.

use crate::support::*;
use crate::webhooks::endpoint::Endpoint;

#[tokio::test]
async fn orders_past_the_sellers_concurrency_wait_as_pending_and_delay_no_other_seller() {
    // With this window, only an order that is answered at once can come back while the seller is held.
    let app = App::builder().set("seller-concurrency", 2).set("inline-window-ms", 30_000).start().await;
    let (busy, quick, buyer) = (app.seller().await, app.seller().await, app.buyer(11 * PRICE).await);
    let gate = busy.mock.hold();
    for calls in 1..=2 {
        buyer.buy(&busy).hang_up_after(busy.mock.wait_for_calls(calls)).await;
    }

    let waiting = at_once(8, |number| buyer.order(&busy, number)).await;
    buyer.buy(&quick).await.completed();
    for reply in &waiting {
        let unsent = json!({"orderState": "pending", "startedAt": null, "payment": {"status": "held"}});
        buyer.poll(&reply.created()).await.ok().has(unsent);
    }
    assert_eq!((busy.mock.calls().len(), buyer.balance().await), (2, (0, 10 * PRICE)));

    gate.open();
    for (number, reply) in waiting.iter().enumerate() {
        buyer.poll(&reply.json).wait().await.ok().has(json!({"orderState": "completed", "result": number}));
    }
    assert_eq!(busy.mock.calls().len(), 10);
    app.finish().await;
}

#[tokio::test]
async fn a_refused_or_failed_order_gives_its_slot_back() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    seller.buy(&seller).await.error(402, "insufficient_funds");
    seller.mock.answer(Answer::hang_up());
    buyer.buy(&seller).idempotent("k").await.failed("unreachable");
    buyer.buy(&seller).idempotent("k").await.ok();

    seller.mock.answer(Answer::json("{}"));
    buyer.buy(&seller).await.completed();
    app.finish().await;
}

#[tokio::test]
async fn an_order_that_has_waited_a_minute_fails_free_and_is_never_sent() {
    let app = App::builder().set("seller-concurrency", 1).set("seller-timeout-ms", 120_000).in_process().start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let gate = seller.mock.hold();
    let running = buyer.order(&seller, 1).await.created();
    let waiting = buyer.order(&seller, 2).await.created();

    app.clock().advance(Duration::from_secs(61));
    buyer.outcome(&waiting).await.has(json!({"errorCode": "queue_timeout", "payment": {"status": "released"}}));
    gate.open();
    buyer.outcome(&running).await.has(json!({"orderState": "completed"}));
    buyer.order(&seller, 3).wait().await.completed();
    assert_eq!(seller.mock.calls().iter().map(|call| call.text()).collect::<Vec<_>>(), ["1", "3"]);
    app.finish().await;
}

/// A buyer with one running order and these pending ones, at a seller that is held by the gate.
async fn queued(app: &App, orders: usize) -> (Seller, Wallet, Gate, Vec<Value>) {
    let (seller, buyer) = (app.seller().await, app.buyer(1000 * PRICE).await);
    let gate = seller.mock.hold();
    buyer.buy(&seller).hang_up_after(seller.mock.wait_for_calls(1)).await;
    let pending = at_once(orders, |number| buyer.order(&seller, number)).await.iter().map(Reply::created).collect();
    (seller, buyer, gate, pending)
}

#[tokio::test]
async fn freezing_a_wallet_fails_its_queued_orders_free() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, buyer, gate, pending) = queued(&app, 100).await;
    let freeze = app.admin.post(format!("/v1/admin/wallets/{}/freeze", buyer.id));
    let (polled, frozen) = tokio::join!(buyer.poll(&pending[0]).wait().into_future(), freeze.into_future());
    polled.ok().has(json!({"errorCode": "cancelled", "payment": {"status": "released"}}));
    frozen.ok().has(json!({"availableMillicents": 999 * PRICE, "heldMillicents": PRICE}));
    assert!(app.admin.get("/metrics").await.text.contains("zam_orders_total{outcome=\"cancelled\"} 100\n"));
    gate.open();
    app.finish().await;
    assert_eq!(seller.mock.calls().len(), 1);
}

#[tokio::test]
async fn an_order_that_an_earlier_release_left_queued_for_a_frozen_wallet_is_not_sent() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, buyer, gate, pending) = queued(&app, 1).await;
    app.execute_sql(&format!("UPDATE wallets SET frozen = true WHERE address = '{}'", buyer.address));
    gate.open();
    buyer.outcome(&pending[0]).await.has(json!({"errorCode": "cancelled"}));
    app.finish().await;
    assert_eq!(seller.mock.calls().len(), 1);
}

#[tokio::test]
async fn a_recovery_tells_a_seller_whose_order_was_admitted_while_it_waited_for_the_wallet() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let Some(postgres) = app.postgres() else { return say_that_it_needs_postgres() };
    let (seller, buyer, gate, pending) = queued(&app, 1).await;
    let endpoint = Endpoint::with(&seller, json!({"events": ["sale.failed"]})).await;
    // The order looks as if it were not queued until the recovery has started to wait.
    app.execute_sql("UPDATE orders SET state = 'running' WHERE state = 'pending'");
    postgres.change_during("UPDATE orders SET state = 'pending' WHERE claim IS NULL", buyer.recover()).await;
    json!(endpoint.data_of("sale.failed").await).has(json!([{"id": pending[0]["id"], "errorCode": "cancelled"}]));
    gate.open();
    app.finish().await;
}
