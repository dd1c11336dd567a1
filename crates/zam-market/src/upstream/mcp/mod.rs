//! A client for MCP servers over Streamable HTTP. The SDK's client is not used, since it reconnects and repeats requests,
//! and since every request must pass the address policy, be signed, and stay within the memory budget.

mod message;
mod session;

pub(crate) use message::response;
pub(super) use message::{tool_call, tool_result};
pub(crate) use session::Session;
