//! One exchange with a seller: check the input, build and sign the request, send it once, and read the reply. This
//! module knows no balance and no table.

mod client;
mod credentials;
mod decode;
mod endpoint;
mod mapping;
pub(crate) mod mcp;
mod outcome;
mod redact;
mod request;
mod transport;
mod waking;

pub(crate) use client::Upstream;
pub(crate) use credentials::{ResultGuard, secrets_in};
pub(crate) use endpoint::Endpoint;
pub(crate) use mapping::{Mapping, check_contract, with_query};
pub(crate) use outcome::Outcome;
pub(crate) use request::{Call, Receipt};
pub(crate) use transport::{Exchange, Transport};
pub(crate) use waking::{is_gateway_error, while_waking};
