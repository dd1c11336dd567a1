//! Frozen wallets and suspended providers.

use super::*;

fn on_wallet(app: &App, name: &str, action: &str) -> Call {
    app.admin.post(format!("/v1/admin/wallets/{name}/{action}"))
}

fn on_provider(app: &App, seller: &Seller, action: &str, reason: Option<&str>) -> Call {
    app.admin.post(format!("/v1/admin/providers/{}/{action}", seller.zid)).json(json!({"reason": reason}))
}

#[tokio::test]
async fn a_frozen_wallet_reads_and_revokes_but_does_not_buy() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let agent = buyer.new_key(json!({})).await;
    let order = agent.buy(&seller).await.completed();

    on_wallet(&app, &buyer.address, "freeze").json(json!({"reason": "Chargeback"})).await.ok();
    agent.buy(&seller).await.error(403, "wallet_frozen");
    buyer.get("/v1/wallets/me").await.ok().has(json!({"frozen": true, "availableMillicents": PRICE}));
    buyer.poll(&order).await.ok();
    buyer.revoke(&agent).await.expect(204);
    let buyer = buyer.recover().await;
    buyer.buy(&seller).await.error(403, "wallet_frozen");
    assert_eq!(seller.mock.calls().len(), 1);

    on_wallet(&app, &buyer.id, "unfreeze").await.ok().has(json!({"frozen": false}));
    buyer.buy(&seller).await.completed();
    on_wallet(&app, UNKNOWN_ID, "freeze").await.error(404, "not_found");
    assert_eq!(actions(&app).await, json!([["freeze", buyer.id, "Chargeback"], ["unfreeze", buyer.id, null]]));
    app.finish().await;
}

#[tokio::test]
async fn a_frozen_seller_leaves_the_market_and_comes_back_with_only_what_is_still_published() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let later_paused = seller.publish(&seller.mock, json!({"title": "Paused"})).await;
    buyer.buy(&seller).await.completed();

    on_wallet(&app, &seller.id, "freeze").await.ok();
    assert_eq!(app.titles("").await, json!([]));
    app.public(&later_paused, "").await.error(404, "not_found");
    buyer.buy(&seller).await.error(404, "not_found");
    seller.submit(record(&seller.mock.url("/run"), json!({}))).await.error(403, "wallet_frozen");
    seller.amend(json!({"title": "Rain"})).await.error(403, "wallet_frozen");
    seller.post(seller.path("/test")).await.error(403, "wallet_frozen");
    seller.revise("listings", &later_paused, json!({"listingState": "paused"})).await.ok();

    on_wallet(&app, &seller.id, "unfreeze").await.ok();
    assert_eq!(app.titles("").await, json!(["Weather"]));
    buyer.buy(&seller).await.completed();
    app.finish().await;
}

#[tokio::test]
async fn only_the_operator_lifts_a_suspension_and_the_seller_sees_its_reason() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    buyer.buy(&seller).await.completed();
    for unusable in [None, Some(" "), Some("a\u{0}b"), Some(&*"x".repeat(256))] {
        on_provider(&app, &seller, "suspend", unusable).await.invalid().at("/reason");
    }

    on_provider(&app, &seller, "suspend", Some("Misleading")).await.ok();
    seller.provider().await.has(json!({"providerState": "paused", "suspendedReason": "Misleading"}));
    seller.amend(json!({"providerState": "published"})).await.error(409, "invalid_transition").mentions("Misleading");
    seller.amend(json!({"title": "Rain", "suspendedReason": null})).await.ok();
    for action in ["freeze", "unfreeze"] {
        on_wallet(&app, &seller.id, action).await.ok();
    }
    assert_eq!(app.titles("").await, json!([]));
    buyer.buy(&seller).await.error(404, "not_found");

    let reinstated = on_provider(&app, &seller, "reinstate", Some("Mended")).await.ok();
    reinstated.has(json!({"providerState": "published", "suspendedReason": null}));
    assert_eq!(app.titles("").await, json!(["Rain"]));
    buyer.buy(&seller).await.completed();
    let (recorded, id) = (actions(&app).await, &seller.provider_id);
    assert_eq!(json!([recorded[0], recorded[3]]), json!([["suspend", id, "Misleading"], ["reinstate", id, "Mended"]]));
    app.finish().await;
}

#[tokio::test]
async fn a_reinstated_provider_stays_paused_if_its_seller_had_paused_it() {
    let app = App::start().await;
    let seller = app.seller().await;
    seller.amend(json!({"providerState": "paused"})).await.ok();
    on_provider(&app, &seller, "suspend", Some("Misleading")).await.ok();
    on_provider(&app, &seller, "reinstate", None).await.ok().has(json!({"providerState": "paused"}));
    assert_eq!(app.titles("").await, json!([]));
}

#[tokio::test]
async fn a_pause_during_a_suspension_outlasts_it_but_an_edit_of_the_fetched_record_is_no_pause() {
    let app = App::start().await;
    let seller = app.seller().await;
    for (pauses, state) in [(false, "published"), (true, "paused")] {
        on_provider(&app, &seller, "suspend", Some("Misleading")).await.ok();
        seller.amend(if pauses { json!({"providerState": "paused"}) } else { seller.provider().await }).await.ok();
        on_provider(&app, &seller, "reinstate", None).await.ok().has(json!({"providerState": state}));
    }
}

#[tokio::test]
async fn a_sanction_lets_a_running_order_end_and_fails_a_queued_one() {
    let app = App::builder().set("seller-concurrency", 1).start().await;
    let buyer = app.buyer(4 * PRICE).await;
    let (frozen, suspended) = (app.seller().await, app.seller().await);
    for (seller, sanction) in [
        (&frozen, on_wallet(&app, &frozen.id, "freeze")),
        (&suspended, on_provider(&app, &suspended, "suspend", Some("Misleading"))),
    ] {
        let gate = seller.mock.hold();
        let (running, queued) = (buyer.order(seller, 1).await.created(), buyer.order(seller, 2).await.created());
        sanction.await.ok();
        gate.open();
        buyer.outcome(&running).await.has(json!({"orderState": "completed"}));
        buyer.outcome(&queued).await.has(json!({"errorCode": "listing_unavailable"}));
        assert_eq!(seller.mock.calls().len(), 1);
    }
    app.finish().await;
}
