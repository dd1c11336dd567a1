//! The tools that put a service on sale.

use super::*;

fn service() -> Mock {
    let mock = Mock::start();
    let contract = json!({"provider": record("run", json!({"title": "Tides"}))});
    mock.on_probe(move |_| Answer::json(&contract));
    mock
}

fn both_tools(mock: &Mock, more: Value) -> [(&'static str, Value); 2] {
    [
        ("zam_create", record(&mock.url("/run"), more.clone())),
        ("zam_create_from_service", merged(json!({"url": mock.url("")}), more)),
    ]
}

#[tokio::test]
async fn a_listing_is_published_at_once_or_starts_paused() {
    let app = App::start().await;
    let (seller, mock) = (app.wallet().await, service());
    for (more, state) in [(json!({}), "published"), (json!({"startPaused": true}), "paused")] {
        for (tool, arguments) in both_tools(&mock, more) {
            succeeds(&seller, tool, arguments).await.has(json!({"listingState": state, "priceMillicents": PRICE}));
        }
    }
    assert_eq!(app.titles("").await, json!(["Tides", "Weather"]));
}

#[tokio::test]
async fn a_key_that_can_only_create_providers_gets_one_that_goes_to_review() {
    let app = App::start().await;
    let (seller, mock) = (app.wallet().await, service());
    let key = seller.new_key(json!({"scopes": ["provider:create"]})).await;
    for (tool, arguments) in both_tools(&mock, json!({"startPaused": true})) {
        seller.verdict(&succeeds(&key, tool, arguments).await).await.has(json!({"providerState": "paused"}));
    }
}

#[tokio::test]
async fn objects_that_arrive_as_strings_are_parsed_and_a_schema_keeps_its_order() {
    let app = App::start().await;
    let (seller, mock) = (app.wallet().await, Mock::start());
    let schema = r#"{"type":"object","properties":{"z":{},"a":{}}}"#;
    let contract = format!(r#"{{"method":"POST","endpointPath":"{}","inputSchema":{schema}}}"#, mock.url("/run"));
    let arguments =
        json!({"title": "[1]", "tags": r#"["a"]"#, "price": r#"{"amountCents":0.007}"#, "runContract": contract});
    let listing = succeeds(&seller, "zam_create", arguments).await;
    listing.has(json!({"title": "[1]", "tags": ["a"], "priceMillicents": 7}));
    assert!(app.public(&listing, "").await.text.contains(schema));
}

#[tokio::test]
async fn a_refused_record_names_its_fault_and_is_not_stored() {
    let app = App::start().await;
    let (seller, mock) = (app.wallet().await, Mock::start());
    let mistyped = record(&mock.url("/run"), json!({"runContract": {"inputschema": {}}}));
    assert!(refused(&seller, "zam_create", mistyped, "invalid_request").await.contains("inputSchema"));
    let import = json!({"url": mock.url("")});
    assert!(refused(&seller, "zam_create_from_service", import, "non_ok_status").await.contains("404"));
    let said = refused(&seller, "zam_create_from_service", json!({"url": "/tides"}), "invalid_request").await;
    assert!(said.contains("/url") && !said.contains("serviceUrl"), "{said}");
    mock.on_probe(|_| Answer::status(502));
    assert!(
        refused(&seller, "zam_create", record(&mock.url("/run"), json!({})), "review_failed").await.contains("502")
    );
    assert_eq!(seller.get("/v1/listings").await.ok(), json!([]));
}

#[tokio::test]
async fn an_api_is_previewed_briefly_and_then_sold() {
    let app = App::start().await;
    let (seller, service) = (app.wallet().await, crate::sources::Service::start());
    let preview = succeeds(&seller, "zam_create_from_openapi", service.input(json!({"preview": true}))).await;
    assert_eq!(preview["operations"][0], json!({"operationId": "addPet", "title": "Add a pet", "skipReason": null}));
    assert_eq!(app.titles("").await, json!([]));

    let chosen = service.input(json!({"operations": r#"["addPet"]"#, "upstreamHeaders": {"X-Api-Key": "1"}}));
    succeeds(&seller, "zam_create_from_openapi", chosen).await.has(json!({"listings": [{"action": "created"}]}));
    assert_eq!(app.titles("").await, json!(["Add a pet"]));
}
