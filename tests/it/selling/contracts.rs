//! Sellers' own `/contract` documents, from the folder in `ZAM_TEST_CONTRACTS_DIR` or else from the fixtures.

use std::{env, fs};

use crate::support::*;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/contracts");
/// Where the documents say that their seller is.
const PLACEHOLDER_URL: &str = "http://127.0.0.1:8787";

fn documents() -> Vec<String> {
    let folder = env::var("ZAM_TEST_CONTRACTS_DIR").unwrap_or_else(|_| FIXTURES.into());
    let entries = fs::read_dir(&folder).unwrap_or_else(|error| panic!("cannot read {folder}: {error}"));
    let paths = entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("json".as_ref()));
    let documents: Vec<_> = paths.map(|path| fs::read_to_string(path).unwrap()).collect();
    assert!(!documents.is_empty(), "{folder} holds no contract");
    documents
}

#[tokio::test]
async fn each_contract_imports_and_sells_its_own_example_but_nothing_that_breaks_its_schema() {
    let app = App::start().await;
    let (seller, buyer) = (app.wallet().await, app.buyer(1000 * PRICE).await);
    for document in documents() {
        let mock = Mock::start();
        let document: Value = serde_json::from_str(&document.replace(PLACEHOLDER_URL, &mock.url(""))).unwrap();
        let record = document.get("listing").unwrap_or(&document["provider"]);
        let contract = &record["runContract"];
        let example = |name| serde_json::from_str::<Value>(&contract.text(name)).unwrap();
        let (input, output) = (example("requestExampleJson"), example("responseExampleJson"));
        let answer = Answer::json(&output);
        mock.on_call(move |call| if matches!(call.text(), "" | "{}") { Answer::status(400) } else { answer.clone() });
        let served = Answer::json(&document);
        mock.on_probe(move |probe| if probe.path == "/contract" { served.clone() } else { Answer::status(404) });

        let published = json!({"providerState": "published", "title": record["title"], "runContract": contract});
        seller.review(record.clone()).await.has(published);
        let listing =
            seller.post("/v1/listings/from-service").json(json!({"serviceUrl": mock.url("")})).await.created();
        listing.has(record.clone()).has(json!({"warnings": []}));
        let is_fine = |check: &Value| check["status"] == "passed" || check.text("message").contains("has a default");
        assert!(listing["reviewChecks"].as_array().unwrap().iter().all(is_fine), "{listing}");
        let secret = seller.post(format!("/v1/providers/{}/signing-secret", listing.text("id"))).await.created();
        mock.verify_with(&secret.text("secret"));

        let order = |input| buyer.post("/v1/orders").json(json!({"listingId": listing["zid"], "requestBody": input}));
        let field = contract["inputSchema"]["required"][0].as_str().unwrap();
        order(merged(input.clone(), json!({field: null}))).await.error(400, "invalid_input").mentions(field);
        order(merged(input.clone(), json!({field: [true]}))).await.error(400, "invalid_input").at(&format!("/{field}"));
        order(merged(input.clone(), json!({"surplus": 1}))).await.error(400, "invalid_input").mentions("surplus");
        assert!(mock.calls().is_empty());

        order(input).wait().await.completed().has(json!({"result": output, "outputValid": true}));
    }
    app.finish().await;
}

#[tokio::test]
async fn the_served_schema_accepts_each_contract_and_refuses_a_broken_one() {
    let app = App::start().await;
    // The served schema becomes a listing's input schema, so an order validates each document against it.
    let schema = app.get("/v1/zam-schema").await.ok();
    let judge = app.seller_with(json!({"price": null, "runContract": {"inputSchema": schema}})).await;
    for document in documents() {
        judge.order(&judge, document).wait().await.completed();
    }
    let url = "https://seller.test/run";
    let older = record(url, json!({"price": {"amountMillicents": null, "amount": 100, "unit": "cents"}}));
    judge.order(&judge, json!({"provider": older})).wait().await.completed();

    let broken = |changes| json!({"listing": record(url, changes)});
    for document in [
        json!({}),
        broken(json!({"title": null})),
        broken(json!({"tags": "one"})),
        broken(json!({"runContract": {"method": "TRACE"}})),
    ] {
        judge.order(&judge, document).await.error(400, "invalid_input");
    }
}
