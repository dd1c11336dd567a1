//! A source's credentials and signing secret: for all its listings, for one origin, and for no buyer.

use super::Service;
use crate::support::*;

const TOKEN: &str = "tok-4f8a1c9e";

fn with_token(token: &str) -> Value {
    json!({"operations": ["*"], "upstreamHeaders": {"X-Api-Key": token}})
}

#[tokio::test]
async fn they_are_no_inputs_are_never_shown_and_change_for_every_listing() {
    let app = App::start().await;
    let (wallet, mut service) = (app.wallet().await, Service::start());
    service.change(json!({
        "components": {"securitySchemes": {"key": {"type": "apiKey", "in": "query", "name": "sig"}}},
        "paths": {"/pets/mine": {"put": {"operationId": "setPets", "description": format!("Try {TOKEN}."), "parameters": [{"name": "sig", "in": "query"}, {"name": "x-api-key", "in": "header"}]}}},
    }));
    let sold = service.sell(&wallet, with_token(TOKEN)).await;
    sold.source.has(json!({"upstreamHeaderNames": ["X-Api-Key"], "credentialOrigin": service.mock.url("")}));
    assert_eq!(service.mock.probes()[0].header("x-api-key"), None);
    sold.provider("setPets").await.has(json!({"runContract": {"parameters": []}}));
    sold.buy("setPets", json!({})).await.completed();
    assert_eq!(service.mock.last_call().header("x-api-key"), Some(TOKEN));

    service.mock.on_call(|call| Answer::json(json!({"you": call.header("x-api-key")})));
    sold.buy("setPets", json!({})).await.failed("upstream_error");
    assert!(
        ![sold.provider("setPets").await.to_string(), sold.source.to_string(), app.stored_text(), app.log()]
            .iter()
            .any(|text| text.contains(TOKEN))
    );

    let changed = sold.request("PATCH", "").json(with_token("other")).await.ok();
    assert_eq!(changed["listings"].each("action"), ["updated"; 4]);
    sold.buy("setPets", json!({})).await.completed().has(json!({"result": {"you": "other"}}));
    assert_eq!(sold.sync().await, json!({}));
}

#[tokio::test]
async fn a_document_cannot_move_them_to_another_origin_but_the_seller_can() {
    let app = App::start().await;
    let (wallet, mut service, other) = (app.wallet().await, Service::start(), Mock::start());
    let sold = service.sell(&wallet, with_token(TOKEN)).await;
    let pet = json!({"body": {"name": "Tom", "password": "p"}});
    service.change(json!({"servers": [{"url": other.url("/v2")}]}));
    sold.sync().await;
    sold.request("PATCH", "").json(with_token(TOKEN)).await.ok();
    for place in [json!({"document": service.document}), json!({"url": service.mock.url("/openapi.json")})] {
        sold.request("PATCH", "").json(merged(with_token(TOKEN), place)).await.ok();
    }
    sold.request("PATCH", "").json(json!({"serverUrl": other.url("/v2")})).await.ok();
    sold.buy("addPet", pet.clone()).await.completed();
    assert!(other.probes().iter().chain(&other.calls()).all(|request| request.header("x-api-key").is_none()));

    sold.request("PATCH", "").json(with_token(TOKEN)).await.ok().has(json!({"credentialOrigin": other.url("")}));
    sold.buy("addPet", pet).await.completed();
    assert_eq!(other.last_call().header("x-api-key"), Some(TOKEN));
    sold.sync().await;
    assert_eq!(service.mock.probes().pop().unwrap().header("x-api-key"), None);
}

#[tokio::test]
async fn a_document_behind_the_same_key_is_fetched_with_it() {
    let app = App::start().await;
    let (wallet, service) = (app.wallet().await, Service::start());
    let api = Mock::start();
    let document = Answer::json(merged(service.document.clone(), json!({"servers": [{"url": api.url("")}]})));
    service.mock.on_probe(move |probe| {
        if probe.header("x-api-key") == Some(TOKEN) { document.clone() } else { Answer::status(401) }
    });
    assert_eq!(service.sell(&wallet, with_token(TOKEN)).await.sync().await, json!({}));
}

#[tokio::test]
async fn one_secret_signs_for_all_listings_and_rotates_for_all() {
    let app = App::builder().in_process().start().await;
    let (wallet, service) = (app.wallet().await, Service::start());
    let sold = service.sell(&wallet, json!({})).await;
    let buy_with = async |secret: &Value| {
        service.mock.verify_with(&secret.text("secret"));
        sold.buy("myPets", json!({})).await.completed();
        sold.buy("GET /pets/{id}", json!({"id": "1"})).await.completed();
        service.mock.last_call().verify(&secret.text("secret")).unwrap();
    };
    let first = sold.request("POST", "/signing-secret").await.created();
    sold.request("POST", "/signing-secret").await.error(409, "secret_exists").mentions("/v1/sources/");
    let second = sold.request("POST", "/signing-secret/rotate").json(json!({"activateAfterSeconds": 60})).await.ok();
    buy_with(&first).await;
    app.clock().advance(Duration::from_secs(61));
    buy_with(&second).await;
}
