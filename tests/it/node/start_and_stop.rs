//! A node's start, its readiness, and its drain.

use rustix::process::Signal;

use crate::support::*;

/// The only node, started by the test itself so that it can be signalled and watched.
async fn own_node(app: &mut App) -> (Zam, Caller) {
    app.stop().await;
    let mut process = app.spawn_node();
    let node = Caller::new(&process.listening().await);
    (process, node)
}

async fn begin_drain(process: &Zam, node: &Caller) {
    process.signal(Signal::TERM);
    wait_until("the drain to begin", async || !node.is_ready().await).await;
}

#[tokio::test]
async fn a_draining_node_refuses_orders_answers_its_pollers_and_leaves_queued_orders_for_the_next() {
    let mut app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(3 * PRICE).await);
    let (mut process, node) = own_node(&mut app).await;
    let (gate, caller) = (seller.mock.hold(), buyer.on(&node));
    let running = tokio::spawn(caller.order(&seller, 1).wait().into_future());
    seller.mock.wait_for_calls(1).await;
    let queued = caller.order(&seller, 2).await.created();
    node.get("/readyz").await.ok();

    begin_drain(&process, &node).await;
    node.get("/readyz").await.error(503, "unavailable").mentions("stopping");
    node.get("/healthz").await.ok();
    caller.buy(&seller).await.error(503, "unavailable");
    assert_eq!(caller.balance().await, (PRICE, 2 * PRICE));
    gate.open();
    running.await.unwrap().completed().has(json!({"result": 1}));
    assert!(process.exit().await.success());
    assert_eq!(seller.mock.calls().len(), 1);

    app.restart().await;
    buyer.outcome(&queued).await.has(json!({"orderState": "completed", "result": 2}));
    app.finish().await;
}

#[tokio::test]
async fn a_second_signal_ends_the_drain_and_the_order_is_not_sent_again() {
    let mut app = App::builder().set("seller-timeout-ms", 3_600_000).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let (mut process, node) = own_node(&mut app).await;
    let _never_opened = seller.mock.hold();
    let order = buyer.on(&node).order(&seller, 1).await.created();
    seller.mock.wait_for_calls(1).await;

    begin_drain(&process, &node).await;
    process.signal(Signal::INT);
    assert!(process.exit().await.success());

    // On PostgreSQL only its deadline tells that no node has the order any more.
    app.execute_sql("UPDATE orders SET deadline_at = 1");
    app.restart().await;
    buyer.outcome(&order).await.has(json!({"errorCode": "interrupted"}));
    assert_eq!(seller.mock.calls().len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn readiness_follows_postgres_and_a_failure_is_logged_with_its_request_id() {
    let app = App::start().await;
    let Some(postgres) = app.postgres() else { return say_that_it_needs_postgres() };
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);

    postgres.set_reachable(false);
    wait_until("the node to be unready", async || !app.is_ready().await).await;
    let refused = buyer.buy(&seller).await;
    let request_id = refused.error(503, "unavailable").json.text("requestId");
    let logged = app.log().lines().find(|line| line.contains(&request_id)).unwrap().parse::<Value>().unwrap();
    logged.has(json!({"level": "ERROR", "route": "/v1/orders", "code": "unavailable"}));
    app.get("/healthz").await.ok();
    app.admin.get("/metrics").await.ok();
    assert!(!app.log().contains(&postgres.url()));

    postgres.set_reachable(true);
    wait_until("the node to be ready", async || app.is_ready().await).await;
    wait_until("an order to pass", async || buyer.buy(&seller).await.status == 201).await;
    assert_eq!(seller.mock.calls().len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn a_second_process_on_one_sqlite_folder_is_refused_and_disturbs_no_order() {
    let mut app = App::start().await;
    app.unset("database-url");
    app.restart().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let gate = seller.mock.hold();
    let order = buyer.order(&seller, 1).await.created();

    let mut second = app.spawn_node();
    assert!(!second.exit().await.success());
    let cause = format!("another zam process is using {}", app.data_dir().display());
    assert!(second.stderr().contains(&cause));
    gate.open();
    buyer.outcome(&order).await.has(json!({"orderState": "completed"}));
    app.finish().await;
}

#[tokio::test]
async fn a_newer_database_stops_the_start() {
    let mut app = App::start().await;
    app.stop().await;
    app.execute_sql("INSERT INTO __diesel_schema_migrations (version) VALUES ('99990101000000')");
    let mut process = app.spawn_node();
    assert!(!process.exit().await.success());
    assert!(process.stderr().contains("99990101000000") && process.stderr().contains("run a newer zam"));
}
