//! Attempts after the first, by the schedule and by hand, and the log that keeps them.

use super::endpoint::*;
use crate::support::*;

/// From the start of the last attempt to the next.
fn pause_of(delivery: &Value) -> Duration {
    let last = delivery["attempts"].as_array().unwrap().last().unwrap();
    instant(&delivery["nextAttemptAt"]).duration_since(instant(&last["startedAt"])).unsigned_abs()
}

/// Jitter adds up to a fifth, and the attempt itself takes a moment.
#[track_caller]
fn assert_waits(delivery: &Value, pause: Duration) {
    assert!((pause..pause.mul_f64(1.2) + PATIENCE).contains(&pause_of(delivery)), "not {pause:?}: {delivery}");
}

#[tokio::test]
async fn a_retry_has_the_same_id_and_data_and_a_fresh_time_and_signature() {
    let app = App::builder().set("webhook-retry-ms", "1000,1000,1000,1000").start().await;
    let hook = Endpoint::of(&app.wallet().await).await;
    let answers = std::sync::Mutex::new(vec![Answer::status(200), Answer::status(500)]);
    hook.mock.on_call(move |_| answers.lock().unwrap().pop().unwrap());
    app.deposit(&hook.owner, 1).await;

    let [first, second] = <[Value; 2]>::try_from(hook.events().await).unwrap();
    assert_eq!((&first["id"], &first["data"]), (&second["id"], &second["data"]));
    assert!(instant(&second["timestamp"]).as_second() > instant(&first["timestamp"]).as_second());
    json!(hook.log().await).has(json!([{"eventId": first["id"], "attempts": [{"status": 500}, {"status": 200}]}]));
    app.finish().await;
}

#[tokio::test]
async fn attempts_follow_the_schedule_to_its_end_and_the_log_says_how_each_went() {
    let pauses = [HOUR, 3 * HOUR, 9 * HOUR];
    let app = steered(&pauses).await;
    let (mut hook, elsewhere) = (Endpoint::of(&app.wallet().await).await, Mock::start());
    hook.mock.answer(Answer::status(500).body("text/plain", format!("\0{}", "x".repeat(MIB))));
    let mut delivery = hook.tested().await;

    let answers = [Some(Answer::status(307).header("location", &elsewhere.url("/"))), Some(Answer::hang_up()), None];
    for (step, (pause, answer)) in pauses.into_iter().zip(answers).enumerate() {
        assert_waits(delivery.has(json!({"state": "pending"})), pause);
        match answer {
            Some(answer) => hook.mock.answer(answer),
            None => hook.mock.stop().await,
        }
        app.clock().advance(pause_of(&delivery));
        delivery = hook.after(step + 2, &delivery).await;
    }
    delivery.has(json!({"state": "failed", "nextAttemptAt": null, "attempts": [
        {"status": 500, "error": null, "responseBody": format!("\u{fffd}{}", "x".repeat(499))},
        {"status": 307, "error": null},
        {"status": null, "responseBody": null},
        {"status": null, "responseBody": null},
    ]}));
    let attempts = &delivery["attempts"];
    assert!(attempts[2].text("error").contains("no valid reply"), "{attempts}");
    assert!(attempts[3].text("error").contains("cannot connect"), "{attempts}");
    assert!(attempts.each("durationMs").iter().all(Value::is_u64));
    assert_eq!(elsewhere.connections(), 0);
}

#[tokio::test]
async fn retry_after_lengthens_a_pause_to_at_most_an_hour_and_never_shortens_it() {
    let minutes = |count: u32| HOUR / 60 * count;
    let app = steered(&[minutes(5)]).await;
    let hook = Endpoint::of(&app.wallet().await).await;
    let date = (jiff::Timestamp::now() + minutes(35)).strftime("%a, %d %b %Y %H:%M:%S GMT").to_string();
    for (asked, pause) in [("1200", 20), (&date, 30), ("999999999999", 60), ("0", 5), ("-1", 5), ("soon", 5)] {
        hook.mock.answer(Answer::status(429).header("retry-after", asked));
        assert_waits(&hook.tested().await, minutes(pause));
    }
}

#[tokio::test]
async fn a_retry_by_hand_works_in_every_state_and_uses_up_no_step_of_the_schedule() {
    let app = steered(&[HOUR]).await;
    let hook = Endpoint::of(&app.wallet().await).await;
    hook.mock.answer(Answer::status(500));
    let delivery = hook.tested().await;
    let by_hand = async |attempts| {
        hook.retry(&delivery).await.ok().has(json!({"id": delivery["id"], "state": "pending"}));
        hook.after(attempts, &delivery).await
    };

    assert_waits(by_hand(2).await.has(json!({"state": "pending"})), HOUR);
    app.clock().advance(2 * HOUR);
    hook.after(3, &delivery).await.has(json!({"state": "failed"}));
    by_hand(4).await.has(json!({"state": "failed"}));
    hook.mock.answer(Answer::status(204));
    by_hand(5).await.has(json!({"state": "delivered"}));
    by_hand(6).await.has(json!({"state": "delivered"}));
    assert_eq!(json!(hook.events().await).each("id"), vec![delivery["eventId"].clone(); 6]);

    Endpoint::of(&hook.owner).await.retry(&delivery).await.error(404, "not_found");
}

#[tokio::test]
async fn the_log_keeps_the_last_twenty_attempts_of_a_delivery() {
    let app = App::start().await;
    let hook = Endpoint::of(&app.wallet().await).await;
    let mut delivery = hook.tested().await;
    for status in 201..=221 {
        hook.mock.answer(Answer::status(status));
        hook.retry(&delivery).await.ok();
        delivery = hook.once(&delivery, |now| now["state"] == "delivered").await;
    }
    assert_eq!(delivery["attempts"].each("status"), Vec::from_iter(202..=221));
}

#[tokio::test]
async fn the_log_is_paged_newest_first_and_forgets_what_is_fourteen_days_old() {
    let app = steered(&[HOUR]).await;
    let hook = Endpoint::of(&app.wallet().await).await;
    let old = [hook.tested().await, hook.tested().await];
    app.clock().advance(HOUR);
    let young = hook.tested().await;
    assert_eq!(hook.owner.pages(&hook.path("/deliveries?limit=2")).await, [json!([young, old[1]]), json!([old[0]])]);

    app.clock().advance(14 * DAY - HOUR);
    wait_until("the log to be pruned", async || hook.log().await.len() < 2).await;
    assert_eq!(hook.log().await, [young]);
    hook.retry(&old[0]).await.error(404, "not_found");
}
