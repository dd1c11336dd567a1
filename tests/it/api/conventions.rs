//! What holds for every route: errors, authentication, lenient bodies, near misses, lists and limits.

use crate::support::*;

#[tokio::test]
async fn the_frameworks_own_errors_have_the_common_shape() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    app.get("/healthz").await.ok();
    app.get("/readyz").await.ok();

    app.get("/v1/nothing").await.error(404, "not_found");
    app.get("/.well-known/oauth-authorization-server").await.error(404, "not_found");
    for (method, path) in [("PUT", "/v1/orders"), ("DELETE", "/v1/wallets/challenge"), ("POST", "/healthz")] {
        wallet.request(method, path).await.error(405, "method_not_allowed");
    }
    for body in [&b""[..], b"{", b"[]", b"7", b"null", b"{} x", b"{\"title\":\"\xff\"}"] {
        for path in ["/v1/wallets", "/v1/providers", "/v1/orders"] {
            wallet.post(path).body(body).await.invalid();
        }
    }
    wallet.post("/v1/orders").body(vec![b' '; MIB + 1]).await.error(413, "payload_too_large");
    wallet.post("/v1/providers").body(nested_arrays(100_000)).await.invalid();

    let (first, second) = (app.get("/healthz").await, app.get("/healthz").await);
    assert_ne!(first.header("x-request-id"), second.header("x-request-id"));
}

#[tokio::test]
async fn a_key_works_in_either_header_and_nothing_else_does() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for caller in [app.with_key(&wallet.key), app.with_bearer(&wallet.key)] {
        caller.get("/v1/wallets/me").await.ok().has(json!({"id": wallet.id}));
    }
    let unknown = format!("zam_{}", "0".repeat(40));
    for key in ["", "zam_", &wallet.key[..43], &unknown, ADMIN_TOKEN] {
        app.with_key(key).get("/v1/wallets/me").await.error(401, "unauthorized");
        app.with_bearer(key).get("/v1/wallets/me").await.error(401, "unauthorized");
    }
    app.get("/v1/wallets/me").await.error(401, "unauthorized").mentions("x-zam-api-key");
}

#[tokio::test]
async fn bodies_are_read_as_people_send_them() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let body = record(&mock.url("/run"), json!({"runContract": {"method": "pOsT"}})).to_string();

    for content_type in ["application/x-www-form-urlencoded", "text/plain", "application/json; charset=UTF-8"] {
        wallet.post("/v1/providers").header("content-type", content_type).body(body.clone()).await.created();
    }
    let provider = wallet.post("/v1/providers").body(format!("\u{feff} {body}\n")).await.created();
    provider.has(json!({"runContract": {"method": "POST"}}));

    let shouted = format!("/v1/providers/{}", provider.text("id").to_uppercase());
    wallet.get(&shouted).header("content-type", "application/json").await.ok().has(json!({"id": provider["id"]}));
}

#[tokio::test]
async fn a_near_miss_is_refused_with_the_right_name() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"price": null})).await;
    let endpoint = seller.mock.url("/run");

    for (wrong, right) in [("request_body", "requestBody"), ("maxPrice", "maxPriceMillicents")] {
        let order = json!({"listingId": seller.listing_id, wrong: 1});
        seller.post("/v1/orders").json(order).await.invalid().mentions(right).at(&format!("/{wrong}"));
    }
    seller.post("/v1/orders").json(json!({"listing_id": seller.listing_id})).await.invalid().mentions("listingId");
    let misspelt = record(&endpoint, json!({"runContract": {"inputschema": {}}}));
    seller.submit(misspelt).await.invalid().mentions("inputSchema").at("/runContract/inputschema");
    seller.submit(record(&endpoint, json!({"descripton": "x"}))).await.invalid().mentions("description");
    seller.get("/v1/orders?order_state=failed").await.invalid().mentions("orderState");
    seller.get("/v1/providers?Limit=1").await.invalid().mentions("limit");
    assert!(seller.mock.calls().is_empty());
}

#[tokio::test]
async fn other_unknown_names_are_ignored_and_listed() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());

    let reply = wallet.submit(record(&mock.url("/run"), json!({"colour": 1, "runContract": {"flavour": 2}}))).await;
    reply.created();
    let ignored = reply.header("x-zam-ignored").unwrap();
    assert!(ignored.contains("colour") && ignored.contains("flavour"), "{ignored}");

    let listed = wallet.get("/v1/providers?utm_source=mail").await;
    listed.ok();
    assert!(listed.header("x-zam-ignored").unwrap().contains("utm_source"));
    assert_eq!(wallet.get("/v1/providers?limit=5").await.header("x-zam-ignored"), None);

    let unfit_for_a_header = json!({"a\r\nb: é\0": 1, "x".repeat(100_000): 1});
    wallet.submit(record(&mock.url("/run"), unfit_for_a_header)).await.created();
}

#[tokio::test]
async fn a_list_is_a_bare_array_in_pages_with_the_newest_first() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"price": null})).await;
    let mut ids = Vec::new();
    for _ in 0..52 {
        ids.insert(0, seller.buy(&seller).await.completed()["id"].clone());
    }

    for (query, size) in [("", 50), ("?limit=26", 26), ("?limit=20&orderState=completed", 20), ("?limit=200", 200)] {
        let pages = seller.pages(&format!("/v1/orders{query}")).await;
        assert_eq!(pages.iter().map(|page| page.each("id")).collect::<Vec<_>>(), ids.chunks(size).collect::<Vec<_>>());
    }

    let second_page = seller.get("/v1/orders").await.next_page().unwrap();
    seller.buy(&seller).await.completed();
    assert_eq!(seller.get(second_page).await.ok().each("id"), ids[50..]);
}

#[tokio::test]
async fn bad_paging_is_refused_on_every_list() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for list in ["/v1/orders", "/v1/providers", "/v1/wallets/me/ledger", "/v1/marketplace/listings"] {
        assert_eq!(wallet.get(list).await.ok(), json!([]));
        for limit in ["0", "201", "-1", "ten", "1.5", "99999999999999999999"] {
            wallet.get(format!("{list}?limit={limit}")).await.invalid().mentions("limit");
        }
        for cursor in ["nonsense", "%00", "%ff"] {
            wallet.get(format!("{list}?cursor={cursor}")).await.invalid().mentions("cursor");
        }
    }
}

#[tokio::test]
async fn an_unknown_or_malformed_id_is_not_found() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for collection in ["/v1/orders", "/v1/providers", "/v1/marketplace/listings"] {
        for id in [UNKNOWN_ID, "ZL-0123456789AB", "nonsense", "%00", "%ff", "%27"] {
            wallet.get(format!("{collection}/{id}")).await.error(404, "not_found");
        }
    }
}
