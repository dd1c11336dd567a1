//! Registering a provider: its fields, prices, schemas and limits, and the public listing that it becomes.

use crate::support::*;

#[tokio::test]
async fn a_provider_is_reviewed_and_becomes_a_public_listing_without_its_urls() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let shown = json!({
        "title": "Météo 🌦", "description": "Line one.\nLine two.", "category": "data", "tags": ["weather", "daily"],
        "price": {"currency": "USD", "amountCents": 2, "unit": "call"}, "strictOutput": true,
        "runContract": {"method": "POST", "inputSchema": {"type": "object"}, "outputSchema": {"type": "object"},
                        "requestExampleJson": "{}", "responseExampleJson": "{\"c\": 1.10}"},
    });
    let urls = json!({"runContract": {"endpointPath": mock.url("/run"), "healthEndpoint": mock.url("/health")}});
    let sent = merged(shown.clone(), urls);

    let made =
        wallet.submit(merged(sent.clone(), json!({"upstreamHeaders": {"X-Token": "hush-hush"}}))).await.created();
    made.has(json!({"providerState": "pending_review", "listingId": null, "zid": null, "reviewRejectionReason": null}));
    let provider = wallet.verdict(&made).await;
    provider.has(sent).has(json!({"providerState": "published", "priceMillicents": 2000, "hasSigningSecret": false}));
    assert_eq!(provider["upstreamHeaderNames"].to_string().to_lowercase(), r#"["x-token"]"#);
    assert!(!provider.to_string().contains("hush-hush"));
    wallet.get("/v1/providers").await.ok().has(json!([{"id": provider["id"]}]));

    let zid = provider.text("zid");
    let digits = zid.strip_prefix("ZL-").unwrap();
    assert!(digits.len() == 12 && digits.chars().all(|digit| "0123456789ABCDEFGHJKMNPQRSTVWXYZ".contains(digit)));
    let ids =
        json!({"id": provider["listingId"], "zid": zid, "sellerAddress": wallet.address, "priceMillicents": 2000});
    for id in [provider.text("listingId"), zid.to_lowercase(), zid] {
        app.get(format!("/v1/marketplace/listings/{id}")).await.ok().has(ids.clone()).has(shown.clone());
    }
    for rest in [String::new(), "?includeRunContract=true".into(), format!("/{}", provider.text("zid"))] {
        let reply = app.get(format!("/v1/marketplace/listings{rest}")).await;
        assert!(reply.text.contains(&provider.text("zid")), "{reply}");
        assert!(!reply.text.contains("127.0.0.1") && !reply.text.contains("hush-hush"), "{reply}");
    }
}

#[tokio::test]
async fn a_provider_is_hidden_from_other_wallets() {
    let app = App::start().await;
    let (seller, stranger) = (app.seller().await, app.wallet().await);
    assert_eq!(stranger.get("/v1/providers").await.ok(), json!([]));
    stranger.get(seller.path("")).await.error(404, "not_found");
    stranger.post(seller.path("/signing-secret")).await.error(404, "not_found");
    stranger.post(seller.path("/signing-secret/rotate")).await.error(404, "not_found");
}

#[tokio::test]
async fn providers_and_listings_come_in_pages_with_the_newest_first() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    for title in ["First", "Second", "Third"] {
        wallet.review(record(&mock.url("/run"), json!({"title": title}))).await;
    }
    for list in ["/v1/providers?limit=2", "/v1/marketplace/listings?limit=2"] {
        let pages = Value::from(wallet.pages(list).await);
        pages.has(json!([[{"title": "Third"}, {"title": "Second"}], [{"title": "First"}]]));
    }
}

#[tokio::test]
async fn every_spelling_of_a_price_is_read_exactly() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let priced = |price: Value| {
        let unpriced = record(&mock.url("/run"), json!({"price": null}));
        wallet.submit(merged(unpriced, json!({"price": price})))
    };

    for (price, cents, millicents) in [
        (json!({"currency": "usd", "amountCents": 1, "unit": "call"}), json!(1), 1000),
        (json!({"amountCents": 1.005}), json!(1.005), 1005),
        (json!({"amountCents": 0.001}), json!(0.001), 1),
        (json!({"amountCents": 100_000}), json!(100_000), 100_000_000),
        (json!({"amountMillicents": 2500}), json!(2.5), 2500),
        (json!({"amount": 100, "unit": "cents"}), json!(100), 100_000),
        (json!(null), json!(0), 0),
    ] {
        let price_shown = json!({"currency": "USD", "amountCents": cents, "unit": "call"});
        priced(price).await.created().has(json!({"price": price_shown, "priceMillicents": millicents}));
    }
    for price in [
        json!({"amountCents": -1}),
        json!({"amountCents": 0.0001}),
        json!({"amountCents": 100_000.001}),
        json!({"amountCents": 1e300}),
        json!({"amountMillicents": 1.5}),
        json!({"amountMillicents": u64::MAX}),
        json!({"amountCents": 1, "amountMillicents": 5}),
        json!({"amountCents": 1, "currency": "EUR"}),
        json!({"amount": 1, "unit": "dollars"}),
        json!(5),
    ] {
        priced(price).await.invalid().at("/price");
    }
}

#[tokio::test]
async fn a_bad_field_is_refused_with_its_path() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let tags = |count: usize| (0..count).map(|number| format!("tag{number}")).collect::<Vec<_>>();
    let contract = |field: &str, value: Value| json!({"runContract": {field: value}});

    for (changes, path) in [
        (json!({"title": null}), "/title"),
        (json!({"title": 7}), "/title"),
        (json!({"title": "é".repeat(201)}), "/title"),
        (json!({"description": "x".repeat(20_001)}), "/description"),
        (json!({"tags": tags(33)}), "/tags"),
        (json!({"tags": ["fine", 7]}), "/tags/1"),
        (json!({"upstreamHeaders": {"X-ZAM-Signature": "x"}}), "/upstreamHeaders"),
        (json!({"upstreamHeaders": {"Content-Length": "1"}}), "/upstreamHeaders"),
        (json!({"upstreamHeaders": {"Host": "other.test"}}), "/upstreamHeaders"),
        (json!({"upstreamHeaders": {"X-Token": "a\r\nb: c"}}), "/upstreamHeaders"),
        (json!({"runContract": null}), "/runContract"),
        (contract("method", json!(null)), "/runContract/method"),
        (contract("method", json!("TRACE")), "/runContract/method"),
        (contract("endpointPath", json!(null)), "/runContract/endpointPath"),
        (contract("endpointPath", json!("/run")), "/runContract/endpointPath"),
        (contract("healthEndpoint", json!("not a URL")), "/runContract/healthEndpoint"),
        (contract("inputSchema", json!({"type": "text"})), "/runContract/inputSchema"),
        (contract("outputSchema", json!({"pattern": "("})), "/runContract/outputSchema"),
        (contract("inputSchema", json!({"description": "x".repeat(256 * 1024)})), "/runContract/inputSchema"),
    ] {
        wallet.submit(record(&mock.url("/run"), changes)).await.invalid().at(path);
    }
    assert_eq!(wallet.get("/v1/providers").await.ok(), json!([]));

    let at_the_limits = json!({"title": "é".repeat(200), "description": "é".repeat(20_000), "tags": tags(32)});
    wallet.submit(record(&mock.url("/run"), at_the_limits.clone())).await.created().has(at_the_limits);
}

#[tokio::test]
async fn text_that_a_database_refuses_is_kept_or_refused_but_never_breaks() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    for changes in [
        json!({"title": "a@@b"}),
        json!({"description": "a@@b"}),
        json!({"category": "a@@b"}),
        json!({"tags": ["a@@b"]}),
        json!({"runContract": {"endpointPath": mock.url("/a@@b")}}),
        json!({"runContract": {"inputSchema": {"const": "a@@b"}, "requestExampleJson": "\"other\""}}),
        json!({"runContract": {"inputSchema": {"required": ["a@@b"]}, "requestExampleJson": {"@@": 1}}}),
        json!({"runContract": {"requestExampleJson": "\"a@@b\""}}),
    ] {
        for escape in [r"\u0000", r"\ud800"] {
            let body = record(&mock.url("/run"), changes.clone()).to_string().replace("@@", escape);
            let reply = wallet.post("/v1/providers").body(body).await;
            if reply.status != 400 {
                wallet.verdict(&reply.created()).await;
            }
        }
    }
    wallet.get("/v1/providers").await.ok();
    app.get("/v1/marketplace/listings?includeRunContract=true").await.ok();
}

#[tokio::test]
async fn schemas_keep_their_key_order_and_examples_become_strings() {
    let app = App::start().await;
    let (wallet, mock) = (app.wallet().await, Mock::start());
    let schema = r#"{"type":"object","properties":{"z":{"maximum":9007199254740993},"a":{}}}"#;
    let changes = json!({"runContract": {"inputSchema": "SCHEMA", "requestExampleJson": {"z": 1}}});
    let body = record(&mock.url("/run"), changes).to_string().replace(r#""SCHEMA""#, schema);

    let provider = wallet.verdict(&wallet.post("/v1/providers").body(body).await.created()).await;
    provider.has(json!({"runContract": {"requestExampleJson": r#"{"z":1}"#}}));
    let listing = app.get(format!("/v1/marketplace/listings/{}", provider.text("zid"))).await;
    assert!(listing.text.contains(schema), "{listing}");
}

#[tokio::test]
async fn a_ref_reaches_neither_the_network_nor_a_file() {
    let app = App::start().await;
    let (wallet, mock, schema_host) = (app.wallet().await, Mock::start(), Mock::start());
    schema_host.on_probe(|_| Answer::json("{}"));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "{}").unwrap();

    for target in [schema_host.url("/schema.json"), format!("file://{}", file.path().display())] {
        for field in ["inputSchema", "outputSchema"] {
            let changes = json!({"runContract": {field: {"properties": {"a": {"$ref": target}}}}});
            wallet.submit(record(&mock.url("/run"), changes)).await.invalid().at(&format!("/runContract/{field}"));
        }
    }
    assert_eq!(schema_host.connections(), 0);
}
