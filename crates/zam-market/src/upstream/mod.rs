//! One exchange with a seller: check the input, build and sign the request, send it once, and read the reply. This
//! module knows no balance and no table.

mod client;
mod decode;
mod endpoint;
mod outcome;
mod query;
mod redact;
mod request;

pub(crate) use client::Upstream;
pub(crate) use endpoint::Endpoint;
pub(crate) use outcome::Outcome;
pub(crate) use request::{Call, Receipt};
