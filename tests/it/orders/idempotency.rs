//! `Idempotency-Key`: one order, one call and one charge, however often a request is sent.

use crate::support::*;

#[track_caller]
fn replayed(reply: &Reply) -> Value {
    assert_eq!(reply.header("idempotent-replayed"), Some("true"), "{reply}");
    reply.ok()
}

#[tokio::test]
async fn a_repeat_gets_the_same_order_even_with_no_money_left_or_after_a_restart() {
    let mut app = App::builder().with_public_url().start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let first = buyer.buy(&seller).idempotent("k").await;
    assert_eq!(first.header("idempotent-replayed"), None);
    let order = first.completed();

    assert_eq!(replayed(&buyer.buy(&seller).idempotent("k").await), order);
    assert_eq!(replayed(&buyer.buy(&seller).idempotent("\"k\"").await), order);
    app.restart().await;
    assert_eq!(replayed(&buyer.post("/v1/orders").json(json!({"listingId": seller.zid})).idempotent("k").await), order);
    assert_eq!(seller.mock.calls().len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn a_retry_after_hanging_up_pays_once() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(5 * PRICE).await);
    let gate = seller.mock.hold();
    buyer.buy(&seller).idempotent("k").hang_up_after(seller.mock.wait_for_calls(1)).await;

    let open = replayed(&buyer.order(&seller, "{}").idempotent("k").await);
    open.has(json!({"payment": {"status": "held"}}));
    gate.open();
    replayed(&buyer.buy(&seller).idempotent("k").await).has(json!({"id": open["id"], "orderState": "completed"}));
    assert_eq!((seller.mock.calls().len(), buyer.balance().await), (1, (4 * PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn twenty_at_once_with_one_key_and_two_bodies_make_one_order() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(20 * PRICE).await);
    let replies = at_once(20, |number| buyer.order(&seller, number % 2).idempotent("k").wait()).await;

    let winner = replies.iter().position(|reply| reply.status == 201).unwrap();
    for (number, reply) in replies.iter().enumerate().filter(|&(number, _)| number != winner) {
        if number % 2 == winner % 2 {
            assert_eq!(replayed(reply), replies[winner].completed());
        } else {
            reply.error(422, "idempotency_mismatch");
        }
    }
    assert_eq!((seller.mock.calls().len(), buyer.balance().await), (1, (19 * PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn a_key_belongs_to_one_wallet_and_one_listing() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller_with(json!({"price": null})).await, app.wallet().await);
    let other = seller.sell(Mock::start(), json!({"price": null})).await;
    buyer.buy(&seller).idempotent("k").await.completed();

    buyer.buy(&other).idempotent("k").await.error(422, "idempotency_mismatch");
    buyer.buy(&other).idempotent("K").await.completed();
    seller.buy(&seller).idempotent("k").await.completed();
}

#[tokio::test]
async fn a_refusal_leaves_the_key_unused_but_a_failed_order_replays_as_failed() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.wallet().await);
    buyer.buy(&seller).idempotent("k").await.error(402, "insufficient_funds");

    app.deposit(&buyer, PRICE).await;
    seller.mock.answer(Answer::status(500));
    let order = buyer.buy(&seller).idempotent("k").await.failed("upstream_error");
    seller.mock.answer(Answer::json("{}"));
    assert_eq!(replayed(&buyer.buy(&seller).idempotent("k").await), order);
    assert_eq!(seller.mock.calls().len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn a_key_has_1_to_255_characters() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"price": null})).await;
    for key in ["", "\"\"", &"k".repeat(256)] {
        seller.buy(&seller).idempotent(key).await.invalid().mentions("Idempotency-Key");
    }
    seller.buy(&seller).idempotent(&"k".repeat(255)).await.completed();
}
