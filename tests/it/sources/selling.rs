//! From a document to listings that can be bought.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::{Service, Sold};
use crate::support::*;

#[tokio::test]
async fn one_request_puts_every_operation_on_sale_with_one_probe() {
    let app = App::start().await;
    let (wallet, service) = (app.buyer(PRICE).await, Service::start());
    let sold = service
        .sell(
            &wallet,
            json!({"prices": {"addPet": {"amountMillicents": PRICE}}, "category": "animals", "tags": ["shop"]}),
        )
        .await;
    sold.source.has(json!({"kind": "openapi", "title": "Pet shop", "listingCount": 3}));
    assert_eq!(sold.source["listings"].each("action"), ["created"; 3]);
    let probed: Vec<_> = service.mock.probes().into_iter().map(|probe| probe.path).collect();
    assert_eq!(probed, ["/openapi.json", "/v1"]);

    let provider = sold.provider("addPet").await;
    provider.has(json!({"sourceId": sold.source["id"], "operationId": "addPet", "providerState": "published"}));
    let shown = app.public(&provider, "").await.ok();
    shown.has(json!({"title": "Add a pet", "category": "animals", "tags": ["shop", "pets"], "priceMillicents": PRICE}));
    assert!(!shown.to_string().contains("127.0.0.1") && shown.get("sourceId").is_none(), "{shown}");
    sold.provider("GET /pets/{id}").await.has(json!({"description": "Finds one pet.\n\nPart of Pet shop.", "runContract": {"requestExampleJson": r#"{"id":"7"}"#}}));

    service.mock.verify_with(&sold.request("POST", "/signing-secret").await.created().text("secret"));
    service.mock.answer(Answer::json(json!({"id": 1, "name": "Tom", "kind": "cat"})));
    let pet = json!({"name": "Tom", "password": "p"});
    sold.buy("addPet", json!({"body": pet})).await.completed().has(json!({"outputValid": true}));
    assert_eq!(service.mock.last_call().text(), pet.to_string());
    sold.buy("addPet", json!({"body": merged(pet, json!({"parent": {"name": 1}}))}))
        .await
        .error(400, "invalid_input")
        .at("/body/parent");
    sold.buy("GET /pets/{id}", json!({"id": "a b"})).await.completed();
    assert_eq!(service.mock.last_call().path, "/v1/pets/a%20b");
    sold.buy("GET /pets/{id}", json!({"id": "mine"})).await.error(400, "invalid_input").mentions("another operation");
    app.finish().await;
}

#[tokio::test]
async fn a_preview_saves_nothing_and_each_provider_in_it_can_be_posted() {
    let app = App::start().await;
    let (wallet, mut service) = (app.wallet().await, Service::start());
    let cookie = json!({"name": "sid", "in": "cookie", "required": true});
    service.change(json!({"paths": {"/login": {"get": {"operationId": "login", "parameters": [cookie]}}}}));
    let preview = wallet.post("/v1/sources/preview").json(service.input(json!({"price": null}))).await.ok();
    assert_eq!((wallet.get("/v1/sources").await.ok(), wallet.get("/v1/providers").await.ok()), (json!([]), json!([])));
    let (skipped, offered): (Vec<_>, Vec<_>) =
        preview["operations"].as_array().unwrap().iter().partition(|one| one["provider"].is_null());
    assert!(skipped.len() == 1 && skipped[0].text("skipReason").contains("cookie"), "{preview}");
    for operation in offered {
        wallet.review(operation["provider"].clone()).await.has(json!({"providerState": "published"}));
    }
    let sold = service.sell(&wallet, json!({})).await;
    assert_eq!(sold.source["listings"].each("action").iter().filter(|action| *action == "skipped").count(), 1);
}

#[tokio::test]
async fn a_source_that_would_surprise_its_seller_is_refused_whole() {
    let app = App::start().await;
    let (wallet, service, mut down) = (app.wallet().await, Service::start(), Mock::start());
    let create = |changes| wallet.post("/v1/sources").json(service.input(changes));
    down.stop().await;
    create(json!({"url": null})).await.invalid().at("/url");
    create(json!({"kind": "soap"})).await.invalid().at("/kind");
    create(json!({"price": null, "prices": {"addPet": {"amountCents": 1}}})).await.invalid().mentions("has no price");
    create(json!({"prices": {"addPets": {"amountCents": 1}}})).await.invalid().at("/prices/addPets");
    create(json!({"operations": ["addPet", "nope"]})).await.invalid().at("/operations/1");
    create(json!({"upstreamHeaders": {"Authorization": "Bearer 1"}})).await.invalid().at("/operations");
    create(json!({"serverUrl": service.mock.url("/v1?api_key=12345678")})).await.invalid().mentions("upstreamQuery");
    create(json!({"serverUrl": down.url("")})).await.error(422, "review_failed");
    create(json!({"url": down.url("/openapi.json")})).await.error(422, "network");
    assert_eq!((wallet.get("/v1/sources").await.ok(), wallet.get("/v1/providers").await.ok()), (json!([]), json!([])));

    let replies = at_once(3, |_| create(json!({}))).await;
    let (won, lost): (Vec<_>, Vec<_>) = replies.iter().partition(|reply| reply.status == 201);
    assert_eq!(lost.len(), 2);
    for reply in lost {
        reply.error(409, "source_exists").mentions(&won[0].json.text("id"));
    }
}

#[tokio::test]
async fn a_contract_is_a_source_with_its_own_price() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let serve = |title: &str| {
        let document = Answer::json(json!({"provider": record("/run", json!({"title": title}))}));
        mock.on_probe(move |_| document.clone());
    };
    serve("Weather");
    let source = wallet.post("/v1/sources").json(json!({"kind": "contract", "url": mock.url("")})).await.created();
    let sold = Sold { wallet, source };
    serve("Forecast");
    assert_eq!(sold.sync().await, json!({"POST /run": "updated"}));
    sold.provider("POST /run").await.has(json!({"title": "Forecast", "priceMillicents": PRICE}));
}

#[tokio::test]
async fn deleting_a_source_archives_its_listings_and_frees_its_url() {
    let app = App::start().await;
    let (wallet, service) = (app.wallet().await, Service::start());
    let sold = service.sell(&wallet, json!({"startPaused": true})).await;
    assert_eq!(sold.source["listings"].each("providerState"), ["paused"; 3]);
    sold.request("DELETE", "").await.expect(204);
    sold.request("GET", "").await.error(404, "not_found");
    assert_eq!(wallet.get("/v1/providers").await.ok().each("providerState"), ["archived"; 3]);
    service.sell(&wallet, json!({})).await;
}

#[tokio::test]
async fn a_sleeping_host_is_given_time_to_serve_its_document() {
    let app = App::start().await;
    let (wallet, service) = (app.wallet().await, Service::start());
    let wake_with = |document: Value| {
        let is_awake = AtomicBool::new(false);
        service.mock.on_probe(
            move |_| if is_awake.swap(true, Relaxed) { Answer::json(&document) } else { Answer::status(503) },
        );
    };
    wake_with(service.document.clone());
    service.sell(&wallet, json!({})).await;
    wake_with(json!({"provider": record("/run", json!({}))}));
    wallet.post("/v1/listings/from-service").json(json!({"serviceUrl": service.mock.url("")})).await.created();
}

#[tokio::test]
async fn an_object_in_the_query_can_have_only_the_keys_that_its_schema_lists() {
    let app = App::start().await;
    let (wallet, mut service) = (app.wallet().await, Service::start());
    let filter = json!({"name": "filter", "in": "query", "explode": true, "schema": {"type": "object", "properties": {"age": {}}}});
    service.change(json!({"paths": {"/find": {"put": {"parameters": [filter]}}}}));
    let sold = service.sell(&wallet, json!({})).await;
    sold.buy("PUT /find", json!({"filter": {"age": 3}})).await.completed();
    assert_eq!(service.mock.last_call().query, "age=3");
    sold.buy("PUT /find", json!({"filter": {"_method": "DELETE"}})).await.error(400, "invalid_input");
}
