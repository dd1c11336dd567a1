//! Orders for a seller who has no free call slot.

use crate::support::*;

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
