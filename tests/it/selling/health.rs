//! Health probes: when they run, the four states, and what seller and public learn from them.

use crate::support::*;

const INTERVAL: Duration = Duration::from_secs(300);

fn with_health_endpoint(url: &str) -> Value {
    json!({"price": {"amountMillicents": 0}, "runContract": {"healthEndpoint": url}})
}

fn answering(status: u16) -> Mock {
    let mock = Mock::start();
    mock.on_probe(move |_| Answer::status(status));
    mock
}

/// The seller's view of health, once a probe has been recorded after the one in `before`.
async fn health_after(seller: &Seller, before: &Value) -> Value {
    let newer = |health: &Value| health["checkedAt"] != before["checkedAt"];
    wait_for("a probe's result", async || Some(seller.provider().await["health"].clone()).filter(newer)).await
}

async fn first_health(seller: &Seller) -> Value {
    health_after(seller, &Value::Null).await
}

#[tokio::test]
async fn the_last_three_probes_decide_and_the_seller_sees_why_one_failed() {
    let app = App::builder().set("seller-timeout-ms", 3000).in_process().start().await;
    let monitor = answering(405);
    let seller = app.seller_with(with_health_endpoint(&monitor.url("/health"))).await;
    let mut health = first_health(&seller).await;
    assert!(health.has(json!({"status": "degraded"})).text("reason").contains("405"), "{health}");

    for (answer, status, reason) in [
        (Answer::status(200).after(&Gate::default()), "degraded", Some("time")),
        (Answer::status(200), "degraded", None),
        (Answer::status(204), "degraded", None),
        (Answer::status(200), "healthy", None),
        (Answer::status(500), "degraded", Some("500")),
        (Answer::status(302).header("location", "/elsewhere"), "degraded", Some("302")),
        (Answer::status(503), "down", Some("503")),
    ] {
        monitor.on_probe(move |_| answer.clone());
        app.clock().advance(INTERVAL);
        health = health_after(&seller, &health).await;
        health.has(json!({"status": status}));
        assert!(reason.is_none_or(|words| health.text("reason").contains(words)), "{health}");
        assert!(status != "healthy" || health["reason"].is_null(), "{health}");
    }
    let probes: Vec<_> = monitor.probes().iter().map(|probe| format!("{} {}", probe.method, probe.path)).collect();
    assert_eq!(probes, ["GET /health"; 8]);

    let provider = seller.provider().await;
    let shown = app.public(&provider, "").await.ok();
    assert_eq!(shown["health"], json!({"status": "down", "checkedAt": health["checkedAt"]}));
    assert_eq!((app.titles("health=down").await, app.titles("health=healthy").await), (json!(["Weather"]), json!([])));
    let counted = async |field: &str| -> u64 {
        app.public(&provider, "/history").await.ok().each(field).iter().map(|count| count.as_u64().unwrap()).sum()
    };
    wait_until("the probes in the history", async || counted("probes").await == 8).await;
    assert_eq!(counted("probesPassed").await, 3);

    // The mock finds a signature from this clock too far ahead, so only the call itself is asserted.
    seller.buy(&seller).await.created();
    assert_eq!(seller.mock.calls().len(), 1, "a listing that is down is still called");
}

#[tokio::test]
async fn health_is_unknown_without_an_endpoint_and_starts_anew_with_another() {
    let app = App::start().await;
    let (seller, failing, sound) = (app.seller().await, answering(500), answering(200));
    let unknown = json!({"health": {"status": "unknown", "checkedAt": null, "reason": null}});
    seller.provider().await.has(unknown.clone());

    for (monitor, status) in [(&failing, "degraded"), (&sound, "healthy")] {
        seller.amend(with_health_endpoint(&monitor.url("/health"))).await.ok().has(unknown.clone());
        first_health(&seller).await.has(json!({"status": status}));
    }
    seller.amend(json!({"title": "Rain"})).await.ok().has(json!({"health": {"status": "healthy"}}));
    seller.amend(json!({"runContract": {"healthEndpoint": null}})).await.ok().has(unknown);
    assert_eq!(app.titles("health=unknown").await, json!(["Rain"]));
}

#[tokio::test]
async fn probes_run_only_while_published_and_go_on_after_a_restart() {
    let mut app = App::builder().set("health-interval-ms", 100).start().await;
    let (wallet, resting, busy) = (app.wallet().await, answering(200), answering(200));
    let health_probes = |mock: &Mock| mock.probes().iter().filter(|probe| probe.path == "/health").count();
    let more_probes = async |mock: &Mock| {
        let before = health_probes(mock);
        wait_until("three more probes", async || health_probes(mock) >= before + 3).await;
    };
    let paused = wallet
        .publish(&resting, merged(with_health_endpoint(&resting.url("/health")), json!({"startPaused": true})))
        .await;
    wallet.publish(&busy, with_health_endpoint(&busy.url("/health"))).await;
    more_probes(&busy).await;
    assert_eq!(health_probes(&resting), 0);

    wallet.revise("listings", &paused, json!({"listingState": "published"})).await.ok();
    more_probes(&resting).await;
    wallet.revise("listings", &paused, json!({"listingState": "paused"})).await.ok();
    app.stop().await;
    let at_the_pause = health_probes(&resting);
    app.restart().await;
    more_probes(&busy).await;
    assert_eq!(health_probes(&resting), at_the_pause);
}

#[tokio::test]
async fn a_probe_carries_upstream_headers_only_to_the_endpoints_origin() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"upstreamHeaders": {"X-Token": "hush-hush"}})).await;
    for (monitor, sent) in [(&seller.mock, Some("hush-hush")), (&answering(200), None)] {
        seller.amend(with_health_endpoint(&monitor.url("/health"))).await.ok();
        first_health(&seller).await;
        let probe = monitor.probes().pop().unwrap();
        assert_eq!((&*probe.path, probe.header("x-token")), ("/health", sent));
    }
}
