//! What a crash or a stop does to orders under way.

use crate::support::*;

#[tokio::test]
async fn after_sigkill_every_order_is_there_no_call_is_repeated_and_holds_come_back() {
    let mut app =
        App::builder().with_public_url().set("seller-timeout-ms", 3000).set("seller-concurrency", 2).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(4 * PRICE).await);
    let paid = buyer.order(&seller, 0).wait().await.completed();
    let gate = seller.mock.hold();
    let acknowledged = buyer.order(&seller, 1).idempotent("one").await.created();
    buyer.order(&seller, 2).wait().hang_up_after(seller.mock.wait_for_calls(3)).await;
    let abandoned = buyer.orders().await[0].clone();
    let queued = buyer.order(&seller, 3).await.created();

    app.kill();
    gate.open();
    app.restart().await;

    assert_eq!(buyer.poll(&paid).await.ok(), paid);
    buyer.outcome(&queued).await.has(json!({"orderState": "completed", "result": 3}));
    let interrupted = json!({"orderState": "failed", "errorCode": "interrupted", "payment": {"status": "released"}});
    for order in [&acknowledged, &abandoned] {
        buyer.outcome(order).await.has(interrupted.clone());
    }
    buyer.order(&seller, 1).idempotent("one").await.ok().has(interrupted);

    let mut inputs: Vec<_> = seller.mock.calls().iter().map(|call| call.text().to_owned()).collect();
    inputs.sort();
    assert_eq!(inputs, ["0", "1", "2", "3"]);
    assert_eq!((buyer.balance().await, seller.balance().await), ((2 * PRICE, 0), (2 * PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn a_clean_stop_lets_a_call_under_way_finish() {
    let mut app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let gate = seller.mock.hold();
    let order = buyer.order(&seller, 7).await.created();
    seller.mock.wait_for_calls(1).await;

    let answer_once_stopping = async {
        wait_until("the server to begin its stop", async || !buyer.is_ready().await).await;
        gate.open();
    };
    tokio::join!(app.stop(), answer_once_stopping);

    app.restart().await;
    buyer.poll(&order).await.ok().has(json!({"orderState": "completed", "result": 7}));
    app.finish().await;
}
