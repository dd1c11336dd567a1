//! Every way a seller can fail. Each is free for the buyer, and none makes a second call.

use crate::support::*;

#[tokio::test]
async fn an_error_status_is_free_and_shows_the_sellers_reason() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    for status in [400, 402, 429, 500, 503] {
        seller.mock.answer(Answer::status(status).header("retry-after", "0").body("text/plain", "no such city"));
        let order = buyer.buy(&seller).await.failed("upstream_error");
        order.has(json!({
            "errorMessage": format!("Upstream service returned {status}"),
            "upstream": {"status": status, "contentType": "text/plain", "body": "no such city"},
        }));
        assert_eq!(buyer.poll(&order).await.ok(), order);
    }
    assert_eq!(seller.mock.calls().len(), 5);
    assert_eq!((buyer.balance().await, seller.balance().await), ((PRICE, 0), (0, 0)));
    buyer.get("/v1/wallets/me/ledger").await.ok().has(json!([{"kind": "deposit"}]));
    app.finish().await;
}

#[tokio::test]
async fn an_error_body_is_cut_to_2_kib_and_may_hold_anything() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let error = |body: &[u8]| Answer::status(500).body("text/plain", body);

    seller.mock.answer(error("€".repeat(10_000).as_bytes()));
    let body = buyer.buy(&seller).await.failed("upstream_error")["upstream"].text("body");
    assert!(body.starts_with(&"€".repeat(680)) && body.len() <= 2048, "{} bytes", body.len());

    for answer in [
        error(b"a\0b"),
        error(b"\xff\xed\xa0\x80"),
        error(br#"{"e":"\u0000\ud800"}"#),
        error(b"half of this").cut_off(),
        error(b"half of this").stalled(),
        Answer::status(500).body("text/é", "odd type"),
    ] {
        seller.mock.answer(answer);
        let order = buyer.buy(&seller).await.failed("upstream_error");
        buyer.poll(&order).await.ok().has(json!({"upstream": {"status": 500}}));
    }
    app.finish().await;
}

#[tokio::test]
async fn an_error_body_shows_the_buyer_neither_host_nor_credentials() {
    let app = App::start().await;
    let mock = Mock::start();
    let endpoint = mock.url("/run?token=query-secret");
    let changes = json!({"upstreamHeaders": {"Authorization": "Bearer header-secret"}, "runContract": {"endpointPath": endpoint}});
    let (seller, buyer) = (app.wallet().await.sell(mock, changes).await, app.buyer(PRICE).await);

    let across_the_cut = format!("{}Bearer header-secret", "x".repeat(2048 - "Bearer header-sec".len()));
    for body in
        [format!("denied at {endpoint} for Bearer header-secret"), "bad key header-secret".into(), across_the_cut]
    {
        seller.mock.answer(Answer::status(403).body("text/plain", body.clone()));
        let order = buyer.buy(&seller).await.failed("upstream_error");
        assert!(order["upstream"].text("body").starts_with(&body[..6]));
        for hidden in ["127.0.0.1", "query-secret", "header-sec"] {
            assert!(!order.to_string().contains(hidden), "{order}");
        }
    }
    app.finish().await;
}

#[tokio::test]
async fn a_redirect_is_not_followed() {
    let app = App::start().await;
    let (seller, buyer, target) = (app.seller().await, app.buyer(PRICE).await, Mock::start());
    let location = target.url("/moved");
    for status in [301, 302, 303, 307, 308] {
        seller.mock.answer(Answer::status(status).header("location", &location).body("text/plain", location.clone()));
        let order = buyer.buy(&seller).await.failed("upstream_error");
        order.has(json!({"upstream": {"status": status, "body": null}}));
        assert!(!order.to_string().contains("/moved"), "{order}");
    }
    assert_eq!(target.connections(), 0);
    app.finish().await;
}

#[tokio::test]
async fn a_reply_after_the_timeout_is_ignored_and_free() {
    let app = App::builder().set("seller-timeout-ms", 1000).start().await;
    let (seller, buyer, gate) = (app.seller().await, app.buyer(2 * PRICE).await, Gate::default());
    let late = Answer::json("[1]").after(&gate);
    seller.mock.on_call(move |call| if call.text() == "1" { late.clone() } else { Answer::json("[1, 2]").stalled() });

    let replies = at_once(2, |number| buyer.order(&seller, number).wait()).await;
    gate.open();
    seller.mock.wait_until_disconnected().await;
    for reply in replies {
        let order = reply.failed("timeout");
        assert_eq!(buyer.poll(&order).await.ok(), order);
    }
    assert_eq!((buyer.balance().await, seller.balance().await), ((2 * PRICE, 0), (0, 0)));
    app.finish().await;
}

#[tokio::test]
async fn a_broken_exchange_is_free_and_never_resent() {
    let app = App::start().await;
    let (mut seller, buyer) = (app.seller().await, app.buyer(100 * PRICE).await);
    let whole = Answer::json(json!((0..500).collect::<Vec<_>>()));

    for broken in [
        Answer::hang_up(),
        whole.clone().cut_off(),
        whole.clone().gzip().cut_off(),
        whole.clone().gzip().halved(),
        whole.clone().header("content-encoding", "gzip"),
        whole.clone().gzip().gzip(),
    ] {
        // The good call leaves a pooled connection, on which a client is most tempted to resend.
        seller.mock.answer(whole.clone());
        buyer.buy(&seller).await.completed();
        seller.mock.answer(broken);
        buyer.buy(&seller).await.failed("unreachable");
    }
    assert_eq!((seller.mock.calls().len(), seller.balance().await), (12, (6 * PRICE, 0)));

    seller.mock.stop().await;
    let order = buyer.buy(&seller).await.failed("unreachable").to_string();
    assert!(!order.contains("127.0.0.1") && !order.contains("os error"), "{order}");
    app.finish().await;
}

#[tokio::test]
async fn connections_are_reused_and_one_that_the_seller_closed_costs_no_order() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"price": null})).await;
    for _ in 0..20 {
        seller.buy(&seller).await.completed();
    }
    assert!(seller.mock.connections() < 20);

    seller.mock.answer(Answer::json("{}").then_close());
    for _ in 0..3 {
        seller.buy(&seller).await.completed();
        seller.mock.wait_until_disconnected().await;
    }
    assert_eq!(seller.mock.calls().len(), 23);
}

#[tokio::test]
async fn a_credential_is_blanked_however_the_seller_spells_or_splits_it() {
    let (app, mock) = (App::start().await, Mock::start());
    let changes = json!({
        "price": null,
        "upstreamHeaders": {"Cookie": "a=1; sid=Hush0cookie", "X-Key": "Hush1key+Hush2key="},
        "runContract": {"endpointPath": mock.url("/hook/Hush3path?Hush4query")},
    });
    let echo = r"Hush0cookie Hush1key\u002BHush2key\u003d Cannot POST /hook/Hush3path Hush4query";
    mock.answer(Answer::status(500).body("text/plain; profile=\"http://127.0.0.1/\"", echo));
    let seller = app.wallet().await.sell(mock, changes).await;
    let seen = seller.buy(&seller).await.failed("upstream_error")["upstream"].to_string();
    assert!(seen.contains("Cannot POST") && !seen.contains("Hush") && !seen.contains("127.0.0.1"), "{seen}");
}

#[tokio::test]
async fn an_empty_202_that_points_elsewhere_is_no_result() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let accepted = || Answer::status(202).header("location", "/jobs/9");
    seller.mock.answer(accepted());
    let order = buyer.buy(&seller).await.failed("upstream_error");
    let sale = seller.get(seller.path(&format!("/orders/{}", order.text("id")))).await.ok();
    assert!(sale.text("failureDetail").contains("answer with the result itself"), "{sale}");

    for answer in [accepted().body("application/json", r#"{"job":9}"#), Answer::status(202)] {
        seller.mock.answer(answer);
        buyer.buy(&seller).await.completed();
    }
    app.finish().await;
}
