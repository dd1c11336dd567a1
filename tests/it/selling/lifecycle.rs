//! A provider's lifecycle: state transitions, resubmission, edits, and what they mean for orders under way.

use crate::support::*;

fn state(name: &str) -> Value {
    json!({"providerState": name})
}

fn endpoint(mock: &Mock) -> Value {
    json!({"runContract": {"endpointPath": mock.url("/run")}})
}

/// Answers probes with this status, once the gate is open.
fn slow_to_probe(status: u16) -> (Mock, Gate) {
    let (mock, gate) = (Mock::start(), Gate::default());
    let held = Answer::status(status).after(&gate);
    mock.on_probe(move |_| held.clone());
    (mock, gate)
}

async fn probed(mock: &Mock) {
    wait_until("the probe", async || !mock.probes().is_empty()).await;
}

#[tokio::test]
async fn every_state_move_is_made_or_refused_and_only_published_is_found_or_ordered() {
    let app = App::start().await;
    let (wallet, mock, (unjudged, _never_opened)) = (app.wallet().await, Mock::start(), slow_to_probe(404));
    for (from, allowed) in [
        ("pending_review", &["pending_review", "archived"][..]),
        ("published", &["published", "paused", "archived"]),
        ("paused", &["published", "paused", "archived"]),
        ("archived", &["archived"]),
    ] {
        for to in ["pending_review", "published", "paused", "archived"] {
            let title = format!("{from}{to}").replace('_', "");
            let free = json!({"title": title, "price": null});
            let provider = if from == "pending_review" {
                wallet.submit(record(&unjudged.url("/run"), free)).await.created()
            } else {
                let published = wallet.review(record(&mock.url("/run"), free)).await;
                wallet.revise("providers", &published, state(from)).await.ok()
            };

            let reply = wallet.revise("providers", &provider, state(to)).await;
            let now = if allowed.contains(&to) { to } else { from };
            if now == to {
                reply.ok().has(state(to));
            } else {
                reply.error(409, "invalid_transition");
            }
            wallet.get(format!("/v1/providers/{}", provider.text("id"))).await.ok().has(state(now));
            let statuses = [app.public(&provider, "").await.status, wallet.buy_listed(&provider).await.status];
            let found = app.titles(&format!("query={title}")).await == json!([title]);
            let expected = if now == "published" { ([200, 201], true) } else { ([404, 404], false) };
            assert_eq!((statuses.map(u16::from), found), expected, "{from} to {to}");
        }
    }
}

#[tokio::test]
async fn delete_archives_for_good_and_past_orders_stay_readable() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"price": null})).await;
    let order = seller.buy(&seller).idempotent("k").await.completed();

    for _ in 0..2 {
        seller.request("DELETE", seller.path("")).await.expect(204);
    }
    seller.amend(json!({"title": "Back"})).await.error(409, "invalid_transition");
    seller.post(seller.path("/test")).await.error(409, "invalid_transition");
    seller.provider().await.has(json!({"providerState": "archived", "title": "Weather"}));
    seller.buy(&seller).await.error(404, "not_found");
    assert_eq!(seller.poll(&order).await.ok(), order);
    assert_eq!(seller.buy(&seller).idempotent("k").await.ok(), order);
    seller.get(seller.path("/orders")).await.ok().has(json!([{"id": order["id"]}]));
}

#[tokio::test]
async fn any_patch_submits_a_rejected_provider_again() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let rejected = wallet.review(record(&mock.url("/run"), json!({"title": "!!!"}))).await;
    rejected.rejected_by("content");

    mock.on_probe(|_| Answer::status(502));
    let again = wallet.revise("providers", &rejected, json!({"title": "Weather"})).await.ok();
    again.has(json!({"providerState": "pending_review", "reviewRejectionReason": null}));
    wallet.verdict(&again).await.rejected_by("reachability");

    mock.on_probe(|_| Answer::status(404));
    wallet.revise("providers", &rejected, json!({})).await.ok();
    wallet.verdict(&again).await.has(json!({"providerState": "published", "reviewRejectionReason": null}));
}

#[tokio::test]
async fn a_verdict_holds_only_for_the_version_that_was_checked() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let ((sound, first_gate), (broken, second_gate)) = (slow_to_probe(404), slow_to_probe(502));
    let provider = wallet.submit(record(&sound.url("/run"), json!({}))).await.created();
    probed(&sound).await;
    wallet.revise("providers", &provider, endpoint(&broken)).await.ok();
    probed(&broken).await;

    first_gate.open();
    // Reviewing another record leaves enough time for the outdated review's result to arrive.
    wallet.review(record(&sound.url("/run"), json!({"title": "Other"}))).await;
    second_gate.open();
    wallet.verdict(&provider).await.has(endpoint(&broken)).rejected_by("reachability");
    assert_eq!(app.titles("").await, json!(["Other"]));
}

#[tokio::test]
async fn an_edit_that_fails_its_checks_leaves_the_live_version_untouched() {
    let app = App::start().await;
    let (seller, gateway) = (app.seller_with(json!({"price": null})).await, Mock::start());
    gateway.on_probe(|_| Answer::status(502));
    let refused_address = Mock::start_at(([127, 0, 0, 2], 0).into());
    for live in ["paused", "published"] {
        let before = seller.amend(state(live)).await.ok();
        for fault in [
            endpoint(&gateway),
            endpoint(&refused_address),
            json!({"runContract": {"healthEndpoint": refused_address.url("/health")}}),
            json!({"description": format!("Call it with {}", seller.key)}),
        ] {
            seller.amend(merged(fault, json!({"title": "Changed"}))).await.error(422, "review_failed");
            assert_eq!(seller.provider().await, before);
        }
    }
    seller.buy(&seller).await.completed();
    assert_eq!((seller.mock.calls().len(), refused_address.connections()), (1, 0));
}

#[tokio::test]
async fn an_edit_goes_live_after_its_check_and_undoes_no_change_made_meanwhile() {
    let app = App::start().await;
    let (seller, (next, gate)) = (app.seller_with(json!({"price": null})).await, slow_to_probe(404));
    let meanwhile = async {
        probed(&next).await;
        seller.buy(&seller).await.completed();
        seller.amend(json!({"title": "Renamed", "providerState": "paused"})).await.ok();
        let rotated = seller.post(seller.path("/signing-secret/rotate")).await.ok();
        next.verify_with(&rotated.text("secret"));
        gate.open();
    };
    let (reply, ()) = tokio::join!(seller.amend(endpoint(&next)).into_future(), meanwhile);
    reply.ok().has(endpoint(&next)).has(json!({"title": "Renamed", "providerState": "paused", "zid": seller.zid}));

    seller.amend(state("published")).await.ok();
    seller.buy(&seller).await.completed();
    assert_eq!((seller.mock.calls().len(), next.calls().len()), (1, 1));
}

#[tokio::test]
async fn in_a_patch_an_absent_field_stays_null_clears_and_the_contract_merges() {
    let app = App::start().await;
    let contract = json!({"inputSchema": {"required": ["old"]}, "outputSchema": {"type": "object"}});
    let mut seller = app.seller_with(json!({"description": "Kept", "category": "data", "runContract": contract})).await;

    let contract = json!({"inputSchema": {"maxProperties": 0}, "outputSchema": null});
    let edited = seller.amend(json!({"category": null, "price": null, "runContract": contract})).await.ok();
    edited.has(json!({"description": "Kept", "category": null, "priceMillicents": 0})).has(endpoint(&seller.mock));
    assert_eq!(edited["runContract"].has(contract.clone())["inputSchema"], contract["inputSchema"]);
    seller.order(&seller, json!({"old": 1})).await.error(400, "invalid_input");
    seller.buy(&seller).await.completed();

    for field in ["title", "runContract"] {
        seller.amend(json!({field: null})).await.invalid().at(&format!("/{field}"));
    }
    seller.amend(json!({"runContract": {"endpointPath": null}})).await.invalid().at("/runContract/endpointPath");
    // An edit passes only the checks that it touches.
    seller.mock.stop().await;
    seller.amend(json!({"description": "Down for now"})).await.ok();
}

#[tokio::test]
async fn an_accepted_order_keeps_its_price_and_a_ceiling_stops_a_risen_one() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(5 * PRICE).await);
    let gate = seller.mock.hold();
    let accepted = [buyer.order(&seller, 1).await.created(), buyer.order(&seller, 2).await.created()];

    seller.amend(json!({"price": {"amountMillicents": 3 * PRICE}})).await.ok();
    let capped = json!({"listingId": seller.zid, "maxPriceMillicents": PRICE});
    buyer.post("/v1/orders").json(capped).await.error(409, "price_exceeds_maximum");
    gate.open();
    for order in &accepted {
        buyer.outcome(order).await.has(json!({"payment": {"status": "paid", "amountMillicents": PRICE}}));
    }
    seller.mock.last_call().verify(&seller.secret).unwrap().has(json!({"payment": {"amountMillicents": PRICE}}));
    buyer.buy(&seller).await.completed().has(json!({"payment": {"amountMillicents": 3 * PRICE}}));
    assert_eq!((buyer.balance().await, seller.balance().await), ((0, 0), (5 * PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn a_withdrawal_lets_a_running_order_finish_and_fails_a_waiting_one_free() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let (wallet, buyer) = (app.wallet().await, app.buyer(3 * PRICE).await);
    for withdrawn in ["paused", "archived"] {
        let seller = wallet.sell(Mock::start(), json!({})).await;
        let gate = seller.mock.hold();
        let (running, waiting) = (buyer.order(&seller, 1).await.created(), buyer.order(&seller, 2).await.created());

        seller.amend(state(withdrawn)).await.ok();
        gate.open();
        buyer.outcome(&running).await.has(json!({"result": 1, "payment": {"status": "paid"}}));
        let released = json!({"errorCode": "listing_unavailable", "payment": {"status": "released"}});
        buyer.outcome(&waiting).await.has(released);
        assert_eq!(seller.mock.calls().len(), 1);
    }
    app.finish().await;
}
