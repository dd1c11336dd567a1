//! Chargebacks, and the debt that they and an operator's refunds can leave.

use super::checkout::AMOUNT;
use super::{Checkout, ask_for_payout, decide, money, set_account, without_holds};
use crate::support::*;
use crate::webhooks::endpoint::Endpoint;

#[tokio::test]
async fn a_chargeback_leaves_debt_and_holds_the_sellers_payouts_until_the_dispute_is_won() {
    let stripe = Checkout::start();
    let app = stripe.serve(without_holds(App::builder())).start().await;
    let (seller, other, buyer) = (app.seller().await, app.seller().await, app.wallet().await);
    let hook = Endpoint::of(&buyer).await;
    buyer.buy(&seller).await.error(402, "insufficient_funds").mentions("zam wallet deposit");
    let deposit = stripe.pay(&buyer).await;
    buyer.buy(&seller).await.completed();
    app.buyer(PRICE).await.buy(&other).await.completed();
    assert_eq!(money(&buyer).await, [AMOUNT - PRICE, 0, 0]);

    stripe.charge_back(&buyer, &deposit).await;
    assert_eq!(money(&buyer).await, [0, 0, PRICE]);
    assert_eq!(hook.data_of("deposit.reversed").await.len(), 1);
    app.audit().await.has(json!({"debtMillicents": PRICE, "reversedMillicents": AMOUNT}));
    let close = json!({"recoveryPhrase": buyer.phrase, "forfeit": true});
    buyer.post("/v1/wallets/me/close").json(close).await.error(409, "invalid_transition").mentions("owes");
    set_account(&seller).await.ok();
    set_account(&other).await.ok();
    ask_for_payout(&other, PRICE).await.created().has(json!({"hold": null}));
    let payout = ask_for_payout(&seller, PRICE).await.created();
    payout.has(json!({"hold": "review", "reversedDeposits": []}));
    app.admin.get("/v1/admin/payouts?limit=1").await.ok().has(json!([{"reversedDeposits": [deposit["id"]]}]));
    decide(&app, &payout, "paid").await.error(409, "payout_held");

    stripe.win_dispute(&buyer, &deposit).await;
    assert_eq!(money(&buyer).await, [AMOUNT - PRICE, 0, 0]);
    decide(&app, &payout, "paid").await.ok();
    app.finish().await.has(json!({"debtMillicents": 0, "paidOutMillicents": PRICE, "inTransitMillicents": PRICE}));
}

#[tokio::test]
async fn an_order_that_runs_during_a_chargeback_is_still_paid_and_its_seller_is_reviewed() {
    let stripe = Checkout::start();
    let app = stripe.serve(without_holds(App::builder())).start().await;
    let (seller, buyer, gate) = (app.seller().await, app.wallet().await, Gate::default());
    seller.mock.answer(Answer::json(json!("done")).after(&gate));
    let deposit = stripe.pay(&buyer).await;
    let order = buyer.order(&seller, "{}").await.created();
    stripe.charge_back(&buyer, &deposit).await;
    gate.open();
    buyer.outcome(&order).await.has(json!({"orderState": "completed"}));
    assert_eq!(money(&buyer).await, [0, 0, PRICE]);

    set_account(&seller).await.ok();
    let payout = ask_for_payout(&seller, PRICE).await.created();
    payout.has(json!({"hold": "review"}));
    decide(&app, &payout, "release").await.ok().has(json!({"hold": null, "status": "pending"}));
    // All money has now left, and the debt takes the total below zero.
    decide(&app, &payout, "paid").await.ok();
    app.finish().await.has(json!({"debtMillicents": PRICE, "availableMillicents": 0}));
}

#[tokio::test]
async fn a_wallet_in_debt_cannot_buy_or_be_paid_out_and_what_comes_in_pays_the_debt_first() {
    let app = without_holds(App::builder()).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let free = app.seller_with(json!({"price": {"amountMillicents": 0}})).await;
    let refund = format!("/v1/admin/orders/{}/refund", buyer.buy(&seller).await.completed().text("id"));
    set_account(&seller).await.ok();
    let payout = ask_for_payout(&seller, PRICE).await.created();
    app.admin.post(&refund).await.error(409, "refund_not_covered").mentions("allowDebt");
    app.admin.post(&refund).json(json!({"allowDebt": true})).await.ok();
    assert_eq!(money(&seller).await, [0, 0, PRICE]);
    seller.buy(&free).await.error(402, "insufficient_funds").mentions("debt");
    ask_for_payout(&seller, PRICE).await.error(409, "payout_held").mentions("owes");
    decide(&app, &payout, "paid").await.error(409, "payout_held").mentions("debt");

    app.deposit(&seller, PRICE / 4).await;
    assert_eq!(money(&seller).await, [0, 0, PRICE * 3 / 4]);
    buyer.buy(&seller).await.completed();
    assert_eq!(money(&seller).await, [PRICE / 4, PRICE / 4, 0]);
    seller.buy(&free).await.completed();
    app.finish().await;
}
