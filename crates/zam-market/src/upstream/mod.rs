//! One exchange with a seller: check the input, build and sign the request, send it once, and read the reply. This
//! module knows no balance and no table.

mod chunks;
mod client;
mod credentials;
mod decode;
mod endpoint;
pub(crate) mod mcp;
mod outcome;
mod pointer;
mod poll;
mod receive;
mod redact;
mod request;
mod stream;
mod transport;
mod usage;
mod waking;

pub(crate) use chunks::ChunkLog;
pub(crate) use client::{ResultMemory, Upstream};
pub(crate) use credentials::{ResultGuard, secrets_in};
pub(crate) use decode::{result_bytes, result_file};
pub(crate) use endpoint::Endpoint;
pub(crate) use outcome::Outcome;
pub(crate) use poll::{Accepted, Polled};
pub(crate) use receive::{Payload, Received, Receiver};
pub(crate) use request::{CALLBACK_PATH, Call, Receipt};
pub(crate) use transport::{Exchange, Transport};
pub(crate) use waking::{is_gateway_error, while_waking};
