//! Renders a tool's value or error as an MCP result.

use rmcp::model::{CallToolResult, ContentBlock};
use serde::Serialize;
use serde_json::json;
use zam_core::RequestId;
use zam_market::{Error, Result};

use crate::http::{error_body, log_failure};

const MAX_IGNORED_CHARS: usize = 500;

/// Returns the value as byte-exact JSON text and as structured content. The structured content is left out if a
/// seller's JSON cannot be parsed into a `serde_json::Value`.
pub(super) fn structured(value: &impl Serialize) -> Result<CallToolResult> {
    let text = serde_json::to_string(value)?;
    let mut result = CallToolResult::structured(json!({}));
    result.structured_content = serde_json::from_str(&text).ok();
    result.content = vec![ContentBlock::text(text)];
    Ok(result)
}

/// Lists the ignored arguments in the result. REST uses the `x-zam-ignored` header, but a model never sees headers.
pub(super) fn with_ignored(mut result: CallToolResult, names: &[String]) -> CallToolResult {
    if !names.is_empty() {
        let listed = zam_core::text::excerpt(&names.join(", "), MAX_IGNORED_CHARS);
        result.content.push(ContentBlock::text(format!("These arguments are unknown, and were ignored: {listed}")));
    }
    result
}

pub(super) fn error_result(error: Error) -> CallToolResult {
    let request_id = RequestId::generate();
    log_failure(&error, request_id, || "/mcp".to_owned());
    CallToolResult::structured_error(json!(error_body(error, request_id)))
}
