//! What Prometheus reads.

use std::collections::BTreeMap;

use super::*;

/// Each series' value, by its name and labels.
async fn scrape(app: &App) -> BTreeMap<String, f64> {
    let reply = app.admin.get("/metrics").await;
    reply.ok();
    assert!(reply.header("content-type").unwrap().starts_with("application/openmetrics-text"));
    assert!(reply.text.ends_with("# EOF\n"), "{reply}");
    let samples = reply.text.lines().filter(|line| !line.starts_with('#')).map(|line| line.rsplit_once(' ').unwrap());
    samples.map(|(series, value)| (series.to_owned(), value.parse().unwrap())).collect()
}

async fn wait_for_value(app: &App, series: &str, value: f64) {
    wait_until(&format!("{series} {value}"), async || scrape(app).await.get(series) == Some(&value)).await;
}

#[tokio::test]
async fn orders_refusals_and_deliveries_are_counted_and_queues_are_measured() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, buyer, receiver) = (app.seller().await, app.buyer(3 * PRICE).await, Mock::start());
    buyer.post("/v1/webhooks").json(json!({"url": receiver.url("/"), "events": ["order.failed"]})).await.created();
    seller.mock.answer(Answer::status(500));
    buyer.buy(&seller).await.failed("upstream_error");
    let gate = seller.mock.hold();
    at_once(3, |number| buyer.order(&seller, number)).await;
    buyer.buy(&seller).await.error(402, "insufficient_funds");
    wait_for_value(&app, r#"zam_queue_depth{queue="open_orders"}"#, 3.0).await;
    wait_for_value(&app, r#"zam_queue_depth{queue="pending_orders"}"#, 2.0).await;

    gate.open();
    for (series, value) in [
        (r#"zam_orders_total{outcome="completed"}"#, 3.0),
        (r#"zam_orders_total{outcome="upstream_error"}"#, 1.0),
        (r#"zam_requests_total{code="insufficient_funds"}"#, 1.0),
        (r#"zam_webhook_attempts_total{state="delivered"}"#, 1.0),
        (r#"zam_queue_depth{queue="open_orders"}"#, 0.0),
        ("zam_seller_seconds_count", 4.0),
    ] {
        wait_for_value(&app, series, value).await;
    }
    let metrics = scrape(&app).await;
    assert!(metrics["zam_batch_steps_sum"] >= 8.0, "each order is admitted and settled");
    assert!(metrics["zam_commit_seconds_sum"] > 0.0);
    app.finish().await;
}

#[tokio::test]
async fn a_job_that_cannot_start_shows_as_lag() {
    const PROBES_FOR_ONE_ORIGIN: usize = 8;
    let app = App::start().await;
    let (wallet, endpoint, monitor, gate) = (app.wallet().await, Mock::start(), Mock::start(), Gate::default());
    let held = Answer::status(200).after(&gate);
    monitor.on_probe(move |_| held.clone());
    let watched = json!({"runContract": {"healthEndpoint": monitor.url("/health")}});
    join_all((0..=PROBES_FOR_ONE_ORIGIN).map(|_| wallet.publish(&endpoint, watched.clone()))).await;

    let lag = r#"zam_job_lag_seconds{kind="probe"}"#;
    wait_until("the last probe to be late", async || scrape(&app).await[lag] > 0.0).await;
    gate.open();
    wait_for_value(&app, lag, 0.0).await;
}

#[tokio::test]
async fn new_users_and_paths_make_no_new_series() {
    let app = App::start().await;
    let round = async |number: u8| {
        app.buyer(PRICE).await.buy(&app.seller().await).await.completed();
        app.get(format!("/nowhere/{number}")).await.error(404, "not_found");
        scrape(&app).await.into_keys().collect::<Vec<_>>()
    };
    assert_eq!(round(1).await, round(2).await);
    app.finish().await;
}

#[tokio::test]
async fn counters_start_at_zero() {
    let metrics = scrape(&App::start().await).await;
    for series in [
        r#"zam_requests_total{code="internal"}"#,
        r#"zam_requests_total{code="outcome_unknown"}"#,
        r#"zam_orders_total{outcome="interrupted"}"#,
        r#"zam_webhook_attempts_total{state="failed"}"#,
        r#"zam_job_failures_total{kind="review"}"#,
    ] {
        assert_eq!(metrics.get(series), Some(&0.0), "{series}");
    }
}

#[tokio::test]
async fn a_job_that_fails_for_our_own_reasons_is_counted_and_waits_longer_each_time() {
    const FAILURES: &str = r#"zam_job_failures_total{kind="delivery"}"#;
    let app = App::builder().in_process().start().await;
    let endpoint = crate::webhooks::endpoint::Endpoint::of(&app.wallet().await).await;
    app.execute_sql("UPDATE webhooks SET signature_header = event_header, event_header = 'not a name'");
    let delivery = endpoint.test().await.ok();
    let mut failed_at = Vec::new();
    for failures in 1..=3 {
        wait_until("the job to fail", async || scrape(&app).await[FAILURES] >= f64::from(failures)).await;
        failed_at.push(app.clock().now());
    }
    assert!(failed_at[2].since(failed_at[0]) >= Duration::from_secs(2), "the pauses are 1 s and 2 s: {failed_at:?}");

    app.execute_sql("UPDATE webhooks SET event_header = signature_header");
    app.clock().advance(Duration::from_secs(60));
    endpoint.after(1, &delivery).await.has(json!({"state": "delivered"}));
}
