//! The API's description: that it is complete, that routes guard themselves as it says, and that its page is offline.

use crate::support::*;

/// Every other route under `/v1` must refuse a caller without the right credential.
const PUBLIC_ROUTES: [&str; 4] = [
    "GET /v1/wallets/challenge",
    "POST /v1/wallets",
    "GET /v1/marketplace/listings",
    "GET /v1/marketplace/listings/{id}",
];

/// Method, path and description of each route under `/v1`.
fn operations(document: &Value) -> Vec<(String, &str, &Value)> {
    let paths = document["paths"].as_object().unwrap().iter().filter(|(path, _)| path.starts_with("/v1/"));
    paths
        .flat_map(|(path, item)| {
            let methods = ["get", "post", "put", "patch", "delete"].into_iter();
            methods.filter_map(move |method| Some((method.to_uppercase(), path.as_str(), item.get(method)?)))
        })
        .collect()
}

/// Whether this part, or a part that it refers to, gives an example. Fails on a reference that leads nowhere.
fn has_example(document: &Value, part: &Value) -> bool {
    let parts: Vec<&Value> = match part {
        Value::Array(items) => items.iter().collect(),
        Value::Object(fields) => match fields.get("$ref").and_then(Value::as_str) {
            Some(target) => vec![document.pointer(&target[1..]).unwrap_or_else(|| panic!("{target} leads nowhere"))],
            None => fields.values().collect(),
        },
        _ => return false,
    };
    let with_examples = parts.into_iter().filter(|part| has_example(document, part)).count();
    with_examples > 0 || part.get("example").is_some() || part.get("examples").is_some()
}

#[tokio::test]
async fn the_committed_document_is_current() {
    assert_current("openapi/openapi.json", &App::start().await.get("/openapi.json").await.text);
}

#[tokio::test]
async fn every_route_has_a_description_an_example_and_its_errors() {
    let app = App::start().await;
    let document = app.get("/openapi.json").await.ok();
    assert!(document.text("openapi").starts_with("3.1"));

    let operations = operations(&document);
    let routes: Vec<_> = operations.iter().map(|(method, path, _)| format!("{method} {path}")).collect();
    for route in PUBLIC_ROUTES.into_iter().chain(["POST /v1/orders", "POST /v1/providers", "GET /v1/admin/audit"]) {
        assert!(routes.iter().any(|known| known == route), "{route} is missing");
    }
    for (route, (_, _, operation)) in routes.iter().zip(operations) {
        assert!(!operation.text("summary").is_empty() && !operation.text("description").is_empty(), "{route}");
        let responses = operation["responses"].as_object().unwrap();
        let (successes, errors): (Vec<_>, Vec<_>) = responses.iter().partition(|(status, _)| status.starts_with('2'));
        assert!(!successes.is_empty() && !errors.is_empty(), "{route}");
        let bodies = responses.iter().filter(|(status, _)| *status != "204").map(|(_, response)| response);
        for body in bodies.chain(operation.get("requestBody")) {
            assert!(has_example(&document, body), "{route} has no example in {body}");
        }
    }
}

#[tokio::test]
async fn every_route_but_the_public_ones_refuses_a_missing_or_wrong_credential() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let document = app.get("/openapi.json").await.ok();

    for (method, path, operation) in operations(&document) {
        if PUBLIC_ROUTES.contains(&format!("{method} {path}").as_str()) {
            continue;
        }
        assert!(operation["security"].as_array().is_some_and(|ways| !ways.is_empty()), "{method} {path}");
        assert!(operation["responses"].get("401").is_some(), "{method} {path}");
        let segments = path.split('/').map(|segment| if segment.starts_with('{') { UNKNOWN_ID } else { segment });
        let path = segments.collect::<Vec<_>>().join("/");
        let misplaced = if path.starts_with("/v1/admin/") { &wallet.key } else { ADMIN_TOKEN };
        let unknown = format!("zam_{}", "0".repeat(40));
        for caller in [&*app, &app.with_bearer(misplaced), &app.with_key(misplaced), &app.with_bearer(&unknown)] {
            caller.request(&method, &path).await.error(401, "unauthorized");
        }
    }
}

#[tokio::test]
async fn the_docs_page_takes_a_key_and_needs_nothing_from_elsewhere() {
    let app = App::start().await;
    let schemes = app.get("/openapi.json").await.ok()["components"]["securitySchemes"].clone();
    assert!(schemes.as_object().unwrap().values().any(|scheme| scheme["name"] == "x-zam-api-key"), "{schemes}");

    let (mut path, mut page) = ("/docs".to_owned(), app.get("/docs").await);
    if page.status.is_redirection() {
        path = page.header("location").unwrap().to_owned();
        page = app.get(&path).await;
    }
    page.ok();
    let page_url: url::Url = app.url(&path).parse().unwrap();
    let quoted = ["src=\"", "href=\""].into_iter().flat_map(|attribute| page.text.split(attribute).skip(1));
    let assets: Vec<_> = quoted.map(|rest| page_url.join(rest.split('"').next().unwrap()).unwrap()).collect();
    assert!(!assets.is_empty(), "{page}");
    for asset in assets {
        assert_eq!(asset.origin(), page_url.origin());
        app.get(asset.path()).await.ok();
    }
}
