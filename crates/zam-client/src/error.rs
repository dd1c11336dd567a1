//! Why a request gave no result.

use std::time::Duration;

use zam_wire::{ErrorBody, ErrorCode};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The marketplace refused.
    #[error("{}", .0.body.message)]
    Api(Box<ApiError>),
    /// No reply came, so a change may or may not have been made.
    #[error("no reply from the marketplace")]
    Transport(#[source] TransportError),
    /// The reply is not the API's; it may be a proxy's.
    #[error("the reply, with status {status}, is not the marketplace's: {problem}")]
    Unexpected { status: u16, problem: String },
    /// The URL, the key or an argument cannot be sent.
    #[error("{0}")]
    Invalid(String),
}

/// Why no reply came. Its `source` leads to the cause.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct TransportError(reqwest::Error);

impl TransportError {
    /// The scheme, host and port that were tried.
    pub fn origin(&self) -> Option<String> {
        self.0.url().map(|url| url.origin().ascii_serialization())
    }
}

/// A refusal by the marketplace.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ApiError {
    pub status: u16,
    pub retry_after: Option<Duration>,
    pub body: ErrorBody,
}

impl Error {
    pub(crate) fn transport(mut cause: reqwest::Error) -> Self {
        // A callback's path is a secret, and errors get logged.
        if let Some(url) = cause.url_mut().filter(|url| url.path().contains("/v1/callbacks/")) {
            url.set_path("/v1/callbacks/");
        }
        Self::Transport(TransportError(cause))
    }

    /// Whether the marketplace refused with this code.
    pub fn is(&self, code: ErrorCode) -> bool {
        matches!(self, Self::Api(refusal) if refusal.body.code == code.as_str())
    }
}
