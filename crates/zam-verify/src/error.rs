//! The exact cause of a failed verification.

use crate::order::{PAYLOAD_HEADER, SIGNATURE_HEADER};

/// Why a request was not accepted. No text holds a secret or an expected signature.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The verifier has no secret but empty ones, as when an environment variable is not set.
    #[error("the signing secret is empty")]
    EmptySecret,
    /// The standard webhook scheme cannot decode the secret.
    #[error("the secret must be `whsec_` and base64, as it was shown")]
    MalformedSecret,
    /// The named header is absent or empty.
    #[error("the {0} header is missing{hint}", hint = hint_for_missing(.0))]
    MissingHeader(&'static str),
    /// The signature header does not have the scheme's form.
    #[error("the signature does not have the form of its scheme")]
    MalformedSignature,
    /// None of the secrets made this signature.
    #[error("the signature does not match; give the whole secret, `whsec_` included")]
    SignatureMismatch,
    /// The signature is right, but what it signs is not an envelope.
    #[error("the payload cannot be read: {0}")]
    MalformedPayload(String),
    /// The envelope has a version that this crate does not know.
    #[error("the payload has version {0}, and only version 1 is known")]
    UnsupportedVersion(u64),
    /// The request was signed too long ago, and may be a replay.
    #[error("the request was signed {seconds} seconds ago; it is a replay, or a clock is wrong")]
    TooOld {
        /// How long ago it was signed.
        seconds: u64,
    },
    /// The request's time lies too far ahead.
    #[error("the request is dated {seconds} seconds ahead; a clock is wrong")]
    FromTheFuture {
        /// How far ahead it is dated.
        seconds: u64,
    },
    /// The body is not the one that was signed.
    #[error("the body is not the one that was signed; pass its raw bytes, before any parsing")]
    BodyMismatch,
    /// The query is not the one that was signed.
    #[error("the query is not the one that was signed; pass it undecoded and without the `?`")]
    QueryMismatch,
    /// The path is not the one that was signed.
    #[error("the path is not the one that was signed; pass it undecoded, with any prefix that a proxy has removed")]
    PathMismatch,
}

fn hint_for_missing(header: &str) -> &'static str {
    match header {
        PAYLOAD_HEADER | SIGNATURE_HEADER => "; an order is signed only once its provider has a signing secret",
        _ => "",
    }
}
