//! The list of tools, and the tools that read the marketplace without a key.

use super::*;

#[tokio::test]
async fn tools_are_fixed_and_flat_and_a_sellers_schema_is_only_data() {
    let app = App::start().await;
    let tools = async || rpc(&app, "tools/list", "{}").await.ok()["result"]["tools"].clone();
    let before = tools().await;
    let schema = json!({"oneOf": [{"required": ["city"]}, {"required": ["zip"]}]});
    let seller = app.seller_with(json!({"runContract": {"inputSchema": schema}})).await;
    assert_eq!(tools().await, before);

    let reads = |name| json!({"name": name, "annotations": {"readOnlyHint": true}});
    let writes =
        |name, spends| json!({"name": name, "annotations": {"readOnlyHint": false, "destructiveHint": spends}});
    before.has(json!([
        reads("zam_search"),
        reads("zam_get_listing"),
        writes("zam_activate", true),
        reads("zam_get_result"),
        writes("zam_cancel", true),
        reads("zam_balance"),
        writes("zam_create", false),
        writes("zam_create_from_service", false),
        writes("zam_create_from_openapi", false),
    ]));
    for input in before.each("inputSchema") {
        assert_eq!(input["type"], "object");
        assert!(
            input.get("anyOf").is_none()
                && ["oneOf", "allOf", "$ref"].iter().all(|word| !input.to_string().contains(word)),
            "{input}"
        );
    }

    let listing = succeeds(&app, "zam_get_listing", json!({"listingId": seller.zid})).await;
    listing.has(json!({"id": seller.listing_id, "runContract": {"inputSchema": schema}}));
    assert!(!listing.to_string().contains(&seller.mock.address.to_string()));
    refused(&app, "zam_get_listing", json!({"listingId": UNKNOWN_ID}), "not_found").await;
}

#[tokio::test]
async fn search_filters_and_pages() {
    let app = App::start().await;
    let (seller, mock) = (app.wallet().await, Mock::start());
    seller.publish(&mock, json!({"title": "Tides", "category": "sea", "tags": ["moon"], "price": null})).await;
    seller.publish(&mock, json!({"title": "Weather"})).await;
    for filter in
        [json!({"query": "tide"}), json!({"category": "sea"}), json!({"tag": "moon"}), json!({"maxPriceMillicents": 0})]
    {
        succeeds(&app, "zam_search", filter).await["listings"].has(json!([{"title": "Tides", "runContract": null}]));
    }
    let first = succeeds(&app, "zam_search", json!({"limit": 1, "includeRunContract": true})).await;
    first["listings"].has(json!([{"title": "Weather", "runContract": {"method": "POST"}}]));
    let second = succeeds(&app, "zam_search", json!({"cursor": first["nextCursor"]})).await;
    second.has(json!({"listings": [{"title": "Tides"}], "nextCursor": null}));
    let without_arguments = rpc(&app, "tools/call", json!({"name": "zam_search"})).await;
    assert_eq!(content(&without_arguments, false)["listings"].each("title"), ["Weather", "Tides"]);
}

#[tokio::test]
async fn a_blank_argument_of_any_type_is_absent() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller_with(json!({"price": null})).await, app.wallet().await);
    let blanks =
        json!({"category": "", "cursor": "", "limit": " ", "maxPriceMillicents": "", "includeRunContract": ""});
    succeeds(&app, "zam_search", blanks).await["listings"].has(json!([{"zid": seller.zid}]));
    for _ in 0..2 {
        succeeds(&buyer, "zam_activate", json!({"listingId": seller.zid, "idempotencyKey": ""})).await;
    }
    assert_eq!(buyer.get("/v1/orders").await.ok().each("id").len(), 2);
}

#[tokio::test]
async fn search_gives_each_input_in_short() {
    let app = App::start().await;
    let schema = json!({"required": ["place"], "$defs": {"node": {"properties": {"next": {"$ref": "#/$defs/node"}}}}, "properties": {
        "days": {"type": "array", "items": {"type": "string", "format": "date"}},
        "path": {"$ref": "#/$defs/node"},
        "place": {"type": ["string", "null"]},
        "unit": {"anyOf": [{"enum": ["C", "F"]}, {"const": 0}]},
    }});
    app.seller_with(json!({"runContract": {"inputSchema": schema}})).await;
    let input = r#"{place: string | null, days?: [string (date)], path?: {next?: {next?: …}}, unit?: "C" | "F" | 0}"#;
    succeeds(&app, "zam_search", "{}").await.has(json!({"totalCount": 1, "listings": [{"input": input}]}));
}

#[tokio::test]
async fn search_results_fit_a_context_window() {
    let app = App::start().await;
    let (seller, mock) = (app.wallet().await, Mock::start());
    let long = "many words ".repeat(1500);
    for _ in 0..26 {
        seller.publish(&mock, json!({"description": long, "runContract": {"inputSchema": {"title": long}}})).await;
    }
    let plain = succeeds(&app, "zam_search", "{}").await;
    assert_eq!(plain["listings"].each("id").len(), 10);
    assert!(plain.to_string().len() < 10 << 10);

    let widest = succeeds(&app, "zam_search", json!({"limit": 200, "includeRunContract": true})).await;
    assert_eq!(widest["listings"].each("id").len(), 25);
    assert!(widest.to_string().len() < 64 << 10);
    assert!(widest["listings"][0]["runContract"].is_object() && widest.text("note").contains("zam_get_listing"));
}
