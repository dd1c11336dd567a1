//! Writes MCP's JSON-RPC requests, and finds the response in a reply that is JSON or an event stream.

use std::num::NonZeroUsize;

use bytes::Bytes;
use serde::Deserialize;
use serde_json::{Value, json};
use sse_core::{SseDecoder, SseEvent};
use zam_core::limits;
use zam_outbound::Reply;
use zam_wire::RawJson;

#[derive(Deserialize)]
struct Message {
    result: Option<RawJson>,
    error: Option<RawJson>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ToolResult {
    is_error: Option<bool>,
    structured_content: Option<RawJson>,
    content: Option<RawJson>,
}

/// The parameters of `tools/call`. The arguments are a JSON object, and stay byte for byte.
pub(in crate::upstream) fn tool_call(name: &str, arguments: &[u8]) -> Vec<u8> {
    [format!(r#"{{"name":{},"arguments":"#, json!(name)).as_bytes(), arguments, b"}"].concat()
}

/// Without an id it is a notification.
pub(super) fn request(id: Option<u32>, method: &str, parameters: &[u8]) -> Bytes {
    let id = id.map(|id| format!(r#""id":{id},"#)).unwrap_or_default();
    [format!(r#"{{"jsonrpc":"2.0",{id}"method":"{method}","params":"#).as_bytes(), parameters, b"}"].concat().into()
}

pub(super) fn is_event_stream(reply: &Reply) -> bool {
    let declared = reply.headers.get(http::header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
    declared.and_then(|text| text.parse::<mime::Mime>().ok()).is_some_and(|mime| mime.subtype() == mime::EVENT_STREAM)
}

/// The first response: a result, or an error's text. A reply answers one request, so ids need no comparing. The
/// notifications and requests that a server may send before it have neither member.
pub(super) fn find_response(reply: &Reply, mut body: &[u8]) -> Option<Result<RawJson, String>> {
    let read = |json: &[u8]| match serde_json::from_slice(json).ok()? {
        Message { error: Some(error), .. } => Some(Err(error.as_str().to_owned())),
        Message { result, .. } => result.map(Ok),
    };
    if !is_event_stream(reply) {
        return read(body);
    }
    let mut decoder = SseDecoder::with_limit(NonZeroUsize::new(limits::DOCUMENT_BYTES)?);
    std::iter::from_fn(|| decoder.next(&mut body)?.ok()).find_map(|event| match event {
        SseEvent::Message(message) => read(message.data.as_bytes()),
        SseEvent::Retry(_) => None,
    })
}

pub(crate) fn response(reply: &Reply, body: &[u8]) -> Result<RawJson, String> {
    find_response(reply, body).unwrap_or_else(|| Err("The reply holds no MCP response.".to_owned()))
}

/// What the buyer of a tool gets, or what the tool or its server said went wrong.
pub(in crate::upstream) fn tool_result(reply: &Reply, body: &[u8]) -> Result<RawJson, String> {
    let no_result = || "The reply holds no tool result.".to_owned();
    let result: ToolResult = serde_json::from_str(response(reply, body)?.as_str()).map_err(|_| no_result())?;
    if result.is_error == Some(true) {
        return Err(result
            .content
            .or(result.structured_content)
            .map(|content| error_text(&content))
            .unwrap_or_default());
    }
    result.structured_content.or(result.content).ok_or_else(no_result)
}

/// The text blocks of the content, or its JSON if it has none or is long.
fn error_text(content: &RawJson) -> String {
    const MAX_PARSED_BYTES: usize = 64 << 10;
    let parsed = (content.as_str().len() <= MAX_PARSED_BYTES).then(|| serde_json::from_str(content.as_str()).ok());
    let blocks: Vec<Value> = parsed.flatten().unwrap_or_default();
    let texts: Vec<_> = blocks.iter().filter_map(|block| block.get("text")?.as_str()).collect();
    if texts.is_empty() { content.as_str().to_owned() } else { texts.join("\n") }
}
