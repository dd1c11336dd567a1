//! Disputes, and refunds by a seller.

use zam_core::DAY;

use crate::delivery::path;
use crate::support::*;
use crate::webhooks::endpoint::Endpoint;

pub fn dispute(buyer: &Wallet, order: &Value) -> Call {
    buyer.post(path(order, "/dispute")).json(json!({"reason": "Another city."}))
}

pub fn resolve(app: &App, order: &Value, refund: bool) -> Call {
    app.admin
        .post(format!("/v1/admin/disputes/{}/resolve", order.text("id")))
        .json(json!({"refund": refund, "note": "Checked."}))
}

fn refund(seller: &Seller, order: &Value) -> Call {
    seller.post(seller.path(&format!("/orders/{}/refund", order.text("id"))))
}

#[tokio::test]
async fn the_operator_decides_a_dispute_once_and_both_sides_hear_of_it() {
    let app = App::builder().set("fee-bps", 1000).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let (buyers, sellers) = (Endpoint::of(&buyer).await, Endpoint::of(&seller).await);
    for (is_refunded, status) in [(true, "refunded"), (false, "rejected")] {
        let order = buyer.buy(&seller).await.completed();
        resolve(&app, &order, true).await.error(404, "not_found");
        dispute(&seller, &order).await.error(404, "not_found");
        dispute(&buyer, &order)
            .await
            .ok()
            .has(json!({"dispute": {"status": "open", "reason": "Another city.", "note": null}}));
        app.admin.get("/v1/admin/disputes?status=open").await.ok().has(json!([{"id": order["id"]}]));
        resolve(&app, &order, is_refunded).await.ok();
        buyer.poll(&order).await.ok().has(json!({"dispute": {"status": status, "note": "Checked."}}));
        dispute(&buyer, &order).await.error(409, "invalid_transition");
        resolve(&app, &order, true).await.error(409, "invalid_transition");
    }
    assert_eq!((buyer.balance().await, seller.balance().await), ((PRICE, 0), (PRICE * 9 / 10, 0)));
    for (hook, refunded) in [(&buyers, "order.refunded"), (&sellers, "sale.refunded")] {
        for (event, count) in [("dispute.opened", 2), ("dispute.resolved", 2), (refunded, 1)] {
            assert_eq!(hook.data_of(event).await.len(), count, "{event}");
        }
    }
    app.finish().await.has(json!({"feesMillicents": PRICE / 10}));
}

#[tokio::test]
async fn a_seller_and_an_operator_who_refund_at_once_pay_once() {
    let app = App::builder().set("fee-bps", 1000).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    app.deposit(&seller, 5 * PRICE).await;
    let order = buyer.buy(&seller).await.completed();
    dispute(&buyer, &order).await.ok();
    let replies =
        at_once(8, |number| if number % 2 == 0 { refund(&seller, &order) } else { resolve(&app, &order, true) }).await;
    replies.iter().step_by(2).for_each(|reply| _ = reply.ok().has(json!({"dispute": {"status": "refunded"}})));
    assert_eq!((buyer.balance().await, seller.balance().await), ((PRICE, 0), (5 * PRICE, 0)));
    app.finish().await.has(json!({"feesMillicents": 0}));
}

#[tokio::test]
async fn only_a_recent_paid_order_is_disputed_and_only_a_covered_sale_refunded() {
    let app = App::builder().set("dispute-days", 2).in_process().start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let paid = buyer.buy(&seller).await.completed();
    buyer.post(path(&paid, "/dispute")).json(json!({"reason": " "})).await.invalid().at("/reason");
    seller.mock.answer(Answer::status(500));
    let failed = buyer.buy(&seller).await.failed("upstream_error");
    dispute(&buyer, &failed).await.error(409, "invalid_transition").mentions("nothing was paid");
    app.clock().advance(2 * DAY + Duration::from_secs(1));
    dispute(&buyer, &paid).await.error(409, "invalid_transition").mentions("has passed");
    let payout = json!({"address": seller.address, "amountMillicents": 1, "reference": "payout"});
    app.admin.post("/v1/admin/withdrawals").json(payout).await.created();
    refund(&seller, &paid).await.error(409, "refund_not_covered");
    app.finish().await;
}

#[tokio::test]
async fn an_operator_who_has_withdrawn_its_fees_puts_some_back_for_a_refund() {
    let app = App::builder().set("fee-bps", 1000).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let order = buyer.buy(&seller).await.completed();
    let transfer = |kind: &str| {
        app.admin
            .post(format!("/v1/admin/{kind}"))
            .json(json!({"address": "fees", "amountMillicents": PRICE / 10, "reference": kind}))
    };
    transfer("withdrawals").await.created();
    refund(&seller, &order).await.error(409, "refund_not_covered").mentions("deposit");
    transfer("deposits").await.created();
    transfer("deposits").await.ok();
    refund(&seller, &order).await.ok();
    app.finish().await.has(json!({"feesMillicents": 0, "availableMillicents": PRICE}));
}
