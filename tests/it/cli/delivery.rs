//! Streams, jobs and large files at the command line.

use tokio::io::{AsyncBufReadExt, BufReader};

use super::activate::{activate, market};
use super::user::{Ran, User};
use crate::delivery::{EVENTS, callback_of, pattern, with_blob_folder};
use crate::support::*;

async fn update(app: &App, seller: &Seller, flags: &str) -> Ran {
    User::holding(app, seller).zam(&format!("providers update {} {flags}", seller.zid)).await
}

#[tokio::test]
async fn a_metered_stream_is_printed_as_it_comes_and_can_be_followed_again() {
    let ((app, seller, buyer), feed) = (market().await, Feed::default());
    let meters = r#"--metering '{"meters": [{"name": "words", "from": "/n", "amountMillicents": 20}]}'"#;
    update(&app, &seller, &meters.replace("from", "form")).await.exits(2, "did you mean `from`");
    update(&app, &seller, &format!("--delivery stream {meters}")).await.shows(&[
        "up to $0.01",
        "words: $0.0002 for 1",
        "Delivery stream",
    ]);
    seller.mock.answer(Answer::stream(EVENTS, &feed));
    let mut child = buyer.spawn(&activate(&seller, ""));
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (data, shown) in [("\u{1b}[2J", "\u{fffd}[2J"), (r#"{"n":3}"#, r#"{"n":3}"#)] {
        feed.write(format!("data: {data}\n\n"));
        assert_eq!(lines.next_line().await.unwrap().unwrap(), shown);
    }
    feed.end();
    Ran::of(child).await.exits(0, "$0.0006 (3 words)");
    let id = buyer.json("orders list").await[0].text("id");
    assert_eq!(buyer.zam(&format!("orders follow {id}")).await.ok().stdout.lines().count(), 2);

    assert_eq!(buyer.zam(&activate(&seller, "--output -")).await.ok().json()[1], json!({"n": 3}));

    seller.mock.answer(Answer::json("[7]"));
    assert_eq!(buyer.zam(&activate(&seller, "")).await.ok().stdout, "[7]\n");
    app.finish().await;
}

#[tokio::test]
async fn a_job_shows_its_progress_and_is_ended_or_cancelled_by_a_command() {
    let (app, seller, buyer) = market().await;
    update(&app, &seller, "--delivery deferred --cancellable --timeout-seconds 600").await.ok();
    seller.mock.answer(Answer::status(202));
    let (mut child, worker) = (buyer.spawn(&activate(&seller, "")), User::of(&app));
    seller.mock.wait_for_calls(1).await;
    worker.write("url", app.url(&callback_of(&seller)) + "\r\n");
    worker.zam("callback progress @url --fraction 0.25 --message Rendering").await.ok();
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
    while !notes.next_line().await.unwrap().unwrap().contains("25% Rendering") {}
    worker.write("out.json", "[1]");
    worker.zam("callback complete @url out.json").await.shows(&["State completed"]);
    assert_eq!(Ran::of(child).await.ok().stdout, "[1]\n");

    let id = buyer
        .zam(&format!("activate {} --timeout 1 --json", seller.zid))
        .await
        .exits(4, "still running")
        .json()
        .text("id");
    buyer.zam(&format!("orders cancel {id}")).await.shows(&["State failed", "released"]);
    worker.zam(&format!("callback fail {} --message Late", app.url(&callback_of(&seller)))).await.exits(1, "cancelled");
    app.finish().await;
}

#[tokio::test]
async fn a_large_result_is_saved_or_piped_and_a_backup_has_it() {
    let (mut app, folder) = with_blob_folder(App::builder()).await;
    app.unset("database-url");
    app.restart().await;
    let (seller, wallet, body) = (app.seller().await, app.buyer(9 * PRICE).await, pattern(9 * MIB));
    update(&app, &seller, "--max-result-bytes 30000000").await.ok();
    seller.mock.answer(Answer::ok("video/mp4", body.clone()));
    let only_orders = wallet.new_key(json!({"scopes": ["order:create"]})).await;
    let buyer = User::holding(&app, &wallet.using(&only_orders.key));
    buyer.zam(&activate(&seller, "--output film.mp4")).await.exits(0, "Saved 9437184 bytes");
    assert!(buyer.read("film.mp4") == body && buyer.zam(&activate(&seller, "")).await.ok().bytes == body);
    let id = wallet.orders().await[0].text("id");
    update(&app, &seller, "--delivery deferred").await.ok();
    seller.mock.answer(Answer::status(202));
    let (job, callback) = crate::delivery::start_job(&app, &wallet, &seller).await;

    let operator = User::of(&app)
        .with("ZAM_DATA_DIR", app.data_dir().to_str().unwrap())
        .with("ZAM_BLOB_URL", folder.path().to_str().unwrap());
    operator.zam("admin backup monday").await.shows(&["Large results 2"]);
    app.kill();
    std::fs::remove_dir_all(&folder).unwrap();
    operator.zam("admin restore monday --yes").await.ok();
    app.restart().await;
    assert!(User::holding(&app, &wallet).zam(&format!("orders get {id} --output -")).await.ok().bytes == body);
    wallet.poll(&job).await.ok().has(json!({"errorCode": "interrupted"}));
    app.post(callback).body("1").await.error(409, "invalid_transition");
    app.finish().await;
}
