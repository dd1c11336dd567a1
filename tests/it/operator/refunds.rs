//! A refund undoes a sale's money, whole and once.

use super::*;

const FEE: i64 = PRICE / 10;

async fn market_with_fees() -> App {
    App::builder().set("fee-bps", 1000).start().await
}

fn refund(app: &App, order: &Value) -> Call {
    app.admin.post(format!("/v1/admin/orders/{}/refund", order.text("id")))
}

#[tokio::test]
async fn the_buyer_gets_its_price_and_budget_back_from_the_seller_and_the_fees() {
    let app = market_with_fees().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let agent = buyer.new_key(json!({"spendLimit": {"amountMillicents": PRICE, "period": "total"}})).await;
    let order = agent.order(&seller, 7).wait().await.completed();
    agent.buy(&seller).await.error(402, "spend_limit_reached");

    let refunded = json!({"orderState": "completed", "result": 7, "payment": {"status": "refunded"}});
    refund(&app, &order).json(json!({"reason": " Wrong city "})).await.ok().has(refunded.clone());

    buyer.poll(&order).await.ok().has(refunded);
    assert_eq!((buyer.balance().await, seller.balance().await), ((2 * PRICE, 0), (0, 0)));
    for (wallet, amount, fee) in [(&buyer, PRICE, 0), (&seller.wallet, FEE - PRICE, -FEE)] {
        let entry = json!({"kind": "refund", "amountMillicents": amount, "feeMillicents": fee, "orderId": order["id"]});
        wallet.get("/v1/wallets/me/ledger").await.ok()[0].has(entry);
    }
    app.audit().await.has(json!({"feesMillicents": 0}));
    assert_eq!(actions(&app).await, json!([["refund", order["id"], "Wrong city"]]));
    agent.buy(&seller).await.completed();
    app.finish().await;
}

#[tokio::test]
async fn many_refunds_of_one_order_at_once_pay_once() {
    let app = market_with_fees().await;
    let (seller, buyer) = (app.seller().await, app.buyer(3 * PRICE).await);
    let order = at_once(3, |_| buyer.buy(&seller)).await[0].completed();
    for reply in at_once(10, |_| refund(&app, &order)).await {
        reply.ok().has(json!({"payment": {"status": "refunded"}}));
    }
    assert_eq!((buyer.balance().await, seller.balance().await), ((PRICE, 0), (2 * (PRICE - FEE), 0)));
    assert_eq!(actions(&app).await, json!([["refund", order["id"], null]]));
    app.finish().await;
}

#[tokio::test]
async fn a_refund_that_the_seller_or_the_fees_cannot_cover_changes_nothing() {
    let app = market_with_fees().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let order = buyer.buy(&seller).await.completed();

    withdraw(&app, &seller.address, 1, "payout").await.created();
    refund(&app, &order).await.error(409, "refund_not_covered").mentions("seller");
    app.deposit(&seller, 1).await;
    withdraw(&app, "fees", 1, "profit").await.created();
    refund(&app, &order).await.error(409, "refund_not_covered").mentions("fees");
    assert_eq!((buyer.poll(&order).await.ok(), buyer.balance().await), (order.clone(), (0, 0)));
    let withdrawals = json!([["withdrawal", seller.address, "payout"], ["withdrawal", "fees", "profit"]]);
    assert_eq!(actions(&app).await, withdrawals);

    app.buyer(PRICE).await.buy(&app.seller().await).await.completed();
    refund(&app, &order).await.ok();
    app.finish().await;
}

#[tokio::test]
async fn refunds_at_different_sellers_cannot_spend_the_same_fees() {
    let app = market_with_fees().await;
    let buyer = app.buyer(4 * PRICE).await;
    let orders = join_all((0..4).map(async |_| buyer.buy(&app.seller().await).await.completed())).await;
    withdraw(&app, "fees", 3 * FEE, "profit").await.created();
    let replies = at_once(4, |number| refund(&app, &orders[number])).await;
    let mut statuses: Vec<_> = replies.iter().map(|reply| reply.status.as_u16()).collect();
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 409, 409, 409]);
    app.finish().await.has(json!({"feesMillicents": 0}));
}

#[tokio::test]
async fn a_free_order_and_one_from_oneself_can_be_refunded() {
    let app = market_with_fees().await;
    let (seller, free) = (app.seller().await, app.seller_with(json!({"price": null})).await);
    app.deposit(&seller, PRICE).await;
    for listing in [&seller, &free] {
        refund(&app, &seller.buy(listing).await.completed()).await.ok();
        assert_eq!(seller.balance().await, (PRICE, 0));
    }
    app.finish().await;
}

#[tokio::test]
async fn only_a_completed_order_can_be_refunded() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let gate = Gate::default();
    seller.mock.answer(Answer::status(500).after(&gate));
    let order = buyer.order(&seller, 1).await.created();
    refund(&app, &order).await.error(409, "invalid_transition").mentions("running");
    gate.open();
    buyer.outcome(&order).await;
    refund(&app, &order).await.error(409, "invalid_transition").mentions("failed");
    refund(&app, &json!({"id": UNKNOWN_ID})).await.error(404, "not_found");
    assert_eq!(actions(&app).await, json!([]));
    app.finish().await;
}
