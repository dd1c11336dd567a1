//! Makes an order's call an argument of a handler, which then runs only if the call is the marketplace's.
//!
//! The features `actix-web` and `axum` each make [`VerifiedOrder`] an extractor of that framework.

#[cfg(feature = "actix-web")]
mod actix;
#[cfg(feature = "axum")]
mod axum;
#[cfg(test)]
mod tests;

use bytes::Bytes;
use serde::Deserialize;

use crate::order::{Claims, PAYLOAD_HEADER, Received, SIGNATURE_HEADER};
pub use crate::verifier::MAX_BODY_BYTES;
use crate::{Error, Verifier};

/// An order's call that has passed [`Verifier::order_at`]. It consumes the body, so take no other extractor that does.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct VerifiedOrder {
    /// Who bought what.
    pub claims: Claims,
    /// The raw body.
    pub body: Bytes,
    /// The raw query if the signature covers it, as it does where input goes there.
    pub query: Option<String>,
}

impl VerifiedOrder {
    /// Parses the body.
    ///
    /// # Errors
    ///
    /// [`Refusal::InvalidInput`], which a handler can return with `?`.
    pub fn json<'a, Input: Deserialize<'a>>(&'a self) -> Result<Input, Refusal> {
        serde_json::from_slice(&self.body).map_err(|cause| Refusal::InvalidInput(cause.to_string()))
    }

    fn check<'a>(
        verifier: &Verifier,
        header: impl Fn(&'static str) -> Option<&'a [u8]>,
        path: &str,
        query: &str,
        body: Bytes,
    ) -> Result<Self, Refusal> {
        // A header that is not text is malformed, not missing.
        let [payload, signature] =
            [PAYLOAD_HEADER, SIGNATURE_HEADER].map(|name| header(name).map(String::from_utf8_lossy));
        let request = Received { payload: payload.as_deref(), signature: signature.as_deref(), body: &body, query };
        let claims = verifier.order_at(path, &request)?;
        Ok(Self { query: claims.query_signed.then(|| query.to_owned()), claims, body })
    }
}

/// Why a call was not served. As a reply it is `{"error": "<the cause>"}`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// 401: the call failed verification.
    #[error(transparent)]
    Unverified(#[from] Error),
    /// 413: the body is larger than [`MAX_BODY_BYTES`], or than the verifier's own limit.
    #[error("the body is larger than this service takes")]
    TooLarge,
    /// 400: the body broke off, or is not what the handler takes.
    #[error("the body cannot be read: {0}")]
    InvalidInput(String),
    /// 500: the actix-web application has no [`Verifier`]. With axum that does not compile.
    #[error("the application has no verifier; add one with `App::app_data`")]
    NoVerifier,
}

impl Refusal {
    /// The reply's HTTP status.
    #[must_use]
    pub fn status(&self) -> u16 {
        match self {
            Self::InvalidInput(_) => 400,
            Self::Unverified(_) => 401,
            Self::TooLarge => 413,
            Self::NoVerifier => 500,
        }
    }

    fn json(&self) -> String {
        serde_json::json!({"error": self.to_string()}).to_string()
    }
}
