//! What can be paid out, and when.

use zam_core::DAY;

use super::{DETAILS, ask_for_payout, decide, money, set_account, without_holds};
use crate::support::*;
use crate::trust::disputes::{dispute, resolve};
use crate::webhooks::endpoint::Endpoint;

#[tokio::test]
async fn the_operator_pays_or_fails_a_payout_once() {
    let app = without_holds(App::builder()).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let hook = Endpoint::of(&seller).await;
    for _ in 0..2 {
        buyer.buy(&seller).await.completed();
    }
    ask_for_payout(&seller, PRICE).await.error(409, "payout_held").mentions("no payout account");
    let foreign = json!({"recoveryPhrase": buyer.phrase, "details": "Another's"});
    seller.post("/v1/payout-account").json(foreign).await.error(401, "unauthorized");
    set_account(&seller).await.ok().has(json!({"status": "active", "details": DETAILS}));

    let repeats = at_once(8, |_| ask_for_payout(&seller, PRICE).idempotent("first")).await;
    assert_eq!(repeats.iter().filter(|reply| reply.status == 201).count(), 1);
    let first = ask_for_payout(&seller, PRICE).idempotent("first").await.ok();
    ask_for_payout(&seller, 2 * PRICE).idempotent("first").await.error(422, "idempotency_mismatch");
    let rivals = at_once(8, |_| ask_for_payout(&seller, PRICE)).await;
    let [second] = &rivals.iter().filter(|reply| reply.status != 402).map(Reply::created).collect::<Vec<_>>()[..]
    else {
        panic!("the earnings cover one more payout")
    };
    assert!(!app.stored_text().contains("IBAN") && !app.log().contains("IBAN"));
    for (role, destination) in [("finance", json!(DETAILS)), ("support", Value::Null)] {
        let queue = app.operator(role).await.get("/v1/admin/payouts?status=pending").await.ok();
        assert_eq!(queue.each("destination"), [destination.clone(), destination]);
    }
    app.audit().await.has(json!({"inTransitMillicents": 2 * PRICE, "availableMillicents": 0}));

    decide(&app, &first, "paid").await.ok().has(json!({"status": "paid", "reference": "wire-1"}));
    decide(&app, second, "fail").await.ok().has(json!({"status": "failed", "failureReason": "No such account."}));
    for (payout, how) in [(&first, "fail"), (second, "fail"), (second, "paid")] {
        decide(&app, payout, how).await.error(409, "invalid_transition");
    }
    assert_eq!(money(&seller).await, [PRICE, PRICE, 0]);
    for event in ["payout.paid", "payout.failed"] {
        assert_eq!(hook.data_of(event).await.len(), 1, "{event}");
    }
    app.finish().await.has(json!({"paidOutMillicents": PRICE, "withdrawnMillicents": PRICE}));
}

#[tokio::test]
async fn only_earnings_from_others_that_are_old_undisputed_and_unspent_are_payable() {
    let builder =
        App::builder().in_process().set("payouts", "manual").set("payout-hold-days", 1).set("dispute-days", 3);
    let app = builder.start().await;
    let (seller, other, buyer) = (app.seller().await, app.seller().await, app.buyer(9 * PRICE).await);
    app.deposit(&seller, 2 * PRICE).await;
    set_account(&seller).await.ok();
    seller.buy(&seller).await.completed();
    let mut orders = Vec::new();
    for _ in 0..4 {
        orders.push(buyer.buy(&seller).await.completed());
    }
    dispute(&buyer, &orders[0]).await.ok();
    app.admin.post(format!("/v1/admin/orders/{}/refund", orders[1].text("id"))).await.ok();
    app.clock().advance(2 * DAY);
    assert_eq!(money(&seller).await, [5 * PRICE, 0, 0], "the hold is never shorter than the time for disputes");

    buyer.buy(&seller).await.completed();
    app.clock().advance(DAY + Duration::from_secs(1));
    assert_eq!(money(&seller).await, [6 * PRICE, 2 * PRICE, 0]);
    resolve(&app, &orders[0], false).await.ok();
    for payable in [3, 3, 2] {
        seller.buy(&other).await.completed();
        assert_eq!(money(&seller).await[1], payable * PRICE, "its two deposited prices are spent first");
    }
    app.deposit(&seller, PRICE).await;
    ask_for_payout(&seller, 2 * PRICE + 1).await.error(402, "insufficient_funds").mentions("$0.02");
    ask_for_payout(&seller, 2 * PRICE).await.created();
    assert_eq!(money(&seller).await, [2 * PRICE, 0, 0]);
    app.finish().await;
}

#[tokio::test]
async fn a_changed_account_a_recovery_and_a_freeze_hold_payouts() {
    let app = App::builder().in_process().set("payouts", "manual").start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    for _ in 0..2 {
        buyer.buy(&seller).await.completed();
    }
    let wait_out = async |wallet: &Wallet| {
        assert!(wallet.get("/v1/payout-account").await.ok()["heldUntil"].is_string());
        ask_for_payout(wallet, PRICE).await.error(409, "payout_held").mentions("held until");
        app.clock().advance(8 * DAY);
    };
    app.clock().advance(8 * DAY);
    set_account(&seller).await.ok();
    wait_out(&seller).await;
    set_account(&seller).await.ok().has(json!({"heldUntil": null}));
    let seller = seller.recover().await;
    wait_out(&seller).await;

    let payout = ask_for_payout(&seller, PRICE).await.created();
    let close = json!({"recoveryPhrase": seller.phrase, "forfeit": true});
    seller.post("/v1/wallets/me/close").json(close).await.error(409, "invalid_transition").mentions("pending");
    app.admin.post(format!("/v1/admin/wallets/{}/freeze", seller.id)).await.ok();
    ask_for_payout(&seller, PRICE).await.error(403, "wallet_frozen");
    seller.get("/v1/payouts").await.ok().has(json!([{"hold": "frozen"}]));
    decide(&app, &payout, "paid").await.error(409, "payout_held").mentions("frozen");
    app.finish().await;
}

#[tokio::test]
async fn a_key_with_a_limit_cannot_ask_for_payouts() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for limit in [json!({"maxPriceMillicents": 1}), json!({"spendLimit": {"amountMillicents": 1, "period": "day"}})] {
        wallet
            .ask_for_key(merged(limit, json!({"scopes": ["wallet:payout"]})))
            .await
            .invalid()
            .mentions("wallet:payout");
    }
}
