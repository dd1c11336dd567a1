//! Keys that buy only from some listings, or see only their own orders.

use crate::delivery::path;
use crate::support::*;

#[tokio::test]
async fn a_key_buys_only_what_is_in_one_of_its_lists() {
    let app = App::start().await;
    let (named, of_seller, other) = (app.seller().await, app.seller().await, app.seller().await);
    let buyer = app.buyer(9 * PRICE).await;
    let zid = app.get(format!("/v1/marketplace/listings/{}", named.provider_id)).await.ok().text("zid");
    let key =
        buyer.new_key(json!({"allowedListings": [zid], "allowedSellers": [of_seller.address.to_uppercase()]})).await;
    key.made.has(json!({"allowedListings": [named.provider_id], "allowedSellers": [of_seller.address]}));
    key.buy(&named).idempotent("first").await.completed();
    key.buy(&of_seller).await.completed();
    key.buy(&other).await.error(403, "listing_not_allowed");

    // The node has the key in its cache, so only the commit can know of these changes.
    buyer.edit_key(&key, json!({"allowedListings": [], "allowedSellers": null})).await.ok();
    key.buy(&named).await.error(403, "listing_not_allowed");
    key.buy(&named).idempotent("first").await.ok();
    buyer.edit_key(&key, json!({"allowedListings": null})).await.ok();
    key.buy(&other).await.completed();
    assert_eq!(other.mock.calls().len(), 1);
    app.finish().await;
}

#[tokio::test]
async fn a_confined_key_has_no_way_around_its_limits() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for (limit, scopes) in [
        (json!({"allowedSellers": []}), ["api_key:create", "api_key:update", "wallet:payout"]),
        (json!({"ownOrdersOnly": true}), ["api_key:create", "api_key:delete", "webhook:read"]),
    ] {
        for scope in scopes {
            wallet.ask_for_key(merged(limit.clone(), json!({"scopes": [scope]}))).await.invalid().mentions(scope);
        }
    }
    wallet.ask_for_key(json!({"allowedListings": [UNKNOWN_ID]})).await.invalid().at("/allowedListings/0");
    wallet.ask_for_key(json!({"allowedSellers": vec![&wallet.address; 101]})).await.invalid().mentions("100");
    wallet.ask_for_key(json!({"allowed_listings": []})).await.invalid().mentions("allowedListings");
}

#[tokio::test]
async fn with_own_orders_only_no_route_shows_anothers_order() {
    let app = App::start().await;
    let owner = app.seller().await;
    app.deposit(&owner, 9 * PRICE).await;
    let scopes = ["order:create", "order:read", "wallet:read", "wallet:write", "provider:read"];
    let key = owner.new_key(json!({"ownOrdersOnly": true, "scopes": scopes})).await;
    let (own, foreign) = (key.buy(&owner).await.completed(), owner.buy(&owner).idempotent("taken").await.completed());
    for (method, rest, if_own) in [
        ("GET", "", 200),
        ("GET", "/events", 200),
        ("GET", "/result", 200),
        ("POST", "/cancel", 409),
        ("POST", "/dispute", 200),
        ("DELETE", "/content", 409),
    ] {
        let call = |order| key.request(method, path(order, rest)).json(json!({"reason": "Wrong."}));
        call(&foreign).await.error(404, "not_found");
        assert_eq!(call(&own).await.status, if_own, "{rest}");
    }
    assert_eq!(key.orders().await.each("id"), [own["id"].clone()]);
    assert_eq!(key.get(format!("/v1/orders?apiKeyId={}", foreign.text("apiKeyId"))).await.ok(), json!([]));
    let sale = owner.path(&format!("/orders/{}", foreign.text("id")));
    for barred in ["/v1/wallets/me/ledger", "/v1/wallets/me/statement", &owner.path("/orders"), &sale] {
        key.get(barred).await.error(403, "missing_scope").mentions("ownOrdersOnly");
    }
    key.post(format!("{sale}/refund")).await.error(403, "missing_scope");
    key.buy(&owner).idempotent("taken").await.error(403, "missing_scope").mentions("Idempotency-Key is taken");
    key.get("/v1/wallets/me").await.ok();
    app.finish().await;
}
