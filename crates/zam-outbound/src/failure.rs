//! What can go wrong, sorted by whether the request may have been sent. No text holds a URL's path or query.

use std::error::Error;
use std::iter::successors;

/// Why an exchange gave no reply. The text is the full cause: fit for the seller, not for a buyer.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Failure {
    /// The address policy forbids the call. Nothing was sent.
    #[error("{0}")]
    Refused(String),
    /// The look-up, the connection or the TLS handshake failed. Nothing was sent.
    #[error("{0}")]
    Unreachable(String),
    /// The connection closed, or the reply was cut off or could not be decoded. The request may have arrived.
    #[error("{0}")]
    Broken(String),
    /// The exchange outlasted its deadline. The request may have arrived.
    #[error("no complete reply came in time")]
    Timeout,
    /// The decoded body of a 2xx reply outgrew its cap.
    #[error("the reply is larger than the limit")]
    TooLarge,
    /// The caller's writer refused the body. The other side is not at fault.
    #[error("the marketplace could not store the reply: {0}")]
    NotStored(String),
}

/// Why the client could not be built.
#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    #[error("the extra CA file must hold PEM certificates: {0}")]
    ExtraCa(String),
    #[error("cannot set up TLS: {0}")]
    Tls(#[from] rustls::Error),
    #[error("cannot set up the HTTP client: {0}")]
    Client(#[from] reqwest::Error),
}

impl Failure {
    pub(crate) fn of_exchange(error: &reqwest::Error) -> Self {
        if let Some(from_resolver) = causes(error).find_map(|cause| cause.downcast_ref::<Self>()) {
            return from_resolver.clone();
        }
        let cause = causes(error).last().map_or_else(|| "no cause is known".to_owned(), ToString::to_string);
        if error.is_builder() {
            Self::Refused("the URL is too long or cannot be sent over HTTP".into())
        } else if error.is_connect() {
            Self::Unreachable(format!("cannot connect: {cause}"))
        } else if error.is_body() || error.is_decode() {
            Self::Broken(format!("the reply was cut off or cannot be decoded: {cause}"))
        } else {
            Self::Broken(format!("no valid reply came: {cause}"))
        }
    }
}

/// Leaves out the error itself, whose text holds the URL.
fn causes(error: &reqwest::Error) -> impl Iterator<Item = &(dyn Error + 'static)> {
    successors(error.source(), |&cause| cause.source())
}
