//! Money: deposits, withdrawals, the fee, the ledger, and orders that race for a balance.

use crate::support::*;

const LEDGER: &str = "/v1/wallets/me/ledger";

fn transfer(app: &App, kind: &str, address: &str, amount: impl Into<Value>, reference: &str) -> Call {
    let body = json!({"address": address, "amountMillicents": amount.into(), "reference": reference});
    app.admin.post(format!("/v1/admin/{kind}s")).json(body)
}

#[tokio::test]
async fn a_reference_moves_money_once_even_in_a_race() {
    let app = App::start().await;
    let (wallet, other) = (app.wallet().await, app.wallet().await);

    for (kind, amount, balance) in [("deposit", 500, 500), ("withdrawal", 500, 0)] {
        let replies = at_once(8, |_| transfer(&app, kind, &wallet.address, amount, kind)).await;
        let (made, replayed): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 201);
        assert_eq!(made.len(), 1);
        made[0]
            .json
            .has(json!({"kind": kind, "address": wallet.address, "amountMillicents": amount, "reference": kind}));
        assert!(replayed.iter().all(|reply| reply.ok() == made[0].json));

        transfer(&app, kind, &wallet.address, amount - 1, kind).await.error(422, "idempotency_mismatch");
        transfer(&app, kind, &other.address, amount, kind).await.error(422, "idempotency_mismatch");
        assert_eq!(wallet.balance().await, (balance, 0));
    }
    wallet.get(LEDGER).await.ok().has(json!([
        {"kind": "withdrawal", "amountMillicents": -500, "reference": "withdrawal", "orderId": null},
        {"kind": "deposit", "amountMillicents": 500, "reference": "deposit", "feeMillicents": 0},
    ]));
    app.finish().await.has(json!({"depositedMillicents": 500, "withdrawnMillicents": 500}));
}

#[tokio::test]
async fn a_bad_transfer_is_refused() {
    let app = App::start().await;
    let wallet = app.buyer(100).await;
    let last_digit = if wallet.address.ends_with('0') { '1' } else { '0' };
    let unknown = format!("{}{last_digit}", &wallet.address[..wallet.address.len() - 1]);

    for kind in ["deposit", "withdrawal"] {
        for amount in [json!(0), json!(-1), json!(1.5), json!(null), json!(i64::MAX), json!(u64::MAX)] {
            transfer(&app, kind, &wallet.address, amount, "r").await.invalid().mentions("amountMillicents");
        }
        for reference in ["", "a\0b", &"r".repeat(10_000)] {
            transfer(&app, kind, &wallet.address, 1, reference).await.invalid().mentions("reference");
        }
        transfer(&app, kind, &unknown, 1, "r").await.error(404, "not_found");
        assert!(transfer(&app, kind, "a\0b", 1, "r").await.status.is_client_error());
    }
    assert_eq!(wallet.balance().await, (100, 0));
    app.finish().await;
}

#[tokio::test]
async fn all_money_together_stays_exact_in_a_double() {
    const MOST: i64 = (1 << 53) - 1;
    let app = App::start().await;
    let (_rich, other) = (app.buyer(MOST - 10).await, app.wallet().await);
    let replies = at_once(4, |number| transfer(&app, "deposit", &other.address, 10, &number.to_string())).await;
    assert_eq!(replies.iter().filter(|reply| reply.status.is_client_error()).count(), 3);
    app.finish().await.has(json!({"availableMillicents": MOST}));
}

#[tokio::test]
async fn held_money_cannot_be_withdrawn() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE + 5).await);
    let gate = seller.mock.hold();
    buyer.order(&seller, "{}").await.created();

    transfer(&app, "withdrawal", &buyer.address, 6, "out").await.error(402, "insufficient_funds");
    transfer(&app, "withdrawal", &buyer.address, 5, "out").await.created();
    assert_eq!(buyer.balance().await, (0, PRICE));
    gate.open();
    app.finish().await;
}

#[tokio::test]
async fn the_fee_is_rounded_down_and_the_operator_can_withdraw_it() {
    let app = App::builder().set("fee-bps", 250).start().await;
    let seller = app.seller_with(json!({"price": {"amountMillicents": 1039}})).await;
    let buyer = app.buyer(2000).await;
    let order = buyer.buy(&seller).await.completed();

    assert_eq!((buyer.balance().await, seller.balance().await), ((961, 0), (1014, 0)));
    let purchase = json!({"kind": "purchase", "amountMillicents": -1039, "orderId": order["id"]});
    buyer.get(LEDGER).await.ok().has(json!([purchase, {"kind": "deposit"}]));
    let sale = json!({"kind": "sale", "amountMillicents": 1014, "feeMillicents": 25, "orderId": order["id"]});
    seller.get(LEDGER).await.ok().has(json!([sale]));
    app.audit().await.has(json!({"feesMillicents": 25}));

    transfer(&app, "withdrawal", "fees", 26, "too much").await.error(402, "insufficient_funds");
    let replies = at_once(4, |number| transfer(&app, "withdrawal", "fees", 25, &number.to_string())).await;
    assert_eq!(replies.iter().filter(|reply| reply.status == 402).count(), 3);
    app.finish().await.has(json!({"feesMillicents": 0, "withdrawnMillicents": 25}));
}

#[tokio::test]
async fn buying_from_oneself_costs_the_fee_and_shows_both_sides() {
    let app = App::builder().set("fee-bps", 1000).start().await;
    let seller = app.seller().await;
    app.deposit(&seller, PRICE).await;
    seller.buy(&seller).await.completed();

    assert_eq!(seller.balance().await, (900, 0));
    let pages = seller.pages(&format!("{LEDGER}?limit=1")).await;
    let mut amounts: Vec<_> = pages.iter().map(|page| page[0]["amountMillicents"].as_i64().unwrap()).collect();
    amounts.sort_unstable();
    assert_eq!(amounts, [-1000, 900, 1000]);
    app.finish().await;
}

#[tokio::test]
async fn the_ledger_can_be_filtered_by_time() {
    let app = App::builder().in_process().start().await;
    let wallet = app.buyer(1).await;
    app.clock().advance(Duration::from_secs(60));
    app.deposit(&wallet, 2).await;
    let second = wallet.get(LEDGER).await.ok()[0].text("createdAt");

    wallet.get(format!("{LEDGER}?from={second}")).await.ok().has(json!([{"amountMillicents": 2}]));
    wallet.get(format!("{LEDGER}?to={second}")).await.ok().has(json!([{"amountMillicents": 1}]));
    wallet.get(format!("{LEDGER}?from=yesterday")).await.invalid().mentions("from");
    app.finish().await;
}

#[tokio::test]
async fn a_refusal_for_funds_says_how_much_is_missing_and_where_to_deposit() {
    let app = App::builder().set("deposit-url", "https://pay.test/top-up").start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE - 377).await);
    buyer.buy(&seller).await.error(402, "insufficient_funds").mentions("377").mentions("https://pay.test/top-up");
    assert_eq!((buyer.orders().await, seller.mock.calls().len()), (json!([]), 0));
    app.finish().await;
}

#[tokio::test]
async fn twenty_orders_at_once_spend_a_balance_no_further_than_it_goes() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"price": {"amountMillicents": 30}})).await;
    let buyer = app.buyer(100).await;

    let replies = at_once(20, |_| buyer.buy(&seller)).await;
    let (accepted, refused): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 201);
    for reply in refused {
        reply.error(402, "insufficient_funds");
    }
    assert_eq!((accepted.len(), seller.mock.calls().len()), (3, 3));
    assert_eq!((buyer.balance().await, seller.balance().await), ((10, 0), (90, 0)));
    app.finish().await;
}

#[tokio::test]
async fn the_audit_passes_throughout_concurrent_orders_in_both_directions() {
    const ORDERS: usize = 120;
    let app = App::builder().set("fee-bps", 100).start().await;
    let traders = [app.seller().await, app.seller().await];
    for trader in &traders {
        app.deposit(trader, 100 * PRICE).await;
        trader.mock.on_call(|call| if call.text() == "0" { Answer::status(500) } else { Answer::echo(call) });
    }

    let order = |number: usize| traders[number % 2].order(&traders[1 - number % 2], number % 3).wait();
    let (replies, _) = tokio::join!(at_once(ORDERS, order), join_all((0..10).map(|_| app.audit())));
    assert_eq!(replies.iter().filter(|reply| reply.created()["orderState"] == "completed").count(), 80);
    for trader in &traders {
        assert_eq!(trader.balance().await, (100 * PRICE - 400, 0));
    }
    app.finish().await.has(json!({"feesMillicents": 800}));
}
