//! What every scheme checks: that one of the secrets signed the request, and that it did so recently.

use std::fmt;
use std::time::{Duration, UNIX_EPOCH};

use crate::Error;
use crate::mac::{self, Tag};

/// How far a request's time may lie from the receiver's, unless [`Verifier::max_age`] says otherwise.
pub const DEFAULT_MAX_AGE: Duration = Duration::from_secs(300);
/// An extractor reads no further, unless [`Verifier::max_body_bytes`] says so. By default a marketplace sends no more JSON.
#[cfg(any(feature = "actix-web", feature = "axum"))]
pub const MAX_BODY_BYTES: usize = 1 << 20;

/// Checks requests against a signing secret.
///
/// ```
/// use std::time::Duration;
///
/// // While a rotation waits, calls are signed with the old secret, and afterwards with the new one.
/// let verifier = zam_verify::Verifier::new("whsec_old").or_secret("whsec_new").max_age(Duration::from_secs(60));
/// ```
#[derive(Clone)]
#[must_use]
pub struct Verifier {
    secrets: Vec<String>,
    max_age: Duration,
    fixed_unix_seconds: Option<i64>,
    path_prefix: String,
    #[cfg(any(feature = "actix-web", feature = "axum"))]
    pub(crate) max_body_bytes: usize,
}

impl Verifier {
    /// Takes the whole secret, `whsec_` included, and ignores white space around it. An empty secret verifies nothing.
    pub fn new(secret: impl AsRef<str>) -> Self {
        Self {
            secrets: Vec::new(),
            max_age: DEFAULT_MAX_AGE,
            fixed_unix_seconds: None,
            path_prefix: String::new(),
            #[cfg(any(feature = "actix-web", feature = "axum"))]
            max_body_bytes: MAX_BODY_BYTES,
        }
        .or_secret(secret)
    }

    /// Accepts another secret too, so that a rotation loses no call.
    pub fn or_secret(mut self, secret: impl AsRef<str>) -> Self {
        // Anyone can sign with a blank key, and an unset variable reads as one.
        self.secrets.extend(Some(secret.as_ref().trim().to_owned()).filter(|secret| !secret.is_empty()));
        self
    }

    /// Sets how far a request's time may lie in the past or the future.
    pub fn max_age(self, max_age: Duration) -> Self {
        Self { max_age, ..self }
    }

    /// Judges age as of this time instead of the system's, for tests with recorded requests.
    pub fn at(self, unix_seconds: i64) -> Self {
        Self { fixed_unix_seconds: Some(unix_seconds), ..self }
    }

    /// Names the start of the path, such as `/api`, that a proxy or a nested router removes before the handler sees it.
    pub fn path_prefix(self, prefix: &str) -> Self {
        Self { path_prefix: prefix.trim_end_matches('/').to_owned(), ..self }
    }

    /// Sets the largest body that an extractor reads, for a marketplace that takes inputs over 1 MiB.
    #[cfg(any(feature = "actix-web", feature = "axum"))]
    pub fn max_body_bytes(self, max_body_bytes: usize) -> Self {
        Self { max_body_bytes, ..self }
    }

    pub(crate) fn public_path(&self, path: &str) -> String {
        format!("{}{path}", self.path_prefix)
    }

    /// Passes if any secret, turned into a key by `key`, made any of the tags.
    pub(crate) fn check_signatures(
        &self,
        message: &[u8],
        tags: &[Tag],
        key: impl Fn(&str) -> Result<Vec<u8>, Error>,
    ) -> Result<(), Error> {
        if self.secrets.is_empty() {
            return Err(Error::EmptySecret);
        }
        let mut signed = false;
        for secret in &self.secrets {
            let key = key(secret)?;
            signed |= tags.iter().fold(false, |any, tag| any | mac::matches(&key, message, tag));
        }
        signed.then_some(()).ok_or(Error::SignatureMismatch)
    }

    pub(crate) fn check_age(&self, signed_unix_seconds: i64) -> Result<(), Error> {
        let now = self.fixed_unix_seconds.unwrap_or_else(system_unix_seconds);
        let seconds = now.abs_diff(signed_unix_seconds);
        if seconds <= self.max_age.as_secs() {
            Ok(())
        } else if signed_unix_seconds < now {
            Err(Error::TooOld { seconds })
        } else {
            Err(Error::FromTheFuture { seconds })
        }
    }
}

impl fmt::Debug for Verifier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Verifier").field("max_age", &self.max_age).finish_non_exhaustive()
    }
}

/// A header that is blank counts as missing.
pub(crate) fn required_header<'a>(value: Option<&'a str>, header: &'static str) -> Result<&'a str, Error> {
    value.map(str::trim).filter(|value| !value.is_empty()).ok_or(Error::MissingHeader(header))
}

fn system_unix_seconds() -> i64 {
    UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs().try_into().unwrap_or(i64::MAX))
}
