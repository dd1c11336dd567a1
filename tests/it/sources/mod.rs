//! Sources: whole APIs on sale.

mod credentials;
mod documents;
mod mcp_tools;
mod selling;
mod service;
mod sync;

pub use service::Service;
use service::Sold;
