//! How an input becomes a request: its path, query, headers and body, and the signature over them.

use crate::support::*;

/// Buys from oneself, and gives what the seller got.
async fn sent(seller: &Seller, input: impl std::fmt::Display) -> Received {
    seller.order(seller, input).wait().await.completed();
    seller.mock.last_call()
}

#[tokio::test]
async fn a_variable_fills_one_segment_for_any_method_and_is_signed() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    for (method, query, body) in [("GET", "n=1.50", ""), ("DELETE", "", r#"{"n":1.50}"#), ("PUT", "", r#"{"n":1.50}"#)]
    {
        let seller = wallet.sell_path("/books/{isbn}", json!({"method": method})).await;
        let call = sent(&seller, r#"{"isbn":"978 1?x#%2F","n":1.50}"#).await;
        assert_eq!((&*call.path, &*call.query, call.text()), ("/books/978%201%3Fx%23%252F", query, body));
        assert_eq!(seller.mock.probes()[0].path, "/books/0");

        let received = zam_verify::order::Received {
            payload: call.header("x-zam-payload"),
            signature: call.header("x-zam-signature"),
            body: &call.body,
            query: &call.query,
        };
        let verifier = zam_verify::Verifier::new(&seller.secret);
        assert!(verifier.order_at(&call.path, &received).unwrap().path_signed);
        assert!(matches!(verifier.order_at("/books/other", &received), Err(zam_verify::Error::PathMismatch)));
        assert!(verifier.path_prefix("/books").order_at(call.path.strip_prefix("/books").unwrap(), &received).is_ok());
    }
}

#[tokio::test]
async fn a_value_that_would_leave_its_segment_calls_nothing() {
    let app = App::start().await;
    let seller = app.wallet().await.sell_path("/users/{id}", json!({"reservedPaths": ["/users/me"]})).await;
    for id in [
        json!(null),
        json!(""),
        json!("."),
        json!(".."),
        json!("..;"),
        json!("a/b"),
        json!("a\\b"),
        json!([]),
        json!("ME"),
        json!("me\n"),
    ] {
        seller.order(&seller, json!({"id": id})).await.error(400, "invalid_input").at("/id");
    }
    seller.order(&seller, "{}").await.error(400, "invalid_input").at("/id");
    seller.post(seller.path("/test")).json(json!({"requestBody": {"id": ".."}})).await.error(400, "invalid_input");
    assert!(seller.mock.calls().is_empty());

    seller.amend(json!({"runContract": {"parameters": [{"name": "id", "in": "path", "allowSlash": true}]}})).await.ok();
    assert_eq!(sent(&seller, json!({"id": "a/b"})).await.path, "/users/a%2Fb");
    seller.order(&seller, json!({"id": "a/../b"})).await.error(400, "invalid_input");
}

#[tokio::test]
async fn a_get_without_parameters_has_its_input_in_the_query_but_no_null() {
    let app = App::start().await;
    let seller = app.wallet().await.sell_path("/find?v=2", json!({"method": "GET"})).await;
    let call = sent(&seller, r#"{"q":"new york+","units":null,"ids":[3,null,5]}"#).await;
    assert_eq!(call.query, "v=2&q=new%20york%2B&ids=3&ids=5");
    assert_eq!(call.header("accept-encoding"), Some("gzip, br, zstd"));
    for name in ["v", "V", "v[]"] {
        seller.order(&seller, json!({name: 1})).await.error(400, "invalid_input").mentions("seller sets");
    }
}

#[tokio::test]
async fn parameters_go_where_the_contract_says_and_the_rest_is_the_body() {
    let app = App::start().await;
    let parameters = json!([
        {"name": "cacheKey", "in": "query"},
        {"name": "ids", "in": "query", "explode": false},
        {"name": "page", "in": "query", "default": 1},
        {"name": "X-Region", "in": "header", "from": "region"},
    ]);
    let seller = app.wallet().await.sell_path("/cache", json!({"method": "DELETE", "parameters": parameters})).await;
    let call = sent(&seller, r#"{"cacheKey":"k1","ids":[3,5],"region":"eu","why": { "n": 1e2 }}"#).await;
    assert_eq!((&*call.query, call.header("x-region")), ("cacheKey=k1&ids=3,5&page=1", Some("eu")));
    assert_eq!(call.text(), r#"{"why":{ "n": 1e2 }}"#);
    assert!(call.verify(&seller.secret).unwrap().get("queryHash").is_some());
    seller.order(&seller, json!({"region": "eu\r\nX-Admin: 1"})).await.error(400, "invalid_input").at("/region");
    seller.order(&seller, json!({"cacheKey": {"admin": 1}})).await.error(400, "invalid_input").at("/cacheKey");
    seller.provider().await.has(json!({"runContract": {"parameters": parameters}}));
}

#[tokio::test]
async fn each_encoding_writes_its_body() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let file = json!({"filename": "a.bin", "contentType": "image/png", "base64": "aGk\n"});
    for (contract, input, content_type, body) in [
        (
            json!({"bodyEncoding": "form"}),
            r#"{"to":"ann","text":"hi & é","no":null,"n":[1,2]}"#.to_owned(),
            Some("application/x-www-form-urlencoded"),
            "to=ann&text=hi+%26+%C3%A9&n=1&n=2",
        ),
        (
            json!({"bodyEncoding": "form", "formFields": [{"name": "m", "style": "deepObject"}]}),
            r#"{"m":{"a":{"b":1}}}"#.to_owned(),
            Some("application/x-www-form-urlencoded"),
            "m[a][b]=1",
        ),
        (
            json!({"bodyEncoding": "text", "bodyFrom": "csv", "contentType": "text/csv"}),
            r#"{"csv":"a,b\n"}"#.to_owned(),
            Some("text/csv"),
            "a,b\n",
        ),
        (
            json!({"bodyEncoding": "binary", "bodyFrom": "body"}),
            json!({"body": file}).to_string(),
            Some("image/png"),
            "hi",
        ),
        (json!({"bodyEncoding": "none"}), r#"{"a":1}"#.to_owned(), None, ""),
        (json!({"bodyFrom": "body"}), "{}".to_owned(), None, ""),
        (
            json!({"contentType": "application/vnd.api+json"}),
            "{ \"n\": 1.0 }".to_owned(),
            Some("application/vnd.api+json"),
            "{ \"n\": 1.0 }",
        ),
        (
            json!({"fixedInput": {"model": "small"}}),
            r#"{"model":"large","MODEL":"large","n":1.0}"#.to_owned(),
            Some("application/json"),
            r#"{"n":1.0,"model":"small"}"#,
        ),
    ] {
        let call = sent(&wallet.sell_path("/run", contract).await, input).await;
        assert_eq!((call.header("content-type"), call.text()), (content_type, body));
        assert_eq!(call.header("content-length"), Some(&*body.len().to_string()));
    }
}

#[tokio::test]
async fn a_multipart_body_has_fields_and_files_whose_names_stay_names() {
    let app = App::start().await;
    let seller = app.wallet().await.sell_path("/upload", json!({"bodyEncoding": "multipart"})).await;
    let call = sent(&seller, r#"{"note":"hi","file":[{"filename":"a\"\r\n.txt","base64":"aGk="}]}"#).await;
    let boundary = call.header("content-type").unwrap().strip_prefix("multipart/form-data; boundary=").unwrap();
    let expected = "--B\r\nContent-Disposition: form-data; name=\"note\"\r\n\r\nhi\r\n\
        --B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a%22%0D%0A.txt\"\r\n\
        Content-Type: application/octet-stream\r\n\r\nhi\r\n--B--\r\n";
    assert_eq!(call.text().replace(boundary, "B"), expected);
    for file in [json!({"base64": "!"}), json!({"base64": "", "contentType": "a/b\r\nX: 1"})] {
        seller.order(&seller, json!({"file": file})).await.error(400, "invalid_input").at("/file");
    }
}

#[tokio::test]
async fn a_mapping_that_cannot_work_is_refused_when_it_is_saved() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let one = |name: &str, location: &str| json!({"parameters": [{"name": name, "in": location}]});
    for (contract, place) in [
        (json!({"endpointPath": "https://{tenant}.seller.test/run"}), "endpointPath"),
        (one("id", "path"), "parameters/0/name"),
        (one("id", "cookie"), "parameters/0/in"),
        (one("Host", "header"), "parameters/0/name"),
        (one("X-Zam-Payload", "header"), "parameters/0/name"),
        (one("x_api_key", "header"), "parameters/0/name"),
        (one("v", "query"), "parameters/0/name"),
        (one("Token", "query"), "parameters/0/name"),
        (json!({"parameters": [{"name": "a", "in": "query", "style": "label"}]}), "parameters/0/style"),
        (json!({"method": "GET", "bodyEncoding": "form"}), "bodyEncoding"),
        (json!({"bodyEncoding": "xml"}), "bodyEncoding"),
        (json!({"fixedInput": [1]}), "fixedInput"),
        (json!({"contentType": "json"}), "contentType"),
        (json!({"mcpTool": "add", "method": "GET"}), "mcpTool"),
    ] {
        let changes =
            json!({"runContract": contract, "upstreamHeaders": {"X-Api-Key": "1"}, "upstreamQuery": {"token": "2"}});
        wallet.submit(record(&mock.url("/run?v=1"), changes)).await.invalid().at(&format!("/runContract/{place}"));
    }
}

#[tokio::test]
async fn a_credential_in_the_query_is_sent_but_never_shown_or_stored() {
    const KEY: &str = "k+y/0123456789abcdefgh";
    let app = App::start().await;
    let seller = app.seller_with(json!({"price": null, "upstreamQuery": {"api_key": KEY}})).await;
    let query = "api_key=k%2By%2F0123456789abcdefgh";
    assert_eq!((&*sent(&seller, "{}").await.query, &*seller.mock.probes()[0].query), (query, query));

    seller.mock.on_call(|call| Answer::status(400).body("text/plain", format!("bad {} {KEY}", call.query)));
    seller.buy(&seller).await.failed("upstream_error");
    seller.mock.on_call(|call| Answer::json(json!({"next": call.query})));
    seller.buy(&seller).await.failed("upstream_error");

    let provider = seller.provider().await;
    provider.has(json!({"upstreamQueryNames": ["api_key"]}));
    let sales = seller.get(seller.path("/orders")).await.ok();
    for shown in
        [provider.to_string(), sales.to_string(), seller.orders().await.to_string(), app.stored_text(), app.log()]
    {
        assert!(!shown.contains("0123456789abcdefgh"));
    }
    let elsewhere = Mock::start();
    seller
        .amend(json!({"runContract": {"endpointPath": elsewhere.url("/run")}}))
        .await
        .ok()
        .has(json!({"upstreamQueryNames": []}));
}

#[tokio::test]
async fn a_failed_order_tells_how_long_the_seller_asked_to_wait() {
    let app = App::start().await;
    let seller = app.seller_with(json!({"price": null})).await;
    for (header, seconds) in [("1777", json!(1777)), ("Sun, 06 Nov 1994 08:49:37 GMT", json!(0)), ("soon", json!(null))]
    {
        seller.mock.answer(Answer::status(429).header("retry-after", header));
        let order = seller.buy(&seller).await.failed("upstream_error");
        for shown in [&order, &seller.poll(&order).await.ok()] {
            shown.has(json!({"upstream": {"status": 429, "retryAfterSeconds": seconds}}));
        }
    }
}
