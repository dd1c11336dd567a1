//! Jobs whose targets hang. Each test's backlog would take over a minute, so the bystander's job must overtake it.

use crate::support::*;
use crate::webhooks::endpoint::{Endpoint, WEBHOOKS};

/// Origins that accept a request and never answer it.
fn hanging(count: usize) -> Vec<Mock> {
    let never = Answer::status(200).after(&Gate::default());
    let mocks: Vec<_> = (0..count).map(|_| Mock::start()).collect();
    for (mock, never) in mocks.iter().zip(std::iter::repeat(never)) {
        mock.answer(never.clone());
        mock.on_probe(move |_| never.clone());
    }
    mocks
}

/// Copies every job and delivery, which is much quicker than making each with a request.
fn multiply_deliveries(app: &App, times: u8) {
    let copied = |id: &str| match engine() {
        "postgres" => format!("set_byte({id}, 1, n)"),
        _ => format!("unhex(printf('01%02x', n) || substr(hex({id}), 5))"),
    };
    let numbers = format!("WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {times})");
    let delivery = "webhook_id, event_id, event_type, created_at, state, next_attempt_at, attempt_count, attempts";
    let (id, subject) = (copied("id"), copied("subject"));
    app.execute_sql(&format!(
        "{numbers} INSERT INTO deliveries (id, {delivery}) SELECT {id}, {delivery} FROM deliveries, s"
    ));
    app.execute_sql(&format!(
        "{numbers} INSERT INTO jobs (kind, subject, wallet_id, target, due_at) \
            SELECT kind, {subject}, wallet_id, target, 1 FROM jobs, s"
    ));
}

#[tokio::test]
async fn hanging_endpoints_that_fill_the_node_delay_no_other_wallets_delivery() {
    const SHARED_DELIVERIES: usize = 1536;
    super::allow_many_files();
    let (app, receiver) = (App::start().await, hanging(1).remove(0));
    let bystander = Endpoint::of(&app.wallet().await).await;
    for _ in 0..4 {
        let wallet = app.wallet().await;
        for made in at_once(20, |_| wallet.post(WEBHOOKS).json(json!({"url": receiver.url("/")}))).await {
            wallet.post(format!("{WEBHOOKS}/{}/test", made.created().text("id"))).await.ok();
        }
    }
    multiply_deliveries(&app, 120);
    wait_until("the node to be full", async || receiver.connections() >= SHARED_DELIVERIES).await;

    bystander.tested().await.has(json!({"state": "delivered"}));
    let metrics = app.admin.get("/metrics").await.text;
    assert!(metrics.contains("zam_job_failures_total{kind=\"delivery\"} 0\n"), "{metrics}");
}

#[tokio::test]
async fn one_wallets_hanging_reviews_delay_no_other_wallets_review_even_at_the_same_origin() {
    let (app, origins) = (App::start().await, hanging(10));
    let (wallet, bystander) = (app.wallet().await, app.wallet().await);
    at_once(300, |number| wallet.submit(record(&origins[number % 10].url("/hangs"), json!({})))).await;
    wait_until("the wallet's share to be in use", async || origins.iter().map(Mock::connections).sum::<usize>() >= 64)
        .await;

    let busiest = origins.iter().max_by_key(|origin| origin.connections()).unwrap();
    let never = Answer::status(200).after(&Gate::default());
    busiest.on_probe(move |probe| if probe.path == "/hangs" { never.clone() } else { Answer::status(404) });
    bystander.review(record(&busiest.url("/run"), json!({}))).await.has(json!({"providerState": "published"}));
}
