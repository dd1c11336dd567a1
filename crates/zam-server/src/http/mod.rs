//! The conventions that hold for every route: how a request is read, and how a reply or an error is written.

mod address;
mod body;
mod context;
mod cors;
mod error;
mod error_log;
mod event_stream;
mod file;
mod headers;
mod large_reply;
mod middleware;
mod state;
mod statement;
mod x402;

pub(crate) use self::context::RequestContext;
pub(crate) use self::error::{HttpError, Reply, error_body, wrong_method};
pub(crate) use self::error_log::log_failure;
pub(crate) use self::file::file_reply;
pub(crate) use self::large_reply::{LARGE_BYTES, ShortBody};
pub(crate) use self::middleware::wrap_request;
pub(crate) use self::state::AppState;
pub(crate) use self::statement::statement_reply;
