//! `zam activate`: exit codes, waiting, and results that are not JSON.

use rustix::process::{Pid, Signal, kill_process};

use super::user::{Ran, User};
use crate::support::*;

/// A market, a seller, and a funded buyer at a shell.
pub async fn market() -> (App, Seller, User) {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, User::holding(&app, &app.buyer(100 * PRICE).await));
    (app, seller, buyer)
}

/// Builds the command with a timeout that is long enough for a busy machine.
pub fn activate(seller: &Seller, flags: &str) -> String {
    format!("activate {} --timeout 40 {flags}", seller.zid)
}

#[tokio::test]
async fn a_slow_order_exits_with_its_id_and_the_command_that_fetches_it() {
    let (app, seller, buyer) = market().await;
    let gate = seller.mock.hold();
    let slow = buyer.zam(&format!("activate {} -d '[7]' --timeout 1", seller.zid)).await.exits(4, "still running");
    let id = buyer.json("orders list").await[0].text("id");
    assert!(slow.stdout.is_empty() && slow.suggestion().contains(&id));
    buyer.zam(&format!("orders get {id}")).await.exits(4, "still running");
    gate.open();
    buyer.zam(&slow.suggestion()).await.shows(&["State completed", "Result [ 7 ]"]);
    app.finish().await;
}

#[tokio::test]
async fn a_failed_order_has_its_own_exit_code_and_the_sellers_answer() {
    let (app, seller, buyer) = market().await;
    seller.mock.answer(Answer::status(503).body("text/plain", "back at noon"));
    let failed = buyer.zam(&activate(&seller, "-o result")).await.exits(3, "returned 503").exits(3, "back at noon");
    assert!(failed.stdout.is_empty() && !buyer.path("result").exists());
    let order = buyer.zam(&activate(&seller, "--json")).await.exits(3, "cost nothing").json();
    order.has(json!({"orderState": "failed", "payment": {"status": "released"}}));
    app.finish().await;
}

#[tokio::test]
async fn a_price_ceiling_and_an_idempotency_key_keep_money_from_being_spent() {
    let (app, seller, buyer) = market().await;
    buyer.zam(&activate(&seller, "--max-price 0.9c")).await.exits(6, "--max-price");
    let once = activate(&seller, r#"--idempotency-key 'job "7"' --max-price 1c"#);
    assert_eq!(buyer.json(&once).await["id"], buyer.json(&once).await["id"]);
    assert_eq!(seller.mock.calls().len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn ctrl_c_names_the_key_that_gets_the_same_order_again() {
    let (app, seller, buyer) = market().await;
    let gate = seller.mock.hold();
    let child = buyer.spawn(&activate(&seller, ""));
    seller.mock.wait_for_calls(1).await;
    kill_process(Pid::from_raw(child.id().unwrap().cast_signed()).unwrap(), Signal::INT).unwrap();
    let stopped = Ran::of(child).await.exits(130, "--idempotency-key");
    gate.open();
    buyer.zam(&activate(&seller, stopped.stderr.split_once("command with").unwrap().1.trim())).await.shows(&["{}"]);
    assert_eq!(seller.mock.calls().len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn an_erased_order_leaves_its_saved_result_as_it_is() {
    let (app, seller, buyer) = market().await;
    seller.mock.answer(Answer::ok("text/plain", "The only copy."));
    let purchase = activate(&seller, "--idempotency-key once --output saved.txt");
    let order = buyer.zam(&format!("{purchase} --json")).await.json().text("id");
    buyer.zam(&format!("orders erase {order} --yes")).await.ok();
    for command in [purchase, format!("orders get {order} --output saved.txt")] {
        buyer.zam(&command).await.exits(1, "has been erased");
        assert_eq!(buyer.read("saved.txt"), b"The only copy.");
    }
    app.finish().await;
}

#[tokio::test]
async fn a_binary_result_goes_to_a_file_or_a_pipe_but_not_to_a_terminal() {
    let (app, seller, buyer) = market().await;
    let image = b"\x89PNG\r\n\x1b[2J\x00\xff";
    seller.mock.answer(Answer::ok("image/png", *image));
    buyer.zam(&activate(&seller, "--output missing/map.png")).await.exits(2, "cannot write missing/map.png");
    assert!(seller.mock.calls().is_empty());

    assert_eq!(buyer.zam(&activate(&seller, "--output map.png")).await.exits(0, "Saved 12 bytes").stdout, "");
    assert_eq!(buyer.read("map.png"), image);
    assert_eq!(buyer.zam(&activate(&seller, "")).await.ok().bytes, image);

    let screen = buyer.on_terminal(&activate(&seller, "")).exits(0).await;
    assert!(!screen.contains("PNG"), "{screen}");
    buyer.zam(screen.split_once("Save it with: zam").unwrap().1.trim()).await.shows(&["12 bytes of binary"]);
    assert_eq!(buyer.read("FILE"), image);
    app.finish().await;
}

#[tokio::test]
async fn a_market_that_does_not_answer_is_named_with_the_way_to_repeat_safely() {
    let mut gone = Mock::start();
    gone.stop().await;
    let buyer = User::at(&gone.url("")).with("ZAM_API_KEY", "zam_0");
    buyer.zam(&format!("activate {UNKNOWN_ID}")).await.exits(7, &gone.url("")).exits(7, "--idempotency-key");
}
