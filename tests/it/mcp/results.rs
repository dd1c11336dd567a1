//! Results in the forms that a model can use.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::{content, refused, rpc, succeeds, tool_call};
use crate::delivery::{parties, pattern};
use crate::support::*;

fn purchase(seller: &Seller, more: Value) -> Value {
    merged(json!({"listingId": seller.provider_id, "requestBody": {}}), more)
}

#[tokio::test]
async fn an_image_or_a_sound_comes_whole_as_such_content() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let bytes = [vec![0xff], pattern(40_000)].concat();
    for (kind, mime_type) in [("image", "image/jpeg"), ("audio", "audio/mpeg")] {
        seller.mock.answer(Answer::ok(mime_type, bytes.clone()));
        let bought = tool_call(&buyer, "zam_activate", purchase(&seller, json!({}))).await;
        let fetched = tool_call(&buyer, "zam_get_result", json!({"orderId": content(&bought, false)["id"]})).await;
        for reply in [bought, fetched] {
            content(&reply, false).has(json!({"result": null, "truncated": false}));
            let block = json!({"type": kind, "mimeType": mime_type, "data": BASE64_STANDARD.encode(&bytes)});
            assert!(reply.ok()["result"]["content"].as_array().unwrap().contains(&block));
        }
    }
    app.finish().await;
}

#[tokio::test]
async fn a_long_result_is_read_in_parts() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(PRICE).await);
    let whole = json!({"text": "é😀\"".repeat(10_000)}).to_string();
    seller.mock.answer(Answer::json(&whole));
    let mut part = succeeds(&buyer, "zam_activate", purchase(&seller, json!({}))).await;
    let mut read = part.text("result");
    while part["nextOffset"].is_number() {
        part = succeeds(&buyer, "zam_get_result", json!({"orderId": part["id"], "offset": part["nextOffset"]})).await;
        read += &part.text("result");
    }
    assert_eq!(read, whole);
    refused(&buyer, "zam_get_result", json!({"orderId": part["id"], "offset": whole.len()}), "invalid_request").await;
    buyer.request("DELETE", format!("/v1/orders/{}/content", part.text("id"))).await.expect(204);
    let erased = succeeds(&buyer, "zam_get_result", json!({"orderId": part["id"]})).await;
    assert!(erased.text("note").contains("erased"), "{erased}");
    app.finish().await;
}

#[tokio::test]
async fn warnings_are_blocks_of_their_own_and_no_number_is_rounded() {
    let app = App::start().await;
    let (seller, buyer) = (app.seller().await, app.buyer(2 * PRICE).await);
    let reply =
        tool_call(&buyer, "zam_activate", purchase(&seller, json!({"preview": true, "metadata": r#"{"job":"7"}"#})))
            .await;
    content(&reply, false)
        .has(json!({"ignoredArguments": ["/preview"], "untrusted": ["result"], "metadata": {"job": "7"}}));
    let blocks = reply.ok()["result"]["content"].each("text");
    assert!(blocks[1].to_string().contains("/preview") && blocks[2].to_string().contains("untrusted data"), "{reply}");

    let exact = r#"{"wei":98765432109876543210123}"#;
    seller.mock.answer(Answer::json(exact));
    let result = tool_call(&buyer, "zam_activate", purchase(&seller, json!({}))).await.ok()["result"].take();
    assert!(result["content"][0].text("text").contains(exact) && result.get("structuredContent").is_none(), "{result}");
    app.finish().await;
}

#[tokio::test]
async fn a_waiting_call_reports_progress_and_a_job_can_be_cancelled() {
    let app = App::start().await;
    let (seller, buyer) = parties(&app, json!({"delivery": "deferred", "cancellable": true})).await;
    seller.mock.answer(Answer::status(202));
    let call =
        json!({"name": "zam_activate", "arguments": purchase(&seller, json!({})), "_meta": {"progressToken": "p"}});
    let mut events =
        rpc(&buyer, "tools/call", call).header("accept", "application/json, text/event-stream").open().await;
    let mut read = String::new();
    while !read.contains("notifications/progress") {
        read += str::from_utf8(&events.chunk().await.unwrap().unwrap()).unwrap();
    }
    let order = json!({"orderId": buyer.orders().await[0]["id"]});
    assert!(read.contains(&order.text("orderId")), "{read}");
    succeeds(&buyer, "zam_cancel", &order).await.has(json!({"errorCode": "cancelled"}));
    assert!(events.text().await.unwrap().contains(r#""errorCode":"cancelled""#));
    refused(&buyer, "zam_cancel", &order, "invalid_transition").await;
    app.finish().await;
}

#[tokio::test]
async fn every_argument_has_a_type() {
    let app = App::start().await;
    for schema in rpc(&app, "tools/list", "{}").await.ok()["result"]["tools"].each("inputSchema") {
        for (name, argument) in schema["properties"].as_object().unwrap() {
            let choices = argument["anyOf"].as_array().map_or(std::slice::from_ref(argument), Vec::as_slice);
            assert!(choices.iter().all(|choice| choice["type"].is_string()), "{name}");
        }
    }
}
