//! Deferred orders whose result is fetched from the `Location` of their 202.

use std::sync::Mutex;

use super::{parties, start_job};
use crate::support::*;

/// Answers the call with a 202, and the polls with these in turn.
fn script(seller: &Seller, polls: Vec<Answer>) {
    let polls = Mutex::new(polls.into_iter());
    seller.mock.on_call(move |call| match call.method.as_str() {
        "POST" => Answer::status(202).header("location", "/jobs/7?v=1"),
        _ => polls.lock().unwrap().next().unwrap(),
    });
}

#[tokio::test]
async fn polls_are_signed_outlast_errors_and_a_restart_and_keep_the_credentials_of_their_call() {
    let mut app = App::start().await;
    let (seller, buyer) = parties(&app, json!({"delivery": "deferred", "poll": {}})).await;
    let credentials =
        |token: &str| json!({"upstreamHeaders": {"Authorization": token}, "upstreamQuery": {"key": token}});
    seller.amend(credentials("first-token")).await.ok();
    script(
        &seller,
        vec![Answer::status(202), Answer::status(503), Answer::hang_up(), Answer::status(429), Answer::json("7")],
    );
    let (order, _) = start_job(&app, &buyer, &seller).await;
    assert!(!app.stored_text().contains("first-token"));
    app.restart().await;
    seller.amend(credentials("second-token")).await.ok();

    buyer.outcome(&order).await.has(json!({"orderState": "completed", "result": 7}));
    let poll = seller.mock.last_call();
    assert_eq!(
        (&*poll.path, &*poll.query, poll.header("authorization")),
        ("/jobs/7", "v=1&key=first-token", Some("first-token"))
    );
    assert_eq!(poll.verify(&seller.secret).unwrap()["rid"], order["id"]);
    app.finish().await;
}

#[tokio::test]
async fn a_status_decides_a_303_is_followed_once_and_any_other_answer_is_free() {
    let app = App::start().await;
    let poll = json!({"statusFrom": "/status", "done": ["succeeded", true], "failed": ["error"]});
    let (seller, buyer) = parties(&app, json!({"delivery": "deferred", "poll": poll})).await;
    let (status, stranger) = (|status: Value| Answer::json(json!({"status": status})), Mock::start());
    let see = |location: &str| Answer::status(303).header("location", location);
    let failed = |status: u16| json!({"errorCode": "upstream_error", "upstream": {"status": status}});
    for (polls, ending) in [
        (vec![status(json!("running")), status(json!("succeeded"))], json!({"result": {"status": "succeeded"}})),
        (vec![status(json!(true))], json!({"orderState": "completed"})),
        (
            vec![status(json!("error"))],
            json!({"errorCode": "upstream_error", "upstream": {"body": r#"{"status":"error"}"#}}),
        ),
        (vec![see("/files/7"), Answer::ok("text/plain", "done")], json!({"result": "done"})),
        (vec![see("/a"), see("/b")], failed(303)),
        (vec![see(&stranger.url("/files/7"))], failed(303)),
        (vec![Answer::status(404)], failed(404)),
    ] {
        script(&seller, polls);
        buyer.buy(&seller).await.created().has(ending);
    }
    seller.mock.answer(Answer::status(202).header("location", &stranger.url("/jobs/7")));
    buyer.buy(&seller).await.failed("upstream_error");
    assert_eq!((stranger.connections(), buyer.balance().await), (0, (7 * PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn a_poll_waits_for_as_long_as_retry_after_says_but_comes_before_the_timeout() {
    let app = App::builder().in_process().start().await;
    let contract = json!({"delivery": "deferred", "poll": {}});
    let ((slow, buyer), (quick, _)) = (parties(&app, contract.clone()).await, parties(&app, contract).await);
    slow.mock.on_call(|call| match call.method.as_str() {
        "POST" => Answer::status(202).header("location", "/job").header("retry-after", "600"),
        _ => Answer::json("1"),
    });
    let (order, _) = start_job(&app, &buyer, &slow).await;
    app.clock().advance(Duration::from_secs(500));
    script(&quick, vec![Answer::json("2")]);
    let (other, _) = start_job(&app, &buyer, &quick).await;
    app.clock().advance(Duration::from_secs(2));
    buyer.outcome(&other).await.has(json!({"result": 2}));
    assert_eq!(slow.mock.calls().len(), 1);
    app.clock().advance(Duration::from_secs(100));
    buyer.outcome(&order).await.has(json!({"result": 1}));

    slow.amend(json!({"runContract": {"timeoutSeconds": 60}})).await.ok();
    let (order, _) = start_job(&app, &buyer, &slow).await;
    app.clock().advance(Duration::from_secs(57));
    buyer.outcome(&order).await.has(json!({"result": 1}));
    app.finish().await;
}
