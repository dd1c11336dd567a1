//! Blocked hosts, and what a sanction does to orders that are already queued.

use crate::support::*;

fn block(app: &App, host: &str) -> Call {
    app.admin.post("/v1/admin/blocked-hosts").json(json!({"host": host, "reason": "Phishing."}))
}

#[tokio::test]
async fn a_block_covers_subdomains_new_wallets_and_webhooks_and_no_similar_name() {
    let app = App::builder().in_process().start().await;
    let (seller, comeback, mock) = (app.wallet().await, app.wallet().await, Mock::start());
    for host in ["api.scam.test", "new.scam.test", "notscam.test"] {
        app.resolver().point(host, &["127.0.0.1"]);
    }
    let list = async |wallet: &Wallet, host| wallet.review(record(&mock.url_as(host, "/run"), json!({}))).await;
    let (bad, similar) = (list(&seller, "api.scam.test").await, list(&seller, "notscam.test").await);
    block(&app, " https://SCAM.test./login ").await.created().has(json!({"host": "scam.test"}));
    block(&app, "scam.test").await.ok();
    block(&app, "not a host").await.invalid().at("/host");
    assert!(seller.verdict(&bad).await.text("suspendedReason").contains("Phishing."));
    app.public(&bad, "").await.error(404, "not_found");
    app.public(&similar, "").await.ok();
    assert!(list(&comeback, "new.scam.test").await.text("reviewRejectionReason").contains("blocked"));
    let webhook = comeback.post("/v1/webhooks").json(json!({"url": mock.url_as("new.scam.test", "/hook")})).await;
    assert!(webhook.status.is_client_error() && webhook.text.contains("blocked"), "{webhook}");

    app.admin.request("DELETE", "/v1/admin/blocked-hosts/scam.test").await.expect(204);
    list(&comeback, "new.scam.test").await.has(json!({"providerState": "published"}));
    app.public(&bad, "").await.error(404, "not_found");
}

#[tokio::test]
async fn a_queued_order_fails_free_once_its_host_is_blocked_or_its_buyer_frozen() {
    for is_block in [true, false] {
        let app = App::builder().set("seller-concurrency", 1).start().await;
        let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
        let gate = seller.mock.hold();
        let (running, queued) = (buyer.order(&seller, 1).await.created(), buyer.order(&seller, 2).await.created());
        let sanction = if is_block {
            block(&app, "127.0.0.1")
        } else {
            app.admin.post(format!("/v1/admin/wallets/{}/freeze", buyer.id))
        };
        assert!(sanction.await.status.is_success());
        gate.open();
        let ended = buyer.outcome(&queued).await;
        ended.has(json!({"orderState": "failed", "payment": {"status": "released"}}));
        assert!(is_block || ended["errorCode"] == "cancelled", "{ended}");
        buyer.outcome(&running).await.has(json!({"orderState": "completed"}));
        assert_eq!(seller.mock.calls().len(), 1);
        app.finish().await;
    }
}
