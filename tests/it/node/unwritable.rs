//! A node whose commits fail. A trigger stands in for the damage, so that both engines can be tested.

use crate::support::*;

fn refuse(app: &App, writes: &str, condition: &str) {
    let create = format!("CREATE TRIGGER damage BEFORE {writes} FOR EACH ROW WHEN ({condition})");
    if engine() == "sqlite" {
        return app.execute_sql(&format!("{create} BEGIN SELECT RAISE(ABORT, 'damaged'); END"));
    }
    app.execute_sql("CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'damaged'; END $$");
    app.execute_sql(&format!("{create} EXECUTE FUNCTION fail()"));
}

fn repair(app: &App, table: &str) {
    let place = if engine() == "sqlite" { String::new() } else { format!("ON {table}") };
    app.execute_sql(&format!("DROP TRIGGER damage {place}"));
}

#[tokio::test]
async fn a_node_that_cannot_pay_is_not_ready_and_calls_nobody_until_it_can() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(9 * PRICE).await);
    let (other, gate) = (app.seller().await, seller.mock.hold());
    buyer.order(&seller, 1).await.created();
    let queued = buyer.order(&seller, 2).await.created();

    refuse(&app, "INSERT ON ledger", "true");
    let unpaid = buyer.order(&other, 3).await.created();
    wait_until("the node to turn unready", async || !app.is_ready().await).await;
    buyer.buy(&other).await.error(503, "unavailable").mentions("cannot write");
    gate.open();
    let both_replies_read = async || app.admin.get("/metrics").await.text.contains("zam_seller_seconds_count 2\n");
    wait_until("the call slot to be free", both_replies_read).await;
    buyer.poll(&queued).header("prefer", "wait=1").await.ok().has(json!({"orderState": "pending"}));
    assert_eq!([&seller, &other].map(|seller| seller.mock.calls().len()), [1, 1]);

    repair(&app, "ledger");
    for order in [&unpaid, &queued] {
        buyer.outcome(order).await.has(json!({"orderState": "completed"}));
    }
    assert!(app.is_ready().await);
    app.finish().await;
}

#[tokio::test]
async fn a_node_that_starts_with_a_damaged_table_of_the_order_path_is_not_ready() {
    for (write, table) in [("INSERT", "ledger"), ("UPDATE", "orders"), ("UPDATE", "fee_shards")] {
        let mut app = App::start().await;
        refuse(&app, &format!("{write} ON {table}"), "true");
        app.restart().await;
        app.get("/readyz").await.error(503, "unavailable");
        repair(&app, table);
        wait_until("the node to be ready", async || app.is_ready().await).await;
    }
}

#[tokio::test]
async fn one_order_that_cannot_be_stored_stops_no_other() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(9 * PRICE).await);
    refuse(&app, "INSERT ON orders", "new.idempotency_key = 'bad'");
    for _ in 0..9 {
        buyer.buy(&seller).idempotent("bad").await.error(503, "unavailable");
        buyer.buy(&seller).await.completed();
    }
    app.finish().await;
}
