//! The three ways in which a webhook can be signed.

#[cfg(test)]
mod tests;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::mac::{self, Tag};
use crate::verifier::required_header;
use crate::{Error, Verifier};

/// With [`Scheme::Standard`]: the header that holds the event's id.
pub const ID_HEADER: &str = "webhook-id";
/// With [`Scheme::Standard`]: the header that holds the time, in Unix seconds.
pub const TIMESTAMP_HEADER: &str = "webhook-timestamp";
/// With [`Scheme::Standard`]: the header that holds the signatures.
pub const STANDARD_SIGNATURE_HEADER: &str = "webhook-signature";
/// With the other schemes: the header that holds the signature, unless the endpoint names another.
pub const DEFAULT_SIGNATURE_HEADER: &str = "X-ZAM-Webhook-Signature";

/// Further signatures in one header are ignored, which bounds the work that an attacker can cause.
const MAX_SIGNATURES: usize = 8;

/// What is signed, with which key, and how the signature is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// Standard Webhooks: `v1,<base64>` over `id.timestamp.body`, keyed with the secret's decoded base64 part.
    Standard,
    /// As Stripe: `t=<seconds>,v1=<hex>` over `t.body`, keyed with the whole secret.
    Timestamped,
    /// As GitHub: `sha256=<hex>` over the body, keyed with the whole secret. It has no time of its own.
    Body,
}

/// A delivery that is about to be sent.
#[derive(Debug, Clone, Copy)]
pub struct Message<'a> {
    /// The event's id.
    pub id: &'a str,
    /// The time of sending.
    pub unix_seconds: i64,
    /// The raw body.
    pub body: &'a [u8],
}

/// A delivery as it arrived.
#[derive(Debug, Clone, Copy, Default)]
pub struct Received<'a> {
    /// The value of the scheme's signature header.
    pub signature: Option<&'a str>,
    /// With [`Scheme::Standard`]: the value of [`ID_HEADER`].
    pub id: Option<&'a str>,
    /// With [`Scheme::Standard`]: the value of [`TIMESTAMP_HEADER`].
    pub timestamp: Option<&'a str>,
    /// The raw body.
    pub body: &'a [u8],
}

impl Scheme {
    fn key(self, secret: &str) -> Result<Vec<u8>, Error> {
        let decoded =
            || STANDARD.decode(secret.strip_prefix("whsec_").unwrap_or(secret)).ok().filter(|key| !key.is_empty());
        if self == Self::Standard { decoded().ok_or(Error::MalformedSecret) } else { Ok(secret.into()) }
    }

    fn signed_bytes(self, id: &str, time: &str, body: &[u8]) -> Vec<u8> {
        let head = match self {
            Self::Standard => format!("{id}.{time}."),
            Self::Timestamped => format!("{time}."),
            Self::Body => String::new(),
        };
        [head.as_bytes(), body].concat()
    }
}

/// The value of the signature header. During a rotation `old_secret` signs too, last; [`Scheme::Body`] has room for one
/// signature, which is then the old one's.
///
/// # Errors
///
/// [`Error::MalformedSecret`] if the standard scheme cannot decode a secret.
pub fn sign(scheme: Scheme, secret: &str, old_secret: Option<&str>, message: &Message<'_>) -> Result<String, Error> {
    let time = message.unix_seconds.to_string();
    let bytes = scheme.signed_bytes(message.id, &time, message.body);
    let tag = |secret: &str| scheme.key(secret).map(|key| mac::tag(&key, &bytes));
    let (new, old) = (tag(secret)?, old_secret.map(tag).transpose()?);
    let both = std::iter::once(new).chain(old);
    Ok(match scheme {
        Scheme::Standard => both.map(|tag| format!("v1,{}", STANDARD.encode(tag))).collect::<Vec<_>>().join(" "),
        Scheme::Timestamped => {
            both.fold(format!("t={time}"), |header, tag| format!("{header},v1={}", hex::encode(tag)))
        }
        Scheme::Body => format!("sha256={}", hex::encode(old.unwrap_or(new))),
    })
}

impl Verifier {
    /// Checks a webhook's signature, in constant time, and then its age if the scheme has a time.
    ///
    /// ```
    /// use zam_verify::webhook::{Message, Received, Scheme, sign};
    ///
    /// let (secret, body) = ("whsec_c2VjcmV0", br#"{"type":"webhook.test"}"#);
    /// let signature = sign(Scheme::Timestamped, secret, None, &Message { id: "1", unix_seconds: 1_700_000_000, body })?;
    ///
    /// let request = Received { signature: Some(&signature), body, ..Received::default() };
    /// zam_verify::Verifier::new(secret).at(1_700_000_005).webhook(Scheme::Timestamped, &request)?;
    /// # Ok::<(), zam_verify::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first check that fails.
    pub fn webhook(&self, scheme: Scheme, request: &Received<'_>) -> Result<(), Error> {
        let name = if scheme == Scheme::Standard { STANDARD_SIGNATURE_HEADER } else { DEFAULT_SIGNATURE_HEADER };
        let header = required_header(request.signature, name)?;
        let fields = |separator, prefix| {
            header.split(separator).filter_map(move |field: &str| field.trim().strip_prefix(prefix))
        };
        let from_hex = |digits| hex::decode(digits).ok();
        let (id, time, tags): (_, _, Vec<_>) = match scheme {
            Scheme::Standard => (
                required_header(request.id, ID_HEADER)?,
                Some(required_header(request.timestamp, TIMESTAMP_HEADER)?),
                fields(' ', "v1,").take(MAX_SIGNATURES).filter_map(|text| STANDARD.decode(text).ok()).collect(),
            ),
            Scheme::Timestamped => (
                "",
                Some(fields(',', "t=").next().ok_or(Error::MalformedSignature)?),
                fields(',', "v1=").take(MAX_SIGNATURES).filter_map(from_hex).collect(),
            ),
            Scheme::Body => ("", None, fields(' ', "sha256=").take(1).filter_map(from_hex).collect()),
        };
        let tags: Vec<Tag> = tags.into_iter().filter_map(|tag| tag.try_into().ok()).collect();
        if tags.is_empty() {
            return Err(Error::MalformedSignature);
        }
        let unix_seconds = time.map(str::parse).transpose().map_err(|_| Error::MalformedSignature)?;
        self.check_signatures(&scheme.signed_bytes(id, time.unwrap_or_default(), request.body), &tags, |secret| {
            scheme.key(secret)
        })?;
        unix_seconds.map_or(Ok(()), |signed| self.check_age(signed))
    }
}
