//! The buyer's input: how it is checked, and how it reaches the seller with each method.

use crate::support::*;

async fn free_seller(app: &App, contract: Value) -> Seller {
    app.seller_with(json!({"price": null, "runContract": contract})).await
}

#[tokio::test]
async fn input_that_breaks_the_schema_is_refused_with_each_path_and_never_sent() {
    let app = App::start().await;
    let schema = json!({"type": "object", "required": ["city"], "properties": {
        "city": {"type": "string"},
        "days": {"type": "array", "items": {"minimum": 1}},
        "a/b": {"format": "email"},
        "unit": {"default": "celsius", "format": "made-up"},
    }});
    let seller = app.seller_with(json!({"runContract": {"inputSchema": schema}})).await;
    let buyer = app.buyer(2 * PRICE).await;

    let reply = buyer.order(&seller, json!({"city": 7, "days": [1, 0], "a/b": "nobody"})).await;
    reply.error(400, "invalid_input").at("/city").at("/days/1").at("/a~1b");
    buyer.order(&seller, "null").await.error(400, "invalid_input").mentions("city");
    let disguised = json!({"$serde_json::private::RawValue": r#"{"city":"Oslo"}"#});
    buyer.order(&seller, disguised).await.expect(400);
    assert_eq!((buyer.orders().await, buyer.balance().await), (json!([]), (2 * PRICE, 0)));
    assert!(seller.mock.calls().is_empty());

    for input in [r#"{"city":"Oslo"}"#, r#"{"city":"Oslo","unit":"any"}"#] {
        buyer.order(&seller, input).wait().await.completed();
        assert_eq!(seller.mock.last_call().text(), input);
    }
    app.finish().await;
}

#[tokio::test]
async fn a_schema_follows_its_own_draft() {
    let app = App::start().await;
    let schema = json!({"$schema": "http://json-schema.org/draft-04/schema#", "minimum": 1, "exclusiveMinimum": true});
    let seller = free_seller(&app, json!({"inputSchema": schema})).await;
    seller.order(&seller, 1).await.error(400, "invalid_input");
    seller.order(&seller, 2).wait().await.completed();
}

#[tokio::test]
async fn repeated_keys_and_excess_depth_or_size_are_refused_even_without_a_schema() {
    let app = App::start().await;
    let seller = free_seller(&app, json!({})).await;
    seller.order(&seller, r#"{"a":1,"a":2}"#).await.error(400, "invalid_input").at("/a");
    seller.order(&seller, r#"[{"a":1,"\u0061":2}]"#).await.error(400, "invalid_input").at("/0");
    for depth in [101, 100_000] {
        seller.order(&seller, nested_arrays(depth)).await.expect(400);
    }
    seller.order(&seller, json!("x".repeat(MIB))).await.error(413, "payload_too_large");
    assert!(seller.mock.calls().is_empty());

    for input in [nested_arrays(99), json!("x".repeat(MIB - 100)).to_string()] {
        seller.order(&seller, &input).wait().await.completed();
        assert_eq!(seller.mock.last_call().text(), input);
    }
}

#[tokio::test]
async fn json_passes_byte_for_byte_both_ways() {
    let app = App::start().await;
    let schemas = json!({"inputSchema": {"type": "object"}, "outputSchema": {"type": "object"}});
    for seller in [free_seller(&app, json!({})).await, free_seller(&app, schemas).await] {
        for input in [r#"{"z":123456789012345678901234567890,"a":[],"p":1.10}"#, r#"{ "nul" : "\u0000", "e": -0E+0 }"#]
        {
            let posted = seller.order(&seller, input).wait().await;
            assert_eq!(seller.mock.last_call().text(), input);
            for reply in [seller.poll(&posted.completed()).await, seller.get("/v1/orders?limit=1").await, posted] {
                for field in ["requestBody", "result"] {
                    assert!(reply.text.contains(&format!(r#""{field}":{input}"#)), "{reply}");
                }
            }
        }
    }
}

#[tokio::test]
async fn json_that_rust_cannot_hold_is_passed_through_or_refused() {
    let app = App::start().await;
    let buyer = app.buyer(10 * PRICE).await;
    for contract in [json!({}), json!({"inputSchema": {"type": "object"}})] {
        let seller = app.seller_with(json!({"runContract": contract})).await;
        seller.mock.answer(Answer::json("{}"));
        for input in [r#"{"s":"\ud800"}"#, r#"{"\ud800":1}"#, r#"{"n":1e999}"#] {
            let reply = buyer.order(&seller, input).wait().await;
            if reply.status != 400 {
                reply.created();
                assert!(reply.text.contains(input) && reply.text.contains("completed"), "{reply}");
                assert_eq!(seller.mock.last_call().text(), input);
            }
        }
    }
    app.finish().await;
}

#[tokio::test]
async fn absent_or_null_input_is_an_empty_object() {
    let app = App::start().await;
    let seller = free_seller(&app, json!({})).await;
    for body in [json!({"listingId": seller.zid}), json!({"listingId": seller.zid, "requestBody": null})] {
        assert_eq!(seller.post("/v1/orders").json(body).wait().await.completed()["requestBody"], json!({}));
        assert_eq!(seller.mock.last_call().text(), "{}");
    }
}

#[tokio::test]
async fn each_method_with_a_body_sends_it_with_the_upstream_headers() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for method in ["POST", "PUT", "PATCH", "DELETE"] {
        let changes = json!({"price": null, "upstreamHeaders": {"X-Token": "hush"}, "runContract": {"method": method}});
        let seller = wallet.sell(Mock::start(), changes).await;
        wallet.order(&seller, "[1]").wait().await.completed().has(json!({"result": [1]}));
        let call = seller.mock.last_call();
        assert_eq!((&*call.method, call.text(), call.header("x-token")), (method, "[1]", Some("hush")));
    }
}

#[tokio::test]
async fn a_get_contract_sends_its_input_as_a_signed_query() {
    let app = App::start().await;
    let mock = Mock::start();
    mock.answer(Answer::json("{}"));
    let contract = json!({"method": "GET", "endpointPath": mock.url("/run?token=hush")});
    let seller = app.wallet().await.sell(mock, json!({"price": null, "runContract": contract})).await;

    let input = r#"{"q":"é &=#+'","n":1.10,"on":true,"tag":["a",2],"near":{"z":1,"a":[]}}"#;
    seller.order(&seller, input).wait().await.completed();
    let call = seller.mock.last_call();
    let pairs = url::form_urlencoded::parse(call.query.as_bytes()).map(|(name, value)| format!("{name}:{value}"));
    let expected = ["token:hush", "q:é &=#+'", "n:1.10", "on:true", "tag:a", "tag:2", r#"near:{"z":1,"a":[]}"#];
    assert_eq!(pairs.collect::<Vec<_>>(), expected);
    assert_eq!((&*call.method, call.text()), ("GET", ""));

    seller.buy(&seller).await.completed();
    assert_eq!(seller.mock.last_call().query, "token=hush");

    for input in [json!({"token": "mine"}), json!([1]), json!("text"), json!({"q": "x".repeat(100_000)})] {
        let refusal = seller.order(&seller, input).await;
        assert!(!refusal.error(400, "invalid_input").text.contains("hush"), "{refusal}");
    }
    assert_eq!(seller.mock.calls().len(), 2);
}
