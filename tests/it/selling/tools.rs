//! What a seller runs a business with: the test call, sales, delayed rotation, a call limit and upstream headers.

use crate::support::*;

#[tokio::test]
async fn a_test_call_is_signed_free_and_no_order_even_while_paused() {
    let app = App::start().await;
    let contract = json!({
        "inputSchema": {"required": ["city"]}, "outputSchema": {"properties": {"city": {"type": "string"}}},
        "requestExampleJson": r#"{"city": "Oslo"}"#,
    });
    let limit = json!({"calls": 1, "periodSeconds": 3600});
    let seller = app.seller_with(json!({"runContract": contract, "invocationLimit": limit})).await;
    seller.amend(json!({"providerState": "paused"})).await.ok();
    let test = || seller.post(seller.path("/test"));

    let report = test().await.ok();
    report.has(json!({"ok": true, "signed": true, "status": 200, "body": {"city": "Oslo"}, "errorCode": null}));
    assert!(report.has(json!({"outputValid": true, "findings": []}))["durationMs"].is_u64());
    let envelope = seller.mock.last_call().verify(&seller.secret).unwrap();
    envelope.has(json!({"listingId": seller.zid, "payment": {"status": "test", "amountMillicents": 0}}));

    let report = test().json(json!({"requestBody": {"city": 7}})).await.ok();
    report.has(json!({"body": {"city": 7}, "outputValid": false, "findings": [{"path": "/city"}]}));
    test().json(json!({"requestBody": {}})).await.error(400, "invalid_input").mentions("city");
    assert_eq!(seller.mock.calls().len(), 2);
    assert_eq!((seller.orders().await, seller.get(seller.path("/orders")).await.ok()), (json!([]), json!([])));
}

#[tokio::test]
async fn a_test_call_explains_a_failure_and_works_before_review_has_passed() {
    let app = App::start().await;
    let (wallet, mut mock) = (app.wallet().await, Mock::start());
    let rejected = wallet.review(record(&mock.url("/run"), json!({"title": "!!!"}))).await;
    let test = async || wallet.post(format!("/v1/providers/{}/test", rejected.text("id"))).await.ok();
    test().await.has(json!({"ok": true, "signed": false, "body": {}}));

    mock.answer(Answer::status(500).body("text/plain", "out of cheese"));
    test().await.has(json!({"ok": false, "status": 500, "errorCode": "upstream_error", "body": "out of cheese"}));
    mock.stop().await;
    let cause =
        test().await.has(json!({"ok": false, "status": null, "errorCode": "unreachable"})).text("failureDetail");
    assert!(cause.contains("connect"), "{cause}");
}

#[tokio::test]
async fn a_test_call_reaches_no_address_that_review_refuses() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start_at(([127, 0, 0, 2], 0).into()));
    let rejected = wallet.review(record(&mock.url("/run"), json!({}))).await;
    let report = wallet.post(format!("/v1/providers/{}/test", rejected.text("id"))).await.ok();
    report.has(json!({"ok": false, "errorCode": "unreachable"}));
    assert_eq!(mock.connections(), 0);
}

#[tokio::test]
async fn sales_show_input_reply_fee_and_the_full_cause_of_a_failure() {
    let app = App::builder().set("fee-bps", 1000).start().await;
    let seller =
        app.seller_with(json!({"strictOutput": true, "runContract": {"outputSchema": {"required": ["c"]}}})).await;
    let (other, buyer) = (seller.sell(Mock::start(), json!({"price": null})).await, app.buyer(2 * PRICE).await);
    let paid = buyer.order(&seller, json!({"c": 1})).wait().await.completed();
    let withheld = buyer.order(&seller, json!({"d": 2})).wait().await.failed("invalid_output");
    let target = other.mock.url("/moved");
    seller.mock.answer(Answer::status(307).header("location", &target));
    let redirected = buyer.buy(&seller).await.failed("upstream_error");
    let elsewhere = buyer.buy(&other).await.completed();

    let sale = |order: &Value| seller.get(seller.path(&format!("/orders/{}", order.text("id"))));
    let kept = json!({"requestBody": {"c": 1}, "result": {"c": 1}, "feeMillicents": PRICE / 10, "failureDetail": null});
    sale(&paid).await.ok().has(kept);
    let cause = sale(&withheld).await.ok().has(json!({"result": {"d": 2}})).text("failureDetail");
    assert!(cause.contains("required"), "{cause}");
    assert!(sale(&redirected).await.ok().text("failureDetail").contains(&target));
    sale(&elsewhere).await.error(404, "not_found");

    let pages = Value::from(seller.pages(&seller.path("/orders?limit=2")).await);
    pages.has(json!([[{"id": redirected["id"]}, {"id": withheld["id"]}], [{"id": paid["id"]}]]));
    seller.get(seller.path("/orders?orderState=completed")).await.ok().has(json!([{"id": paid["id"]}]));
    app.finish().await;
}

#[tokio::test]
async fn the_old_secret_signs_until_a_delayed_rotation_is_due_and_a_new_rotation_cancels_a_waiting_one() {
    let app = App::builder().in_process().start().await;
    let seller = app.seller_with(json!({"price": null})).await;
    let rotate = async |seconds: u32| {
        let delay = json!({"activateAfterSeconds": seconds});
        seller.post(seller.path("/signing-secret/rotate")).json(delay).await.ok().text("secret")
    };
    let signs_after = async |seconds, secret: &str| {
        app.clock().advance(Duration::from_secs(seconds));
        seller.mock.verify_with(secret);
        seller.buy(&seller).await.completed();
    };

    let second = rotate(60).await;
    signs_after(0, &seller.secret).await;
    signs_after(60, &second).await;
    let (_cancelled, fourth) = (rotate(30).await, rotate(90).await);
    signs_after(30, &second).await;
    signs_after(60, &fourth).await;
    let (_cancelled, sixth) = (rotate(30).await, rotate(0).await);
    signs_after(30, &sixth).await;
}

#[tokio::test]
async fn an_invocation_limit_is_exact_in_a_race_of_buyers_and_starts_anew_with_its_window() {
    const WINDOW: Duration = Duration::from_secs(120);
    let app = App::builder().in_process().start().await;
    let seller = app.seller_with(json!({"invocationLimit": {"calls": 3, "periodSeconds": WINDOW.as_secs()}})).await;
    let buyers = [app.buyer(20 * PRICE).await, app.buyer(20 * PRICE).await];
    for window in 1..=2 {
        let now = app.clock().now();
        app.clock().advance((now.window_start(WINDOW) + WINDOW).since(now) + Duration::from_secs(1));
        // An order that is refused for another reason does not count.
        seller.post("/v1/orders").json(json!({"listingId": seller.zid, "maxPriceMillicents": 1})).await.expect(409);

        let replies = at_once(20, |number| buyers[number % 2].buy(&seller)).await;
        let refused: Vec<_> = replies.iter().filter(|reply| reply.status != 201).collect();
        assert_eq!((refused.len(), seller.mock.calls().len()), (17, 3 * window));
        for reply in refused {
            let wait = reply.error(429, "invocation_limit_reached").header("retry-after").unwrap();
            assert!((1..=WINDOW.as_secs()).contains(&wait.parse().unwrap()), "{wait}");
        }
    }
    seller.amend(json!({"invocationLimit": null})).await.ok();
    buyers[0].buy(&seller).await.completed();
    assert_eq!(seller.balance().await, (7 * PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn upstream_headers_stay_until_they_are_replaced_or_cleared_or_the_origin_changes() {
    let app = App::start().await;
    let token = |value: &str| json!({"upstreamHeaders": {"X-Token": value}});
    let seller = app.seller_with(json!({"upstreamHeaders": {"X-Token": "first"}, "price": null})).await;
    let (home, away) = (&seller.mock, &Mock::start());
    let moved = |mock: &Mock| json!({"runContract": {"endpointPath": mock.url("/v2")}});

    for (changes, mock, sent) in [
        (json!({"title": "Rain"}), home, Some("first")),
        (moved(home), home, Some("first")),
        (json!({"upstreamHeaders": null}), home, None),
        (token("second"), home, Some("second")),
        (moved(away), away, None),
        (moved(home), home, None),
        (merged(moved(away), token("third")), away, Some("third")),
    ] {
        let names = seller.amend(changes.clone()).await.ok()["upstreamHeaderNames"].clone();
        assert_eq!(names == json!([]), sent.is_none(), "{changes}");
        seller.buy(&seller).await.completed();
        assert_eq!(mock.last_call().header("x-token"), sent, "{changes}");
    }
    assert!(away.probes().iter().all(|probe| probe.header("x-token") != Some("second")));
}
