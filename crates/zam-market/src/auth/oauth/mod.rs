//! OAuth for `/mcp`. A grant is an ordinary API key whose text nobody has, and its tokens stand for that key.
//!
//! `clients.rs` and `lookup.rs` say who asks, `consent.rs` makes the key and a code, and `grants.rs` exchanges and checks tokens.

mod clients;
mod consent;
mod error;
mod grants;
mod lookup;
mod redirect;

pub(crate) use clients::DocumentCache;
pub use clients::{Client, Registration};
pub use consent::{AuthorizationQuery, AuthorizationRequest, DEFAULT_SCOPES, Refusal};
pub use error::OauthError;
pub use grants::{TokenRequest, Tokens, is_access_token};
pub use redirect::{MCP_PATHS, is_loopback};
