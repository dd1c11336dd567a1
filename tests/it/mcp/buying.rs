//! The tools that spend money and account for it.

use super::*;

async fn market(changes: Value) -> (App, Seller, Wallet) {
    let app = App::start().await;
    let (seller, buyer) = (app.seller_with(changes).await, app.buyer(10 * PRICE).await);
    (app, seller, buyer)
}

fn with_input_schema(schema: Value) -> Value {
    json!({"runContract": {"inputSchema": schema}})
}

fn order(seller: &Seller, more: Value) -> Value {
    merged(json!({"listingId": seller.zid}), more)
}

#[tokio::test]
async fn input_and_result_pass_through_byte_for_byte() {
    let (app, seller, buyer) = market(json!({})).await;
    for exact in [r#"{"z":123456789012345678901234567890, "a":[],"p":1.10}"#, r#"["\u0000","\udc00",1e999]"#] {
        let arguments = format!(r#"{{"listingId":"{}","requestBody":{exact}}}"#, seller.zid);
        let reply = tool_call(&buyer, "zam_activate", arguments).await.ok();
        assert!(reply["result"]["content"][0].text("text").contains(&format!(r#""result":{exact}"#)), "{reply}");
        assert_eq!(seller.mock.last_call().text(), exact);
    }
    assert_eq!(buyer.balance().await, (8 * PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn json_in_a_string_is_parsed_once_unless_the_contract_wants_a_string() {
    let (app, objects, buyer) = market(with_input_schema(json!({"type": "object"}))).await;
    let (strings, anything) = (app.seller_with(with_input_schema(json!({"type": "string"}))).await, app.seller().await);
    let inner = r#"{"a": 1.10}"#;
    let quoted = json!(inner).to_string();
    for (seller, given, sent) in
        [(&objects, inner, inner), (&anything, inner, inner), (&strings, inner, &quoted), (&anything, "7", "\"7\"")]
    {
        succeeds(&buyer, "zam_activate", order(seller, json!({"requestBody": given}))).await;
        assert_eq!(seller.mock.last_call().text(), sent);
    }
    refused(&buyer, "zam_activate", order(&objects, json!({"requestBody": quoted})), "invalid_input").await;
    let broken = order(&objects, json!({"requestBody": "{\"a\": "}));
    assert!(refused(&buyer, "zam_activate", broken, "invalid_request").await.contains("not valid JSON"));
    app.finish().await;
}

#[tokio::test]
async fn a_slow_order_is_no_error_and_says_how_to_fetch_it() {
    let (app, seller, buyer) = market(json!({})).await;
    let gate = seller.mock.hold();
    let purchase = order(&seller, json!({"requestBody": [1], "waitSeconds": 1, "idempotencyKey": "once"}));
    let open = succeeds(&buyer, "zam_activate", &purchase).await;
    let id = open.has(json!({"result": null, "payment": {"status": "held"}})).text("orderId");
    assert!(open.text("note").contains(&format!("zam_get_result with orderId {id}")));
    succeeds(&buyer, "zam_get_result", json!({"orderId": id})).await.has(json!({"result": null}));

    gate.open();
    let ended = json!({"orderId": id, "orderState": "completed", "result": [1], "truncated": false, "note": null});
    succeeds(&buyer, "zam_get_result", json!({"orderId": id, "waitSeconds": 35})).await.has(ended.clone());
    succeeds(&buyer, "zam_activate", &purchase).await.has(ended);
    refused(&seller, "zam_get_result", json!({"orderId": id}), "not_found").await;
    assert_eq!((seller.mock.calls().len(), buyer.balance().await), (1, (9 * PRICE, 0)));
    app.finish().await;
}

#[tokio::test]
async fn a_failed_order_is_an_error_with_the_sellers_reason_and_is_free() {
    let (app, seller, buyer) = market(json!({})).await;
    seller.mock.answer(Answer::status(422).body("text/plain", "no such city"));
    let failed = content(&tool_call(&buyer, "zam_activate", order(&seller, json!({}))).await, true);
    failed.has(json!({"errorCode": "upstream_error", "upstream": {"status": 422, "body": "no such city"}}));
    assert_eq!(buyer.balance().await, (10 * PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn a_refusal_says_what_to_fix() {
    let (app, seller, buyer) = market(with_input_schema(json!({"properties": {"city": {"type": "string"}}}))).await;
    for (more, code, hint) in [
        (json!({"requestBody": {"city": 7}}), "invalid_input", "/city"),
        (json!({"listingId": null}), "invalid_request", "/listingId"),
        (json!({"request_body": {}}), "invalid_request", "requestBody"),
        (json!({"maxPrice": 1}), "invalid_request", "maxPriceMillicents"),
        (json!({"waitSeconds": "soon"}), "invalid_request", "/waitSeconds"),
        (json!({"city": "Lisbon"}), "invalid_request", "requestBody"),
        (json!({"maxPriceMillicents": PRICE - 1}), "price_exceeds_maximum", "price"),
        (json!({"listingId": "Weather"}), "not_found", "listing"),
    ] {
        let said = refused(&buyer, "zam_activate", order(&seller, more), code).await;
        assert!(said.contains(hint), "{hint} is not in {said}");
    }
    assert!(seller.mock.calls().is_empty());
    let with_a_hosts_extra = order(&seller, json!({"requestBody": {}, "toolCallId": "7"}));
    succeeds(&buyer, "zam_activate", with_a_hosts_extra).await;
    app.finish().await;
}

#[tokio::test]
async fn a_result_over_32_kib_is_cut_and_whole_at_the_orders_url() {
    let (app, seller, buyer) = market(json!({})).await;
    let fits = "é".repeat((16 << 10) - 1);
    let whole = succeeds(&buyer, "zam_activate", order(&seller, json!({"requestBody": fits}))).await;
    whole.has(json!({"result": fits, "truncated": false, "requestBody": null}));

    let long = format!("{fits}é");
    let cut = succeeds(&buyer, "zam_activate", order(&seller, json!({"requestBody": long}))).await;
    cut.has(json!({"result": format!("\"{fits}"), "truncated": true}));
    buyer.get(cut.text("orderUrl").strip_prefix(&app.url("")).unwrap()).await.ok().has(json!({"result": long}));
    app.finish().await;
}

#[tokio::test]
async fn each_tool_takes_the_scope_of_its_route() {
    let (app, seller, buyer) = market(json!({})).await;
    let key = buyer.new_key(json!({"scopes": ["wallet:read"]})).await;
    for (tool, arguments, scope) in [
        ("zam_activate", order(&seller, json!({})), "order:create"),
        ("zam_get_result", json!({"orderId": UNKNOWN_ID}), "order:read"),
        ("zam_create", record(&seller.mock.url("/run"), json!({})), "listing:create"),
        ("zam_create_from_service", json!({"url": seller.mock.url("")}), "listing:create"),
        ("zam_create_from_openapi", json!({"url": seller.mock.url("")}), "provider:create"),
    ] {
        assert!(refused(&key, tool, &arguments, "missing_scope").await.contains(scope));
        refused(&app, tool, &arguments, "unauthorized").await;
    }
    refused(&app, "zam_balance", "{}", "unauthorized").await;
    succeeds(&key, "zam_balance", "{}").await["wallet"].has(json!({"availableMillicents": 10 * PRICE}));
    assert!(seller.mock.calls().is_empty());
    app.finish().await;
}

#[tokio::test]
async fn a_budget_holds_under_a_race_and_is_shared_with_rest() {
    let (app, seller, buyer) = market(json!({})).await;
    let key = buyer.new_key(json!({"spendLimit": {"amountMillicents": 3 * PRICE + 1, "period": "total"}})).await;
    key.buy(&seller).await.completed();
    let replies = at_once(10, |_| tool_call(&key, "zam_activate", order(&seller, json!({})))).await;
    let over = |reply: &&Reply| reply.ok()["result"]["structuredContent"]["code"] == "spend_limit_reached";
    assert_eq!((replies.iter().filter(over).count(), seller.mock.calls().len()), (8, 3));
    succeeds(&key, "zam_balance", "{}").await.has(json!({"key": {"remainingMillicents": 1}, "wallet": null}));

    let thrifty = buyer.new_key(json!({"maxPriceMillicents": PRICE - 1})).await;
    let generous = order(&seller, json!({"maxPriceMillicents": PRICE}));
    refused(&thrifty, "zam_activate", generous, "price_exceeds_maximum").await;
    assert_eq!(buyer.balance().await, (7 * PRICE, 0));
    app.finish().await;
}

#[tokio::test]
async fn a_repeat_is_read_like_its_first_order_once_the_listing_is_paused() {
    let (app, seller, buyer) = market(with_input_schema(json!({"type": "string"}))).await;
    let purchase = order(&seller, json!({"requestBody": "{\"a\":1}", "idempotencyKey": "once"}));
    let first = succeeds(&buyer, "zam_activate", &purchase).await;
    seller.amend(json!({"providerState": "paused"})).await.ok();
    assert_eq!(succeeds(&buyer, "zam_activate", &purchase).await, first);
    app.finish().await;
}

#[tokio::test]
async fn a_mistyped_ceiling_is_refused_and_the_model_hears_of_other_unknown_arguments() {
    let (app, seller, buyer) = market(json!({})).await;
    refused(&buyer, "zam_activate", order(&seller, json!({"requestBody": {}, "maxprice": 1})), "invalid_request").await;
    for (tool, arguments) in [
        ("zam_activate", json!({"listingId": seller.zid, "requestBody": {}, "colour": 1})),
        ("zam_create", record(&seller.mock.url("/run"), json!({"colour": 1}))),
    ] {
        let note = tool_call(&buyer, tool, arguments).await.ok()["result"]["content"][1].text("text");
        assert!(note.ends_with("ignored: /colour"), "{note}");
    }
    app.finish().await;
}
