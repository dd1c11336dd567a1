//! Renders a tool's value or error as an MCP result.

use rmcp::model::{CallToolResult, ContentBlock};
use serde::Serialize;
use serde_json::json;
use zam_core::RequestId;
use zam_market::{Error, Result};

use crate::http::{error_body, log_failure};

const MAX_IGNORED_CHARS: usize = 500;

/// The text is byte-exact. The structured copy is left out if JSON that a seller wrote has no such form.
pub(super) fn structured(value: &impl Serialize) -> Result<CallToolResult> {
    let text = serde_json::to_string(value)?;
    let mut result = CallToolResult::structured(json!({}));
    result.structured_content = serde_json::from_str(&text).ok();
    result.content = vec![ContentBlock::text(text)];
    Ok(result)
}

/// A model never sees a header, so it is told in the result.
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
