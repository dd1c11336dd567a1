//! Review: its three checks, and that it survives a restart. The address rules are in `guard`.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::support::*;

#[tokio::test]
async fn any_status_of_the_sellers_own_counts_as_reachable() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for status in [200, 401, 404, 405, 500] {
        let mock = Mock::start();
        mock.on_probe(move |_| Answer::status(status));
        wallet.review(record(&mock.url("/run"), json!({}))).await.has(json!({
            "providerState": "published",
            "reviewRejectionReason": null,
            "reviewChecks": [
                {"name": "security", "status": "passed"},
                {"name": "reachability", "status": "passed"},
                {"name": "content", "status": "passed"},
            ],
        }));
        assert_eq!((&*mock.probes()[0].method, &*mock.probes()[0].path), ("HEAD", "/run"));
        assert!(mock.calls().is_empty());
    }
}

#[tokio::test]
async fn get_is_tried_when_head_fails() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for on_head in [Answer::hang_up(), Answer::status(502)] {
        let mock = Mock::start();
        mock.on_probe(move |probe| if probe.method == "HEAD" { on_head.clone() } else { Answer::status(404) });
        wallet.review(record(&mock.url("/run"), json!({}))).await.has(json!({"providerState": "published"}));
    }
}

#[tokio::test]
async fn a_gateways_error_or_a_closed_port_is_rejected_and_never_listed() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let gateway = async |status: u16| {
        let mock = Mock::start();
        mock.on_probe(move |_| Answer::status(status));
        let reason = wallet.review(record(&mock.url("/run"), json!({}))).await.rejected_by("reachability");
        assert!(reason.contains(&status.to_string()), "{reason}");
    };
    let closed = async {
        let mut mock = Mock::start();
        mock.stop().await;
        wallet.review(record(&mock.url("/run"), json!({}))).await.rejected_by("reachability");
    };
    tokio::join!(join_all([502, 503, 504, 521].map(gateway)), closed);

    assert_eq!(app.get("/v1/marketplace/listings").await.ok(), json!([]));
    let id = wallet.get("/v1/providers").await.ok()[0].text("id");
    app.get(format!("/v1/marketplace/listings/{id}")).await.error(404, "not_found");
    wallet.post("/v1/orders").json(json!({"listingId": id})).await.error(404, "not_found");
}

#[tokio::test]
async fn an_endpoint_that_is_still_starting_is_tried_again() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let probes = AtomicUsize::new(0);
    mock.on_probe(move |_| match probes.fetch_add(1, Ordering::Relaxed) {
        0 | 1 => Answer::hang_up(),
        _ => Answer::status(404),
    });
    wallet.review(record(&mock.url("/run"), json!({}))).await.has(json!({"providerState": "published"}));
}

#[tokio::test]
async fn a_sleeping_host_is_given_time_to_wake() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let behind_gateway = async {
        let (mock, probes) = (Mock::start(), AtomicUsize::new(0));
        mock.on_probe(move |_| Answer::status(if probes.fetch_add(1, Ordering::Relaxed) < 8 { 503 } else { 200 }));
        wallet.review(record(&mock.url("/run"), json!({}))).await.has(json!({"providerState": "published"}));
    };
    let silent = async {
        let (mock, awake, never) = (Mock::start(), Gate::default(), Gate::default());
        let (head, get) = (Answer::status(200).after(&awake), Answer::status(200).after(&never));
        mock.on_probe(move |probe| if probe.method == "HEAD" { head.clone() } else { get.clone() });
        let provider = wallet.submit(record(&mock.url("/run"), json!({}))).await.created();
        wait_until("GET to follow the silent HEAD", async || mock.probes().len() == 2).await;
        awake.open();
        wallet.verdict(&provider).await.has(json!({"providerState": "published"}));
    };
    tokio::join!(behind_gateway, silent);
}

#[tokio::test]
async fn a_redirect_of_get_to_another_page_is_only_a_warning_for_another_method() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for (method, location, status) in
        [("POST", "/docs", "warning"), ("POST", "/run/", "failed"), ("GET", "/docs", "failed")]
    {
        let mock = Mock::start();
        mock.on_probe(move |_| Answer::status(307).header("location", location));
        let provider = wallet.review(record(&mock.url("/run"), json!({"runContract": {"method": method}}))).await;
        provider.has(json!({"reviewChecks": [{}, {"name": "reachability", "status": status}, {}]}));
        assert_eq!(provider["providerState"] == "published", status == "warning");
    }
}

#[tokio::test]
async fn a_placeholder_or_a_harmless_header_is_no_secret_but_a_real_key_is() {
    const PEM: &str = "-----BEGIN RSA PRIVATE KEY-----";
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let made_up = "q7Lm2Vt9Rc4Xb8Nw1Zd6Hk3Pf5Gs0JyA";
    let review = async |text: String| {
        let headers = json!({"X-Api-Host": "quotes.vendor.example", "X-Api-Key": made_up});
        let contract = json!({"requestExampleJson": json!({"key": text}).to_string()});
        wallet.review(record(&mock.url("/run"), json!({"upstreamHeaders": headers, "runContract": contract}))).await
    };
    for harmless in [
        format!("sk-{}", "x".repeat(40)),
        format!("It starts with {PEM} as usual"),
        "AKIAIOSFODNN7EXAMPLE".to_owned(),
        "quotes.vendor.example".to_owned(),
    ] {
        review(harmless).await.has(json!({"providerState": "published"}));
    }
    let other = made_up.to_uppercase();
    for real in
        [format!("sk-{other}"), format!("{PEM}\n{other}\n"), format!("AKIA{}", &other[..16]), made_up.to_owned()]
    {
        review(real).await.rejected_by("content");
    }
}

#[tokio::test]
async fn a_redirect_is_rejected_with_its_target_and_not_followed() {
    let app = App::start().await;
    let (wallet, mock, target) = (app.wallet().await, Mock::start(), Mock::start());
    let location = target.url("/moved");
    mock.on_probe(move |_| Answer::status(307).header("location", &location));

    let reason = wallet.review(record(&mock.url("/run"), json!({}))).await.rejected_by("reachability");
    assert!(reason.contains(&target.url("/moved")), "{reason}");
    assert_eq!(target.connections(), 0);
}

#[tokio::test]
async fn unreadable_text_and_leaked_secrets_are_rejected() {
    let app = App::start().await;
    let seller = app.seller().await;
    for changes in [
        json!({"title": "!!! ???"}),
        json!({"title": "Weather \u{202e}gnp.exe"}),
        json!({"description": "Rings \u{7} the bell"}),
        json!({"description": format!("Call it with {}", seller.key)}),
        json!({"runContract": {"requestExampleJson": json!({"secret": seller.secret}).to_string()}}),
    ] {
        seller.review(record(&seller.mock.url("/run"), changes)).await.rejected_by("content");
    }
}

#[tokio::test]
async fn an_example_that_breaks_its_schema_is_only_a_warning() {
    let app = App::start().await;
    let changes = json!({"runContract": {"inputSchema": {"required": ["city"]}, "requestExampleJson": "{}"}});
    let seller = app.seller_with(changes).await;
    let provider = seller.get(seller.path("")).await.ok();
    provider.has(json!({"reviewChecks": [{}, {}, {"name": "content", "status": "warning"}]}));
}

#[tokio::test]
async fn a_slow_endpoint_delays_no_other_review() {
    let app = App::start().await;
    let (wallet, slow, gate) = (app.wallet().await, Mock::start(), Gate::default());
    let held = Answer::status(404).after(&gate);
    slow.on_probe(move |_| held.clone());
    let waiting = wallet.submit(record(&slow.url("/run"), json!({}))).await.created();
    wait_until("the probe", async || !slow.probes().is_empty()).await;

    wallet.sell(Mock::start(), json!({})).await;
    let unjudged = json!({"providerState": "pending_review", "reviewRejectionReason": null});
    wallet.get(format!("/v1/providers/{}", waiting.text("id"))).await.ok().has(unjudged);
    gate.open();
    wallet.verdict(&waiting).await.has(json!({"providerState": "published"}));
}

#[tokio::test]
async fn a_review_survives_a_restart() {
    const LONGER_THAN_ANY_LEASE: Duration = Duration::from_secs(60 * 60);
    let mut app = App::builder().in_process().start().await;
    let (wallet, mock, gate) = (app.wallet().await, Mock::start(), Gate::default());
    let held = Answer::status(404).after(&gate);
    mock.on_probe(move |_| held.clone());
    let provider = wallet.submit(record(&mock.url("/run"), json!({}))).await.created();
    wait_until("the probe", async || !mock.probes().is_empty()).await;

    app.kill();
    mock.on_probe(|_| Answer::status(404));
    app.clock().advance(LONGER_THAN_ANY_LEASE);
    app.restart().await;
    wallet.verdict(&provider).await.has(json!({"providerState": "published"}));
}
