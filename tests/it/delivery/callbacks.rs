//! Deferred orders that end by a callback, a cancellation or their timeout.

use super::{by_the_token, callback_of, parties, path, start_job};
use crate::support::*;

async fn deferring(app: &App, changes: Value) -> (Seller, Wallet) {
    let (seller, buyer) = parties(app, merged(json!({"delivery": "deferred"}), changes)).await;
    seller.mock.answer(Answer::status(202).body("application/json", r#"{"job":1}"#));
    (seller, buyer)
}

#[tokio::test]
async fn a_job_takes_no_slot_outlives_a_crash_reports_progress_and_is_paid_once() {
    let mut app = App::builder().set("seller-concurrency", 1).env("ZAM_LOG", "debug").start().await;
    let (seller, buyer) = deferring(&app, json!({})).await;
    seller.amend(json!({"metering": by_the_token(None)})).await.ok();
    let ((first, callback), (second, other)) =
        (start_job(&app, &buyer, &seller).await, start_job(&app, &buyer, &seller).await);
    let (token, mut log) = (&callback[callback.len() - 64..], app.log());
    app.restart().await;

    let progress = json!({"fraction": 0.5, "message": format!("Rendering for {callback}")});
    app.post(format!("{callback}/progress")).json(progress).await.ok();
    let shown =
        json!({"orderState": "running", "progress": {"fraction": 0.5, "message": "Rendering for /v1/callbacks/***"}});
    buyer.poll(&first).await.ok().has(shown);
    app.post(format!("{callback}/progress")).json(json!({"fraction": 50})).await.invalid().at("/fraction");

    let deliver = |number: usize| app.post(&callback).header("x-zam-usage", "tokens=1000").json(json!({"n": number}));
    for reply in at_once(8, deliver).await {
        reply.ok().has(json!({"orderId": first["id"], "orderState": "completed"}));
    }
    let order = buyer.poll(&first).await.ok();
    order.has(json!({"orderState": "completed", "progress": null, "payment": {"amountMillicents": 70}}));
    deliver(9).await.ok();
    for late in ["/fail", "/progress"] {
        app.post(format!("{callback}{late}")).await.error(409, "invalid_transition").mentions("completed");
    }
    assert_eq!(buyer.poll(&first).await.ok(), order);

    for _ in 0..2 {
        app.post(format!("{other}/fail")).json(json!({"message": "No sound."})).await.ok();
    }
    app.post(&other).json(json!({})).await.error(409, "invalid_transition");
    buyer.poll(&second).await.ok().has(json!({"errorCode": "upstream_error", "upstream": {"body": "No sound."}}));
    assert_eq!((buyer.balance().await, seller.mock.calls().len()), ((10 * PRICE - 70, 0), 2));
    log += &app.log();
    assert!(log.contains("/v1/callbacks/{token}") && !log.contains(token) && !app.stored_text().contains(token));
    app.finish().await;
}

#[tokio::test]
async fn a_callback_may_come_before_the_202_and_another_2xx_completes_at_once() {
    let app = App::start().await;
    let ((seller, buyer), gate) = (deferring(&app, json!({})).await, Gate::default());
    seller.mock.answer(Answer::status(202).after(&gate));
    let order = buyer.order(&seller, "{}").await.created();
    seller.mock.wait_for_calls(1).await;
    app.post(callback_of(&seller)).header("content-type", "text/plain").body("early").await.ok();
    gate.open();
    buyer.outcome(&order).await.has(json!({"orderState": "completed", "result": "early"}));

    seller.mock.on_call(|call| Answer::json(json!([call.header("x-zam-callback-url")])));
    buyer.buy(&seller).await.completed().has(json!({"result": [app.url("/v1/callbacks/***")]}));
    app.post(callback_of(&seller)).body("8").await.error(409, "invalid_transition");
    seller.mock.on_call(|call| Answer::status(400).body("text/plain", call.header("x-zam-callback-url").unwrap()));
    assert!(buyer.buy(&seller).await.failed("upstream_error")["upstream"].text("body").ends_with("/***"));
    app.finish().await;
}

#[tokio::test]
async fn a_token_ends_only_its_own_order_and_a_result_is_checked_like_a_reply() {
    let app = App::start().await;
    let (seller, buyer) = deferring(&app, json!({"outputSchema": {"type": "object"}})).await;
    seller.amend(json!({"strictOutput": true})).await.ok();
    let ((first, callback), (_, other)) =
        (start_job(&app, &buyer, &seller).await, start_job(&app, &buyer, &seller).await);
    let cut = callback.len() - 64;
    for forged in [
        format!("{}{}", &callback[..cut], &other[cut..]),
        callback[..cut].to_owned(),
        "/v1/callbacks/%C3%A9".to_owned(),
    ] {
        app.post(forged).json(json!({})).await.error(404, "not_found");
    }
    buyer.poll(&first).await.ok().has(json!({"orderState": "running"}));
    app.post(&callback).json(json!([])).await.ok().has(json!({"errorCode": "invalid_output"}));
    app.post(&other).body(vec![b' '; 8 * MIB + 1]).await.error(413, "payload_too_large");
    assert_eq!(buyer.balance().await, (10 * PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn a_job_times_out_free_and_its_late_result_is_refused() {
    let app = App::builder().in_process().start().await;
    let (seller, buyer) = deferring(&app, json!({"timeoutSeconds": 7200})).await;
    let (early, _) = start_job(&app, &buyer, &seller).await;
    app.clock().advance(Duration::from_secs(7000));
    let (late, callback) = start_job(&app, &buyer, &seller).await;
    app.clock().advance(Duration::from_secs(7000));
    buyer.outcome(&early).await.has(json!({"errorCode": "timeout", "payment": {"status": "released"}}));
    buyer.poll(&late).await.ok().has(json!({"orderState": "running"}));
    app.clock().advance(Duration::from_secs(201));
    buyer.outcome(&late).await.has(json!({"errorCode": "timeout"}));
    app.post(callback).body("1").await.error(409, "invalid_transition").mentions("timeout");
    app.finish().await;
}

#[tokio::test]
async fn a_buyer_cancels_a_pending_order_and_a_cancellable_job_and_nothing_else() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, buyer) = deferring(&app, json!({"cancellable": true})).await;
    let cancelled = json!({"errorCode": "cancelled", "payment": {"status": "released"}});
    let (job, callback) = start_job(&app, &buyer, &seller).await;
    seller.amend(json!({"runContract": {"cancellable": false}})).await.ok();
    let key = buyer.new_key(json!({"scopes": ["order:create"]})).await;
    key.post(path(&job, "/cancel")).await.error(403, "missing_scope");
    buyer.post(path(&job, "/cancel")).await.ok().has(cancelled.clone());
    buyer.post(path(&job, "/cancel")).await.error(409, "invalid_transition");
    app.post(callback).body("1").await.error(409, "invalid_transition").mentions("cancelled");

    let gate = seller.mock.hold();
    let (running, pending) = (key.order(&seller, 1).await.created(), key.order(&seller, 2).await.created());
    key.post(path(&running, "/cancel")).await.error(409, "invalid_transition").mentions("not cancellable");
    key.post(path(&pending, "/cancel")).await.ok().has(cancelled);
    gate.open();
    buyer.buy(&seller).await.completed();
    assert_eq!(seller.mock.calls().iter().map(Received::text).collect::<Vec<_>>(), ["{}", "1", "{}"]);
    app.finish().await;
}

#[tokio::test]
async fn a_reply_may_have_a_timeout_of_its_own() {
    let app = App::builder().set("seller-timeout-ms", 1000).start().await;
    let ((patient, buyer), hasty) = (parties(&app, json!({"timeoutSeconds": 600})).await, app.seller().await);
    let (gate, _never) = (patient.mock.hold(), hasty.mock.hold());
    let order = buyer.order(&patient, 1).await.created();
    for _ in 0..4 {
        buyer.buy(&hasty).await.failed("timeout");
    }
    gate.open();
    buyer.outcome(&order).await.has(json!({"orderState": "completed"}));
    app.finish().await;
}
