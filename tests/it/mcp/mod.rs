//! MCP over plain HTTP. The official clients are in `tests/interop`.

mod buying;
mod finding;
mod results;
mod selling;
mod transport;

use std::fmt::Display;

use crate::support::*;

/// `params` is a JSON value, or JSON text that goes out as it is.
pub fn rpc(caller: &Caller, method: &str, params: impl Display) -> Call {
    caller.post("/mcp").body(format!(r#"{{"jsonrpc":"2.0","id":1,"method":"{method}","params":{params}}}"#))
}

pub fn tool_call(caller: &Caller, tool: &str, arguments: impl Display) -> Call {
    rpc(caller, "tools/call", format!(r#"{{"name":"{tool}","arguments":{arguments}}}"#))
}

/// Asserts whether the tool's result is an error and that its text says the same, and gives its structured content.
#[track_caller]
pub fn content(reply: &Reply, is_error: bool) -> Value {
    let result = &reply.ok()["result"];
    assert_eq!(result["isError"], is_error, "{reply}");
    assert_eq!(result["content"][0].text("text").parse::<Value>().unwrap(), result["structuredContent"]);
    result["structuredContent"].clone()
}

pub async fn succeeds(caller: &Caller, tool: &str, arguments: impl Display) -> Value {
    content(&tool_call(caller, tool, arguments).await, false)
}

/// Asserts a tool error with this code, and gives its message and details.
pub async fn refused(caller: &Caller, tool: &str, arguments: impl Display, code: &str) -> String {
    let error = content(&tool_call(caller, tool, arguments).await, true);
    error.has(json!({"code": code}));
    format!("{} {}", error["message"], error["details"])
}
