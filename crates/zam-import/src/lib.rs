//! Turns an OpenAPI document, or the tools of an MCP server, into one listing for each operation. It does no I/O, and
//! its time and memory are bounded for any document.
//!
//! A document is walked as plain JSON values, since typed models refuse too many real ones.
//!
//! This crate is internal to zam: any release may change its API.

mod api;
mod document;
mod examples;
mod openapi;
mod parse;
mod prose;
mod schemas;
mod tools;
mod yaml;

pub use api::{Api, Context, Operation};
pub use openapi::read_openapi;
pub use tools::read_tools;
