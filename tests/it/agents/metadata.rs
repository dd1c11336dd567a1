//! A buyer's own notes on an order.

use crate::delivery::path;
use crate::support::*;
use crate::webhooks::endpoint::Endpoint;

fn buy(buyer: &Wallet, seller: &Seller, metadata: Value) -> Call {
    buyer.post("/v1/orders").json(json!({"listingId": seller.provider_id, "metadata": metadata})).wait()
}

#[tokio::test]
async fn a_buyer_finds_orders_by_metadata_and_time_and_the_seller_never_sees_it() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(9 * PRICE).await);
    let hook = Endpoint::of(&seller).await;
    let mut orders = Vec::new();
    for metadata in [
        json!({"job": "private-7", "a.\"b": "é &"}),
        json!({"job": "private-7"}),
        json!({"job": "Private-7"}),
        Value::Null,
    ] {
        let order = buy(&buyer, &seller, metadata.clone()).await.completed();
        assert_eq!(order["metadata"], metadata);
        orders.push(order);
    }
    let third = orders[2].text("createdAt");
    for (query, found) in [
        ("metadata[job]=private-7".to_owned(), &[1, 0][..]),
        ("metadata%5Bjob%5D=private-7&metadata[a.%22b]=%C3%A9+%26".to_owned(), &[0]),
        ("metadata[other]=private-7".to_owned(), &[]),
        ("metadata[job]=private-7&orderState=running".to_owned(), &[]),
        (format!("from={third}"), &[3, 2]),
        (format!("to={third}"), &[1, 0]),
    ] {
        let ids: Vec<_> = found.iter().map(|index: &usize| orders[*index]["id"].clone()).collect();
        let reply = buyer.get(format!("/v1/orders?{query}")).await;
        assert_eq!((reply.ok().each("id"), reply.header("x-zam-ignored")), (ids, None), "{query}");
    }
    let sales = seller.get(seller.path("/orders")).await.text;
    assert!(
        !format!("{sales} {:?} {}", hook.data_of("sale.completed").await, seller.mock.calls()[0].text())
            .contains("private")
    );

    for order in &orders {
        buyer.request("DELETE", path(order, "/content")).await.expect(204);
    }
    buyer.poll(&orders[0]).await.ok().has(json!({"metadata": null}));
    buyer.get("/v1/wallets/me").await.ok().has(json!({"storedBytes": 0}));
    app.finish().await;
}

#[tokio::test]
async fn a_metadata_of_another_shape_is_ignored_and_listed() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(9 * PRICE).await);
    let many: Value = (0..17).map(|number| (number.to_string(), "")).collect();
    for other in [json!("text"), json!({"n": 1}), json!({"a": "x".repeat(501)}), json!({"a": "\0"}), many] {
        let reply = buy(&buyer, &seller, other).await;
        reply.completed().has(json!({"metadata": null}));
        assert_eq!(reply.header("x-zam-ignored"), Some("metadata"));
    }
    buyer
        .post("/v1/orders")
        .json(json!({"listingId": seller.provider_id, "metaData": {}}))
        .await
        .invalid()
        .mentions("metadata");
    app.finish().await;
}
