//! MCP at `/mcp`: Streamable HTTP without sessions, on the official SDK. A tool parses, makes one call into the
//! market, and renders, as a route does.

mod buying;
mod catalog;
mod context;
mod handler;
mod order_result;
mod results;
mod search;
mod selling;
mod sign_in;
mod signature;
mod transport;

pub(crate) use transport::serve;
