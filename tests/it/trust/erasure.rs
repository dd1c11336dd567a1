//! Data that goes: one order, old orders, a whole wallet, and the limit on what a wallet keeps.

use zam_core::DAY;

use super::disputes::{dispute, resolve};
use crate::delivery::{path, pattern, with_blob_folder};
use crate::support::*;
use crate::webhooks::endpoint::Endpoint;

fn erase(buyer: &Wallet, order: &Value) -> Call {
    buyer.request("DELETE", path(order, "/content"))
}

async fn wait_for_erasure(app: &App, order: &Value) {
    let path = format!("/v1/admin/orders/{}", order.text("id"));
    wait_until("the erasure", async || app.admin.get(&path).await.ok()["bodiesErased"] == true).await;
}

#[tokio::test]
async fn an_erased_order_is_gone_for_both_sides_and_their_webhooks_and_still_replays() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let hooks = [Endpoint::of(&buyer).await, Endpoint::of(&seller).await];
    let place = |input: &str| buyer.order(&seller, input).wait().idempotent("once");
    let order = place(r#"{"patient":"confidential","age":1}"#).await.completed();
    seller.mock.answer(Answer::status(500).body("text/plain", "confidential"));
    let failed = buyer.buy(&seller).await.failed("upstream_error");
    for ended in [&order, &order, &failed] {
        erase(&buyer, ended).await.expect(204);
    }
    let erased = json!({"id": order["id"], "bodiesErased": true, "requestBody": null, "result": null, "payment": {"status": "paid"}});
    place(r#"{ "patient": "confidential", "age": 1 }"#).await.ok().has(erased);
    place(r#"{"patient":"another","age":1}"#).await.error(422, "idempotency_mismatch");
    buyer.get(path(&order, "/result")).await.error(410, "result_erased");
    dispute(&buyer, &order).await.error(409, "invalid_transition").mentions("erased");
    for hook in hooks {
        for delivery in hook.log().await {
            hook.after(1, &delivery).await;
            hook.retry(&delivery).await.ok();
            hook.after(2, &delivery).await;
            assert!(!hook.mock.last_call().text().contains("confidential"));
        }
    }
    for reply in [
        buyer.get("/v1/orders").await,
        seller.get(seller.path("/orders")).await,
        app.admin.get("/v1/admin/orders").await,
    ] {
        assert!(reply.ok().each("bodiesErased") == [true; 2] && !reply.text.contains("confidential"), "{reply}");
    }
    // SQLite's file keeps deleted bytes until their pages are used again.
    assert!(app.postgres().is_none() || !app.stored_text().contains("confidential"));
    assert_eq!(seller.mock.calls().len(), 2);
    app.finish().await;
}

#[tokio::test]
async fn retention_erases_what_has_ended_long_ago_with_its_blob_but_waits_for_a_dispute() {
    let (app, folder) = with_blob_folder(App::builder().set("retention-days", 3).in_process()).await;
    let seller = app.seller_with(json!({"runContract": {"maxResultBytes": 20 * MIB}})).await;
    let buyer = app.buyer(3 * PRICE).await;
    let disputed = buyer.order(&seller, 1).wait().await.completed();
    dispute(&buyer, &disputed).await.ok();
    erase(&buyer, &disputed).await.error(409, "invalid_transition");
    seller.mock.answer(Answer::ok("video/mp4", pattern(9 * MIB)));
    let large = buyer
        .post("/v1/orders")
        .json(json!({"listingId": seller.zid, "acceptLargeResult": true}))
        .wait()
        .await
        .completed();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    app.clock().advance(2 * DAY);
    seller.mock.answer(Answer::json("3"));
    let recent = buyer.buy(&seller).await.completed();

    app.clock().advance(DAY + DAY / 2);
    wait_for_erasure(&app, &large).await;
    wait_until("the blob to go", async || folder.path().read_dir().unwrap().count() == 0).await;
    buyer.poll(&disputed).await.ok().has(json!({"bodiesErased": false, "result": 1}));
    resolve(&app, &disputed, false).await.ok();
    app.clock().advance(DAY / 2);
    wait_for_erasure(&app, &disputed).await;
    buyer.poll(&disputed).await.ok().has(json!({"dispute": {"status": "rejected", "reason": "", "note": null}}));
    buyer.poll(&recent).await.ok().has(json!({"bodiesErased": false, "result": 3}));
    dispute(&buyer, &large).await.ok();
    app.finish().await;
}

#[tokio::test]
async fn a_wallet_past_its_storage_limit_orders_again_once_it_has_erased() {
    let app = App::builder().set("wallet-storage-bytes", 15_000).start().await;
    let (seller, buyer) = (app.seller_with(json!({"price": null})).await, app.wallet().await);
    let stored = async || buyer.get("/v1/wallets/me").await.ok()["storedBytes"].clone();
    let place = || buyer.order(&seller, json!("x".repeat(9998))).wait();
    let order = place().idempotent("first").await.completed();
    assert_eq!(stored().await, 20_000);
    place().await.error(429, "storage_limit_reached").mentions("/content");
    place().idempotent("first").await.ok();
    app.wallet().await.buy(&seller).await.completed();
    erase(&buyer, &order).await.expect(204);
    assert_eq!(stored().await, 0);
    place().await.completed();
    app.finish().await;
}

#[tokio::test]
async fn a_wallet_closes_once_nobody_has_a_claim_on_it_and_its_buyers_keep_their_results() {
    let app = App::builder().in_process().start().await;
    let (seller, other, buyer) = (app.seller().await, app.seller().await, app.buyer(PRICE).await);
    app.deposit(&seller, PRICE).await;
    let (sale, purchase) =
        (buyer.order(&seller, 1).wait().await.completed(), seller.order(&other, 2).wait().await.completed());
    seller.request("PATCH", "/v1/wallets/me").json(json!({"displayName": "Tides Ltd"})).await.ok();
    let close = |phrase: &str, forfeit| {
        seller.post("/v1/wallets/me/close").json(json!({"recoveryPhrase": phrase, "forfeit": forfeit}))
    };
    close(&buyer.phrase, true).await.error(401, "unauthorized");
    close(&seller.phrase, true).await.error(409, "invalid_transition").mentions("can still be disputed");
    app.clock().advance(8 * DAY);
    close(&seller.phrase, false).await.error(409, "invalid_transition").mentions("forfeit");
    close(&seller.phrase, true).await.ok().has(json!({"availableMillicents": 0, "displayName": null}));

    seller.get("/v1/wallets/me").await.error(401, "unauthorized");
    app.post("/v1/wallets/recover").json(json!({"recoveryPhrase": seller.phrase})).await.error(401, "unauthorized");
    other.buy(&seller).await.error(404, "not_found");
    let deposit = json!({"address": seller.address, "amountMillicents": 1, "reference": "late"});
    assert!(app.admin.post("/v1/admin/deposits").json(deposit).await.status.is_client_error());
    wait_for_erasure(&app, &purchase).await;
    let refund = other.post(other.path(&format!("/orders/{}/refund", purchase.text("id"))));
    refund.await.error(409, "invalid_transition").mentions("closed");
    buyer.poll(&sale).await.ok().has(json!({"result": 1}));
    app.finish().await.has(json!({"feesMillicents": PRICE}));
}
