//! Statements, as JSON and as CSV.

use zam_core::DAY;

use crate::support::*;

/// Asserts that a statement adds up, and gives its opening balance, closing balance and lines.
async fn read(caller: &Caller, path: &str) -> (i64, i64, Value) {
    let statement = caller.get(path).await.ok();
    let [opening, closing] =
        ["opening", "closing"].map(|end| statement[format!("{end}BalanceMillicents")].as_i64().unwrap());
    let sum: i64 = statement["lines"].each("amountMillicents").iter().map(|amount| amount.as_i64().unwrap()).sum();
    assert_eq!(opening + sum, closing, "{path}");
    (opening, closing, statement["lines"].clone())
}

#[tokio::test]
async fn every_period_and_grouping_adds_up_to_the_balance() {
    let app = App::builder().set("fee-bps", 1000).in_process().start().await;
    let (seller, buyer) = (app.seller_with(json!({"title": "Météo"})).await, app.buyer(10 * PRICE).await);
    let agent = buyer.new_key(json!({"name": "Agent"})).await;
    let refunded = agent.buy(&seller).await.completed();
    app.clock().advance(DAY);
    let from = app.clock().now();
    for _ in 0..2 {
        agent.buy(&seller).await.completed();
    }
    app.admin.post(format!("/v1/admin/orders/{}/refund", refunded.text("id"))).await.ok();

    let (own, sellers) = ("/v1/wallets/me/statement?", format!("/v1/admin/statement?account={}&", seller.address));
    for (caller, path, then, now) in [
        (&*buyer, own, 9 * PRICE, 8 * PRICE),
        (&**seller, own, 900, 1800),
        (&app.admin, &sellers, 900, 1800),
        (&app.admin, "/v1/admin/statement?account=fees&", 100, 200),
        (&app.admin, "/v1/admin/statement?", 10 * PRICE, 10 * PRICE),
    ] {
        for group in ["", "day", "listing", "apiKey"] {
            for (period, balances) in
                [(String::new(), (0, now)), (format!("from={from}"), (then, now)), (format!("to={from}"), (0, then))]
            {
                let (opening, closing, _) = read(caller, &format!("{path}groupBy={group}&{period}")).await;
                assert_eq!((opening, closing), balances, "{path} {group} {period}");
            }
        }
    }
    for (group, name) in [("listing", json!({"listingTitle": "Météo"})), ("apiKey", json!({"apiKeyName": "Agent"}))] {
        let lines = read(&buyer, &format!("{own}groupBy={group}")).await.2;
        let purchases = lines.as_array().unwrap().iter().find(|line| line["count"] == 3).unwrap();
        purchases.has(name).has(json!({"amountMillicents": -3 * PRICE}));
    }
    assert!(!seller.get(own).await.text.contains("Agent"));
    buyer.get(format!("{own}from=2030-01-02&to=2030-01-01")).await.invalid().at("/to");
    app.finish().await;
}

#[tokio::test]
async fn a_statement_of_several_pages_has_each_entry_once() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(1100 * PRICE).await);
    for _ in 0..11 {
        at_once(100, |_| buyer.buy(&seller)).await.iter().for_each(|reply| _ = reply.completed());
    }
    let (_, closing, lines) = read(&seller, "/v1/wallets/me/statement").await;
    let orders: std::collections::HashSet<_> = lines.each("orderId").iter().map(Value::to_string).collect();
    assert_eq!((closing, orders.len()), (1100 * PRICE, 1100));
    assert_eq!(seller.get("/v1/wallets/me/statement?format=csv").await.text.lines().count(), 1103);
    app.finish().await;
}

#[tokio::test]
async fn a_spreadsheet_gets_names_intact_and_no_formula() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller_with(json!({"title": "Météo, \"東京\""})).await, app.buyer(PRICE).await);
    buyer.new_key(json!({"name": "=1+1;@SUM(A1)"})).await.buy(&seller).await.completed();
    let reply = buyer.get("/v1/wallets/me/statement?format=csv").open().await;
    assert_eq!(reply.headers()["content-type"], "text/csv; charset=utf-8");
    let text = String::from_utf8(reply.bytes().await.unwrap().into()).unwrap();
    let [head, opening, _, purchase, closing] = text.split_terminator("\r\n").collect::<Vec<_>>()[..] else {
        panic!("{text}")
    };
    assert!(head.starts_with("\u{feff}time,kind,amountUsd,amountMillicents,"), "{head}");
    assert!(opening.contains(",opening_balance,0.00,0,") && closing.contains(",closing_balance,0.00,0,"), "{text}");
    for cells in [",-0.01,-1000,", r#","Météo, ""東京""","#, ",'=1+1;'@SUM(A1),"] {
        assert!(purchase.contains(cells), "{purchase}");
    }
    app.finish().await;
}
