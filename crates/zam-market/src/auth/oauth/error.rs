//! OAuth has errors of its own shape, which its clients tell apart by name.

use serde::Serialize;

use crate::Error;

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum OauthError {
    Refused {
        error: &'static str,
        error_description: String,
    },
    /// An overload or a fault of ours. A client that heard `invalid_grant` instead would throw its tokens away.
    #[serde(skip)]
    Other(Error),
}

pub(super) type Result<T> = std::result::Result<T, OauthError>;

impl OauthError {
    pub fn new(error: &'static str, description: impl Into<String>) -> Self {
        Self::Refused { error, error_description: description.into() }
    }
}

impl From<Error> for OauthError {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<zam_store::Error> for OauthError {
    fn from(error: zam_store::Error) -> Self {
        Self::Other(error.into())
    }
}
