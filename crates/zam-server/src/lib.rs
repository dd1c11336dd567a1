//! Serves the zam marketplace over HTTP. A route parses, makes one call into `zam-market`, and renders.
//!
//! This crate is internal to zam: any release may change its API.

mod data_dir;
mod fallback;
mod http;
mod mcp;
mod oauth;
mod openapi;
mod pages;
mod payment_settings;
mod rotation;
mod routes;
mod schemas;
mod server;
mod setting_values;
mod settings;
mod start_error;
mod warnings;

pub use data_dir::{ADMIN_TOKEN_FILE, locate_blobs, locate_database};
pub use rotation::{Rotated, rotate_master_key};
pub use server::{Hooks, Server, start};
pub use settings::{DEFAULT_DATA_DIR, Settings};
pub use start_error::StartError;
pub use zam_market::{BlobLocation, Location, Resolver, backup};
