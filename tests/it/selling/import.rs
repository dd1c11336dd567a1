//! Import from a seller's `/contract` document, and its preview. Real sellers' documents are in `contracts`.

use crate::support::*;

const IMPORT: &str = "/v1/listings/from-service";
const PREVIEW: &str = "/v1/listings/from-service/preview";

/// A service that gives this answer at any path that ends in `/contract`.
fn service(answer: Answer) -> Mock {
    let mock = Mock::start();
    mock.on_probe(move |probe| if probe.path.ends_with("/contract") { answer.clone() } else { Answer::status(404) });
    mock
}

/// A free record whose endpoint is relative.
fn free_record(changes: Value) -> Value {
    merged(record("run", json!({"price": null})), changes)
}

fn listing(changes: Value) -> Answer {
    Answer::json(json!({"listing": free_record(changes)}))
}

fn at(mock: &Mock, base: &str) -> Value {
    json!({"serviceUrl": mock.url(base)})
}

#[tokio::test]
async fn a_preview_saves_nothing_warns_of_unknown_keys_and_can_be_posted_as_it_is() {
    let app = App::start().await;
    let document =
        json!({"provider": free_record(json!({"mascot": 1, "runContract": {"flavour": 2}})), "generator": 3});
    let (wallet, mock) = (app.wallet().await, service(Answer::json(document)));

    let preview = wallet.post(PREVIEW).json(at(&mock, "")).await.ok();
    for unknown in ["mascot", "flavour", "generator"] {
        assert!(preview["warnings"].to_string().contains(unknown), "{preview}");
    }
    for list in ["/v1/listings", "/v1/providers"] {
        assert_eq!(wallet.get(list).await.ok(), json!([]));
    }
    let posted = wallet.submit(preview["provider"].clone()).await;
    assert_eq!(posted.header("x-zam-ignored"), None);
    wallet.buy_listed(&wallet.verdict(&posted.created()).await).await.completed();
    wallet.post(IMPORT).json(at(&mock, "")).await.created().has(json!({"warnings": preview["warnings"]}));
}

#[tokio::test]
async fn each_generation_of_the_document_is_published_with_its_price() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let priced = |price| free_record(json!({"price": price}));
    let contract = free_record(json!({}))["runContract"].clone();
    for document in [
        json!({"provider": priced(json!({"amount": 2, "unit": "cents"}))}),
        json!({"listing": priced(json!({"currency": "USD", "amountCents": 2, "unit": "call"}))}),
        json!({"listing": {"title": "Weather", "price": {"amountCents": 2}}, "runContract": contract}),
    ] {
        let mock = service(Answer::ok("text/plain", format!("\u{feff}{document}")));
        let made = wallet.post(IMPORT).json(at(&mock, "")).await.created();
        made.has(
            json!({"listingState": "published", "runContract": {"endpointPath": mock.url("/run")}, "warnings": []}),
        );
        app.public(&made, "").await.ok().has(json!({"title": "Weather", "priceMillicents": 2000}));
    }
}

#[tokio::test]
async fn a_base_may_have_a_path_a_slash_or_contract_and_relative_urls_follow_it() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, service(listing(json!({"runContract": {"healthEndpoint": "/health"}}))));
    for folder in ["", "/api/v2"] {
        for ending in ["", "/", "/contract", "/contract/"] {
            let preview = wallet.post(PREVIEW).json(at(&mock, &format!("{folder}{ending}"))).await.ok();
            let urls =
                json!({"endpointPath": mock.url(&format!("{folder}/run")), "healthEndpoint": mock.url("/health")});
            preview["provider"]["runContract"].has(urls);
            assert_eq!(mock.probes().pop().unwrap().path, format!("{folder}/contract"));
        }
    }
}

#[tokio::test]
async fn an_import_is_not_published_if_it_is_a_draft_starts_paused_or_fails_review() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let import = async |changes, options| {
        let mock = service(listing(changes));
        wallet.post(IMPORT).json(merged(at(&mock, ""), options)).await
    };
    import(json!({"listingState": "draft"}), json!({})).await.created();
    import(json!({"listingState": "published"}), json!({"startPaused": true})).await.created();
    import(json!({"title": "!!!"}), json!({})).await.error(422, "review_failed");
    assert_eq!(wallet.get("/v1/listings").await.ok().each("listingState"), ["paused", "draft"]);
    assert_eq!(app.titles("").await, json!([]));
}

#[tokio::test]
async fn each_failure_has_its_code_and_stores_nothing() {
    let app = App::start().await;
    let (wallet, target) = (app.wallet().await, service(listing(json!({}))));
    let (mut closed, refused_address) = (Mock::start(), Mock::start_at(([127, 0, 0, 2], 0).into()));
    closed.stop().await;
    let fails = async |mock: &Mock, code: &str, cause: &str| {
        for route in [PREVIEW, IMPORT] {
            wallet.post(route).json(at(mock, "")).await.error(422, code).mentions(cause);
        }
    };

    fails(&closed, "network", "connect").await;
    fails(&refused_address, "network", "address").await;
    for (answer, code, cause) in [
        (Answer::hang_up(), "network", "/contract"),
        (Answer::status(500), "non_ok_status", "500"),
        (Answer::status(302).header("location", &target.url("/contract")), "non_ok_status", "302"),
        (Answer::ok("text/html", "<html>"), "invalid_json", "JSON"),
        (Answer::json(r#"{"listing": {"title": "#), "invalid_json", "JSON"),
        (Answer::json(free_record(json!({}))), "invalid_contract", "listing"),
        (listing(json!({"title": null})), "invalid_contract", "title"),
        (listing(json!({"runContract": {"inputschema": {}}})), "invalid_contract", "inputSchema"),
        (listing(json!({"runContract": {"inputSchema": {"type": "text"}}})), "invalid_contract", "inputSchema"),
        (listing(json!({"padding": "x".repeat(MIB)})), "invalid_contract", "MiB"),
    ] {
        fails(&service(answer), code, cause).await;
    }
    wallet.post(IMPORT).json(json!({"serviceUrl": "not a URL"})).await.invalid().at("/serviceUrl");
    assert_eq!(wallet.get("/v1/listings").await.ok(), json!([]));
    assert_eq!((target.connections(), refused_address.connections()), (0, 0));
}
