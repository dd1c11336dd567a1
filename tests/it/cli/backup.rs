//! Backups of a market that is serving, and restores.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::user::User;
use crate::support::*;

fn operator(app: &App) -> User {
    User::of(app).with("ZAM_DATA_DIR", app.data_dir().to_str().unwrap())
}

/// Starts a market on SQLite, even in a run on PostgreSQL. A seller gets one call at a time.
async fn market_on_sqlite() -> App {
    let mut app = App::builder().with_public_url().set("seller-concurrency", 1).start().await;
    app.unset("database-url");
    app.restart().await;
    app
}

/// Places one running order and one pending order. Both stay open until the gate is opened.
async fn open_orders(buyer: &Wallet, seller: &Seller) -> ([Value; 2], Gate) {
    let gate = seller.mock.hold();
    let running = buyer.order(seller, 1).idempotent("running").await.created();
    seller.mock.wait_for_calls(1).await;
    ([running, buyer.order(seller, 2).await.created()], gate)
}

/// The orders have failed for free, and the seller's next call is for a new order.
async fn assert_closed(app: &App, buyer: &Wallet, seller: &Seller, orders: &[Value]) {
    let calls = seller.mock.calls().len();
    let interrupted = json!({"errorCode": "interrupted", "payment": {"status": "released"}});
    for order in orders {
        buyer.poll(order).await.ok().has(interrupted.clone());
    }
    buyer.order(seller, 1).idempotent("running").await.ok().has(interrupted);
    assert_eq!(buyer.balance().await, (2 * PRICE, 0));
    buyer.buy(seller).await.completed();
    assert_eq!(seller.mock.calls().len(), calls + 1);
    app.admin.get("/v1/admin/actions").await.ok()[0].has(json!({"kind": "restore"}));
}

#[tokio::test]
async fn a_restored_market_passes_the_audit_and_calls_no_seller_again() {
    let mut app = market_on_sqlite().await;
    let (seller, buyer, operator) = (app.seller().await, app.buyer(2 * PRICE).await, operator(&app));
    let (orders, gate) = open_orders(&buyer, &seller).await;
    operator.zam("admin backup monday").await.exits(0, "master.key");
    assert_eq!(operator.path("monday").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    gate.open();
    buyer.outcome(&orders[1]).await.has(json!({"orderState": "completed"}));
    let latecomer = app.wallet().await;

    operator.zam("admin restore monday --yes").await.exits(1, "another zam process");
    app.kill();
    let backup = operator.read("monday");
    let restored = operator.zam("admin restore monday --yes --json").await.exits(0, "master.key").json();
    let replaced = restored.has(json!({"closedOrders": 2})).text("replacedDatabase");
    assert!(operator.read("monday") == backup, "the backup was changed");
    app.restart().await;
    assert_closed(&app, &buyer, &seller, &orders).await;
    latecomer.current_key().await.error(401, "unauthorized");
    app.audit().await;

    // A restore that was a mistake is undone with the file that it kept.
    app.kill();
    operator.zam(&format!("admin restore {replaced} --yes")).await.ok();
    app.restart().await;
    latecomer.current_key().await.ok();
    app.finish().await;
}

#[tokio::test]
async fn a_backup_made_amid_orders_restores_where_the_database_or_its_whole_folder_is_lost() {
    let mut app = market_on_sqlite().await;
    let (seller, buyer, operator) = (app.seller().await, app.buyer(100_000 * PRICE).await, operator(&app));
    let (first, buying) = (buyer.buy(&seller).await.completed(), async || {
        loop {
            buyer.buy(&seller).await.completed();
        }
    });
    tokio::select! {
        () = buying() => {}
        ran = operator.zam("admin backup busy") => drop(ran.ok()),
    }
    let losses: [fn(&App); 2] = [
        |app| fs::remove_file(app.data_dir().join("zam.sqlite")).unwrap(),
        |app| fs::remove_dir_all(app.data_dir()).unwrap(),
    ];
    for lose in losses {
        let latecomer = app.buyer(PRICE).await;
        app.kill();
        lose(&app);
        operator.json("admin restore busy --yes").await.has(json!({"replacedDatabase": null}));
        app.restart().await;
        assert_eq!(buyer.poll(&first).await.ok(), first);
        latecomer.current_key().await.error(401, "unauthorized");
        app.audit().await.has(json!({"heldMillicents": 0}));
    }
    app.finish().await;
}

#[tokio::test]
async fn a_mistake_is_named_and_changes_nothing() {
    let mut app = market_on_sqlite().await;
    let operator = operator(&app);
    operator.zam("admin backup sound").await.ok();
    let (wallet, sound) = (app.wallet().await, operator.read("sound"));
    operator.write("half", &sound[..sound.len() / 2]);
    operator.write("text", "not a database");
    operator.write("empty", "");
    app.stop().await;

    for (arguments, code, told) in [
        ("backup text", 1, "exists already"),
        ("backup nowhere/file", 1, "nowhere/file"),
        ("backup file --data-dir elsewhere", 1, "elsewhere/zam.sqlite"),
        ("restore sound", 2, "--yes"),
        ("restore --yes", 2, "Name the backup's file"),
        ("restore missing --yes", 1, "cannot read"),
        ("restore text --yes", 1, "not a sound zam database"),
        ("restore empty --yes", 1, "not a sound zam database"),
        ("restore half --yes", 1, "malformed"),
    ] {
        operator.zam(&format!("admin {arguments}")).await.exits(code, told);
    }
    assert_eq!(operator.read("text"), b"not a database");
    assert!(!operator.path("elsewhere").exists());
    let mut files = fs::read_dir(app.data_dir()).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(files.find(|name| name.to_string_lossy().contains(".sqlite.")), None);
    app.restart().await;
    wallet.current_key().await.ok();
}

#[tokio::test]
async fn for_postgres_it_points_to_the_databases_own_tools() {
    let mut nothing = Mock::start();
    nothing.stop().await;
    let url = format!("postgres://zam:hush-hush@{}/zam", nothing.address);
    let operator = User::at(&nothing.url("")).with("ZAM_DATABASE_URL", &url);
    for (arguments, code, told) in [
        ("backup file", 2, "pg_dump"),
        ("restore file --yes", 2, "pg_restore"),
        ("restore", 2, "--yes"),
        ("restore --yes", 1, "unavailable"),
    ] {
        assert!(!operator.zam(&format!("admin {arguments}")).await.exits(code, told).stderr.contains("hush-hush"));
    }
}

#[tokio::test]
async fn on_postgres_restore_fails_the_open_orders() {
    let mut app = App::builder().set("seller-concurrency", 1).start().await;
    let Some(postgres) = app.postgres() else { return say_that_it_needs_postgres() };
    let operator = User::of(&app).with("ZAM_DATABASE_URL", &postgres.url());
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let (orders, gate) = open_orders(&buyer, &seller).await;
    // The database is now as a dump of this moment would restore it.
    app.kill();
    gate.open();

    operator.zam("admin restore --yes").await.exits(0, "ZAM_MASTER_KEY").shows(&["Open orders failed 2"]);
    app.restart().await;
    assert_closed(&app, &buyer, &seller, &orders).await;
    app.finish().await;
}
