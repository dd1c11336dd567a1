//! Real OpenAPI documents, from the folder in `ZAM_TEST_OPENAPI_DIR` or else zam's own, and documents that are bad.

use std::{env, fs};

use super::{Service, Sold};
use crate::support::*;

const OWN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi");

#[tokio::test]
async fn nearly_every_operation_of_a_real_document_becomes_a_listing_and_stays_as_it_is() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let key = zam_client::Client::new(&app.url("")).unwrap().with_key(&wallet.key);
    let folder = env::var("ZAM_TEST_OPENAPI_DIR").unwrap_or_else(|_| OWN.into());
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "json" || end == "yaml")).collect();
    assert!(!paths.is_empty(), "{folder} holds no document");
    for path in paths {
        let input = json!({"document": fs::read_to_string(&path).unwrap(), "serverUrl": mock.url(""), "price": {"amountCents": 1}});
        // The client waits longer than the harness does, which a large document needs in a debug build.
        let source = key.create_source(&serde_json::from_str(&input.to_string()).unwrap()).await.unwrap();
        let skipped: Vec<_> = source.listings.iter().filter(|listing| listing.provider_id.is_none()).collect();
        assert!(skipped.len() * 20 <= source.listings.len(), "{}: {skipped:#?}", path.display());
        let synced = key.sync_source(source.id).await.unwrap();
        assert!(
            synced
                .listings
                .iter()
                .all(|one| one.provider_id.is_none() || one.action == zam_wire::SyncAction::Unchanged)
        );
    }
}

#[tokio::test]
async fn version_2_in_yaml_is_read_with_its_forms_and_lists() {
    const DOCUMENT: &str = "\u{feff}swagger: 2.0\r\npaths:\r\n  /send:\r\n    post:\r\n      parameters:\r
        - {name: country, in: formData, type: string, required: true, enum: [NO, on]}\r
        - {name: ids, in: query, type: array, items: {type: integer, minimum: -9223372036854776000}}\r\n      responses: {200: {description: Sent}}\r\n";
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let input = json!({"document": DOCUMENT, "serverUrl": mock.url(""), "price": {"amountCents": 0}});
    let sold = Sold { source: wallet.post("/v1/sources").json(input).await.created(), wallet };
    sold.buy("POST /send", json!({"ids": [3, 5], "body": {"country": "NO"}})).await.completed();
    assert_eq!((&*mock.last_call().query, mock.last_call().text()), ("ids=3,5", "country=NO"));
}

#[tokio::test]
async fn what_review_would_refuse_in_a_document_is_left_out_with_a_warning() {
    let app = App::start().await;
    let (wallet, mut service) = (app.wallet().await, Service::start());
    let parameters = json!([
        {"name": "a", "in": "query", "schema": {"type": "string", "pattern": "(", "maxLength": 3}},
        {"name": "b", "in": "query", "schema": {"$ref": service.mock.url("/other.json#/B")}},
    ]);
    let description = format!("Use \u{202e}{}", wallet.key);
    service.change(json!({"paths": {"/odd": {"put": {"operationId": "odd", "description": description, "parameters": parameters}}}}));
    let input = service.input(json!({"operations": ["odd"]}));
    let operation = wallet.post("/v1/sources/preview").json(input).await.ok()["operations"][0].take();
    operation.has(json!({"provider": {"description": "Use ***\n\nPart of Pet shop."}}));
    assert!(
        ["pattern", "other.json", "***"].iter().all(|word| operation["warnings"].to_string().contains(word)),
        "{operation}"
    );
    assert!(service.mock.probes().iter().all(|probe| probe.path == "/openapi.json"));

    let sold = service.sell(&wallet, json!({})).await;
    sold.buy("odd", json!({"a": "abc", "b": 1})).await.completed();
    sold.buy("odd", json!({"a": "abcd"})).await.error(400, "invalid_input");
}

#[tokio::test]
async fn a_bad_document_is_refused_with_its_cause() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let aliases: String = (1..30)
        .map(|level| format!("a{level}: &a{level} [{}]\n", vec![format!("*a{}", level - 1); 9].join(", ")))
        .collect();
    for (document, cause) in [
        (json!({"name": "a package"}).to_string(), "not an OpenAPI document"),
        ("{\"openapi\": \"3.1.0\",\n\n oops".to_owned(), "line 3"),
        ("openapi: 3.1.0\npaths: [\n".to_owned(), "not valid YAML"),
        (format!("{{\"openapi\": \"3.1.0\", \"x\": {}}}", nested_arrays(100_000)), "nested too deeply"),
        (format!("openapi: 3.1.0\nx: {}", nested_arrays(100_000)), "too deep"),
        (format!("openapi: 3.1.0\na0: &a0 [x]\n{aliases}"), "aliases"),
        (" ".repeat(16 * MIB + 1), "16 MiB"),
    ] {
        let input = json!({"document": document, "serverUrl": mock.url("")});
        wallet.post("/v1/sources/preview").json(input).await.error(422, "invalid_contract").mentions(cause);
    }
}

#[tokio::test]
async fn references_that_double_at_each_level_stay_references() {
    let app = App::start().await;
    let (wallet, mut service) = (app.wallet().await, Service::start());
    let next = |level: usize| json!({"$ref": format!("#/components/schemas/L{}", level + 1)});
    let levels: serde_json::Map<_, _> = (0..60)
        .map(|level| (format!("L{level}"), json!({"properties": {"a": next(level), "b": next(level)}})))
        .collect();
    service.change(json!({"components": {"schemas": levels}}));
    service.change(
        json!({"components": {"schemas": {"L60": {"type": "string"}, "Pet": {"properties": {"tree": next(0)}}}}}),
    );
    let preview = wallet.post("/v1/sources/preview").json(service.input(json!({"operations": ["addPet"]}))).await;
    preview.ok().has(json!({"operations": [{"skipReason": null}]}));
    assert!(preview.text.len() < MIB);
}
