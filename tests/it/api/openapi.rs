//! The API's description: that it is complete, and that its page is offline.

use crate::support::*;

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

    for (method, path, operation) in operations(&document).into_iter().filter(|(_, path, _)| path.starts_with("/v1/")) {
        let route = format!("{method} {path}");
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
