//! Serves the zam marketplace over HTTP. A route parses, makes one call into `zam-market`, and renders.

mod data_dir;
mod http;
mod mcp;
mod openapi;
mod pages;
mod routes;
mod server;
mod settings;

pub use data_dir::locate_database;
pub use openapi::document as openapi_document;
pub use server::{Hooks, Server, StartError, start};
pub use settings::Settings;
pub use zam_market::{Location, Network, Resolver, backup};
