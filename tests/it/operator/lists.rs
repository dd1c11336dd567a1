//! The operator sees everyone's wallets, providers and orders.

use super::*;

/// One field of every item, fetched in pages of two.
async fn listed(app: &App, what: &str, filter: &str, field: &str) -> Value {
    let pages = app.admin.pages(&format!("/v1/admin/{what}?limit=2&{filter}")).await;
    pages.iter().flat_map(|page| page.each(field)).collect()
}

#[tokio::test]
async fn wallets_and_their_deposits_are_listed_newest_first_and_found_by_id_or_address() {
    let app = App::start().await;
    let [first, second, third] = [app.buyer(1).await, app.buyer(2).await, app.buyer(3).await];
    assert_eq!(listed(&app, "wallets", "", "id").await, json!([third.id, second.id, first.id]));
    assert_eq!(listed(&app, "actions", "", "subject").await, json!([third.address, second.address, first.address]));

    let own_view = second.get("/v1/wallets/me").await.ok();
    for name in [&second.id, &second.address, &second.address.to_uppercase()] {
        assert_eq!(app.admin.get(format!("/v1/admin/wallets/{name}")).await.ok(), own_view);
    }
    for unknown in [UNKNOWN_ID, "zw_0", "fees", "%00"] {
        app.admin.get(format!("/v1/admin/wallets/{unknown}")).await.error(404, "not_found");
    }
    app.finish().await;
}

#[tokio::test]
async fn providers_are_listed_in_every_state_and_without_their_secrets() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"upstreamHeaders": {"X-Token": "hush-hush"}})).await;
    let other = app.seller().await;
    let draft = other.post("/v1/listings").json(json!({"title": "Draft"})).await.created();
    other.request("DELETE", other.path("")).await.expect(204);

    assert_eq!(listed(&app, "providers", "", "id").await, json!([draft["id"], other.provider_id, seller.provider_id]));
    let of_seller = format!("walletId={}", seller.id);
    assert_eq!(listed(&app, "providers", &of_seller, "id").await, json!([seller.provider_id]));
    for name in [&seller.provider_id, &seller.zid] {
        let reply = app.admin.get(format!("/v1/admin/providers/{name}")).await;
        assert_eq!(reply.ok(), seller.provider().await);
        assert!(!reply.text.contains("hush-hush") && !reply.text.contains(&seller.secret), "{reply}");
    }
    app.admin.get(format!("/v1/admin/providers/{UNKNOWN_ID}")).await.error(404, "not_found");
}

#[tokio::test]
async fn orders_are_filtered_by_state_listing_and_buyer_and_read_as_their_seller_reads_them() {
    let app = App::start().await;
    let (sound, broken) = (app.seller().await, app.seller().await);
    let (first, second) = (app.buyer(2 * PRICE).await, app.buyer(PRICE).await);
    broken.mock.answer(Answer::status(500));
    let failed = first.buy(&broken).await.failed("upstream_error").text("id");
    let paid = first.buy(&sound).await.completed().text("id");
    let latest = second.buy(&sound).await.completed().text("id");

    for (filter, ids) in [
        (String::new(), json!([latest, paid, failed])),
        ("orderState=failed".to_owned(), json!([failed])),
        (format!("listingId={}", sound.zid), json!([latest, paid])),
        (format!("userId={}", first.id), json!([paid, failed])),
        (format!("userId={}&listingId={}", second.id, broken.listing_id), json!([])),
    ] {
        assert_eq!(listed(&app, "orders", &filter, "id").await, ids, "{filter}");
    }
    let sellers_view = broken.get(broken.path(&format!("/orders/{failed}"))).await.ok();
    assert_eq!(app.admin.get(format!("/v1/admin/orders/{failed}")).await.ok(), sellers_view);
    app.admin.get("/v1/admin/orders?orderState=lost").await.invalid();
    app.finish().await;
}
