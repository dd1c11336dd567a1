//! Selling the tools of an MCP server. The interop tests do so with the official SDKs; these have servers that misbehave.

use crate::support::*;

const SESSION: &str = "session-1";

fn message(call: &Received) -> Value {
    serde_json::from_slice(&call.body).unwrap_or_default()
}

/// A server with sessions and two pages of tools. `on_tool` answers `tools/call`.
fn server(mock: &Mock, on_tool: impl Fn(&Value) -> Answer + Send + 'static) {
    mock.on_call(move |call| {
        let request = message(call);
        let result = |result: Value| Answer::json(json!({"jsonrpc": "2.0", "id": request["id"], "result": result}));
        let tool = |name: &str| json!({"name": name, "description": "Adds.", "inputSchema": {"type": "object", "required": ["a"]}});
        match request["method"].as_str() {
            Some("initialize") => result(json!({"protocolVersion": "2025-06-18", "serverInfo": {"name": "Sums"}})).header("mcp-session-id", SESSION),
            _ if (call.header("mcp-session-id"), call.header("mcp-protocol-version")) != (Some(SESSION), Some("2025-06-18")) => Answer::status(400),
            Some("tools/list") if request["params"]["cursor"] == "more" => result(json!({"tools": [tool("add_more")]})),
            Some("tools/list") => result(json!({"tools": [tool("add")], "nextCursor": "more"})),
            Some("tools/call") => on_tool(&request),
            _ => Answer::status(202),
        }
    });
}

fn response(member: &str, value: Value) -> String {
    json!({"jsonrpc": "2.0", "id": 2, member: value}).to_string()
}

fn tool_calls(mock: &Mock) -> usize {
    mock.calls().iter().filter(|call| message(call)["method"] == "tools/call").count()
}

#[tokio::test]
async fn each_tool_of_a_paged_list_is_sold_in_a_signed_session_of_its_own() {
    let app = App::start().await;
    let (seller, buyer, mock) = (app.wallet().await, app.buyer(PRICE).await, Mock::start());
    server(&mock, |request| {
        Answer::json(response("result", json!({"content": [], "structuredContent": request["params"]})))
    });
    let input = json!({"kind": "mcp", "url": mock.url("/mcp"), "price": {"amountMillicents": PRICE}});
    let source = seller.post("/v1/sources").json(input).await.created();
    source.has(json!({"title": "Sums", "listings": [{"operationId": "add"}, {"operationId": "add_more", "title": "Add more"}]}));
    mock.verify_with(
        &seller.post(format!("/v1/sources/{}/signing-secret", source.text("id"))).await.created().text("secret"),
    );

    let order = |input| {
        buyer.post("/v1/orders").json(json!({"listingId": source["listings"][1]["zid"], "requestBody": input})).wait()
    };
    order(json!({})).await.error(400, "invalid_input");
    let earlier = mock.calls().len();
    order(json!({"a": 1})).await.completed().has(json!({"result": {"name": "add_more", "arguments": {"a": 1}}}));
    let steps: Vec<_> =
        mock.calls()[earlier..].iter().map(|call| format!("{} {}", call.method, message(call)["method"])).collect();
    assert_eq!(
        steps,
        [r#"POST "initialize""#, r#"POST "notifications/initialized""#, r#"POST "tools/call""#, "DELETE null"]
    );
    app.finish().await;
}

#[tokio::test]
async fn the_response_is_found_in_a_stream_even_if_that_never_ends() {
    let app = App::start().await;
    let seller = app.wallet().await.sell_path("/mcp", json!({"mcpTool": "add"})).await;
    let content = json!([{"type": "text", "text": "3"}]);
    let progress = json!({"jsonrpc": "2.0", "method": "notifications/progress", "params": {}});
    let events = format!(
        "id: 1\r\ndata:\r\n\r\n: hello\r\ndata: {progress}\r\n\r\nevent: message\r\ndata: {}\r\n\r\n",
        response("result", json!({"content": content}))
    );
    for answer in [
        Answer::ok("text/event-stream", &*events).chunked(),
        Answer::ok("text/event-stream", events.repeat(2)).stalled(),
    ] {
        server(&seller.mock, move |_| answer.clone());
        seller
            .buy(&seller)
            .await
            .completed()
            .has(json!({"result": content, "upstream": {"contentType": "application/json"}}));
    }
}

#[tokio::test]
async fn a_tool_that_fails_is_free_and_is_called_once() {
    let app = App::start().await;
    let seller = app
        .seller_with(
            json!({"runContract": {"mcpTool": "add"}, "upstreamHeaders": {"Authorization": "Bearer hush-hush-hush"}}),
        )
        .await;
    let buyer = app.buyer(PRICE).await;
    let refusal = json!({"isError": true, "content": [{"type": "text", "text": "No luck with hush-hush-hush"}]});
    for (count, (answer, code, told)) in (1..).zip([
        (Answer::json(response("result", refusal)), "upstream_error", "No luck with ***"),
        (
            Answer::json(response("error", json!({"code": -32602, "message": "Unknown tool"}))),
            "upstream_error",
            "Unknown tool",
        ),
        (Answer::json(response("result", json!({}))), "upstream_error", "no tool result"),
        (Answer::ok("text/event-stream", "id: 1\ndata:\n\n"), "upstream_error", "no MCP response"),
        (Answer::status(202), "upstream_error", "no MCP response"),
        (Answer::status(404), "upstream_error", ""),
        (Answer::hang_up(), "unreachable", ""),
    ]) {
        server(&seller.mock, move |_| answer.clone());
        let order = buyer.buy(&seller).await.failed(code);
        assert!(order["upstream"]["body"].as_str().unwrap_or_default().contains(told), "{order}");
        assert_eq!(tool_calls(&seller.mock), count);
    }
    let called = tool_calls(&seller.mock);
    for not_mcp in [Answer::json(json!({"ok": true})), Answer::status(401)] {
        seller.mock.answer(not_mcp);
        buyer.buy(&seller).await.failed("upstream_error");
    }
    assert_eq!((tool_calls(&seller.mock), buyer.balance().await), (called, (PRICE, 0)));
    app.finish().await;
}
