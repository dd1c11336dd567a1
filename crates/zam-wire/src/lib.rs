//! The requests, replies and errors of the zam marketplace's API, shared by its server and its clients.

mod error;
mod fields;
mod keys;
pub mod lenient;
mod money;
mod operator;
mod orders;
mod paging;
mod providers;
mod wallets;
mod webhooks;

pub use error::*;
pub use fields::*;
pub use keys::*;
pub use money::*;
pub use operator::*;
pub use orders::*;
pub use paging::*;
pub use providers::*;
pub use wallets::*;
pub use webhooks::*;

/// The header that carries an API key. `Authorization: Bearer` works too.
pub const API_KEY_HEADER: &str = "x-zam-api-key";
