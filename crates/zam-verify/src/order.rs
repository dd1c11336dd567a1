//! The signature on an order's call to the seller.
//!
//! One header holds an envelope in base64: who bought what, when, and the hash of the input. The other holds the
//! HMAC-SHA256 of that base64 text, keyed with the whole secret.

mod claims;
mod envelope;
mod headers;
#[cfg(test)]
mod tests;

pub use self::claims::{Call, Claims, Extras, PaymentStatus};
use self::envelope::{Envelope, hash};
pub use self::headers::{PAYLOAD_HEADER, SIGNATURE_HEADER};
use crate::verifier::required_header;
use crate::{Error, Verifier, mac};

/// The header of a deferred call that has its callback URL. [`Claims::callback_url`] has the same, signed.
pub const CALLBACK_HEADER: &str = "x-zam-callback-url";
/// The header in which a reply or a callback reports its units. [`usage`] writes its value.
pub const USAGE_HEADER: &str = "x-zam-usage";
const SIGNATURE_PREFIX: &str = "sha256=";

/// The values of the two headers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signed {
    /// For [`PAYLOAD_HEADER`].
    pub payload: String,
    /// For [`SIGNATURE_HEADER`].
    pub signature: String,
}

/// A request as it arrived.
#[derive(Debug, Clone, Copy)]
pub struct Received<'a> {
    /// The value of [`PAYLOAD_HEADER`].
    pub payload: Option<&'a str>,
    /// The value of [`SIGNATURE_HEADER`].
    pub signature: Option<&'a str>,
    /// The raw body.
    pub body: &'a [u8],
    /// The raw query, without the `?`. It is not always signed: see [`Claims::query_signed`].
    pub query: &'a str,
}

/// Signs a call as the marketplace does. A seller can use it to test a handler.
///
/// ```
/// use zam_verify::order::{Call, Received, sign};
///
/// let call = Call {
///     unix_seconds: 1_700_000_000,
///     order_id: "018bcfe5-6800-7000-8000-000000000001",
///     listing_zid: "ZL-0123456789AB",
///     buyer_id: "018bcfe5-6800-7000-8000-000000000002",
///     payment_status: "paid",
///     amount_millicents: 1000,
///     body: b"",
///     query: Some("city=Oslo"),
/// };
/// let signed = sign("whsec_example", &call);
///
/// let request =
///     Received { payload: Some(&signed.payload), signature: Some(&signed.signature), body: b"", query: "city=Oslo" };
/// let claims = zam_verify::Verifier::new("whsec_example").at(1_700_000_005).order(&request)?;
/// assert_eq!(claims.listing_zid, "ZL-0123456789AB");
/// # Ok::<(), zam_verify::Error>(())
/// ```
#[must_use]
pub fn sign(secret: &str, call: &Call<'_>) -> Signed {
    sign_with(secret, call, &Extras::default())
}

/// Signs a call that has a path or a callback to cover.
#[must_use]
pub fn sign_with(secret: &str, call: &Call<'_>, extras: &Extras<'_>) -> Signed {
    sign_payload(secret, Envelope::of(call, extras).encode())
}

/// The value of [`USAGE_HEADER`] for these meters and their units.
///
/// ```
/// assert_eq!(zam_verify::order::usage(&[("tokens", 812.0), ("seconds", 1.5)]), "tokens=812, seconds=1.5");
/// ```
#[must_use]
pub fn usage(readings: &[(&str, f64)]) -> String {
    readings.iter().map(|(meter, units)| format!("{meter}={units}")).collect::<Vec<_>>().join(", ")
}

fn sign_payload(secret: &str, payload: String) -> Signed {
    let tag = mac::tag(secret.as_bytes(), payload.as_bytes());
    Signed { payload, signature: format!("{SIGNATURE_PREFIX}{}", hex::encode(tag)) }
}

impl Verifier {
    /// Checks an order's call: the signature, in constant time, then the age, the body and a signed query. If the path
    /// holds input, use [`Verifier::order_at`].
    ///
    /// # Errors
    ///
    /// The first check that fails. Nothing in the envelope is parsed before its signature has passed.
    pub fn order(&self, request: &Received<'_>) -> Result<Claims, Error> {
        Ok(self.open(request)?.into_claims(false))
    }

    /// Checks all that [`Verifier::order`] does, and a signed path. `path` is raw, with its escapes.
    ///
    /// # Errors
    ///
    /// The first check that fails.
    pub fn order_at(&self, path: &str, request: &Received<'_>) -> Result<Claims, Error> {
        let envelope = self.open(request)?;
        match &envelope.path_hash {
            Some(signed) if *signed != hash(self.public_path(path).as_bytes()) => Err(Error::PathMismatch),
            Some(_) => Ok(envelope.into_claims(true)),
            None => Ok(envelope.into_claims(false)),
        }
    }

    fn open(&self, request: &Received<'_>) -> Result<Envelope<'static>, Error> {
        let payload = required_header(request.payload, PAYLOAD_HEADER)?;
        let signature = required_header(request.signature, SIGNATURE_HEADER)?;
        self.check_signatures(payload.as_bytes(), &[parse_signature(signature)?], |secret| Ok(secret.into()))?;

        let envelope = Envelope::decode(payload)?;
        self.check_age(envelope.ts)?;
        if envelope.body_hash != hash(request.body) {
            return Err(Error::BodyMismatch);
        }
        if envelope.query_hash.as_ref().is_some_and(|signed| *signed != hash(request.query.as_bytes())) {
            return Err(Error::QueryMismatch);
        }
        Ok(envelope)
    }
}

fn parse_signature(signature: &str) -> Result<mac::Tag, Error> {
    let digits = signature.strip_prefix(SIGNATURE_PREFIX).ok_or(Error::MalformedSignature)?;
    let mut tag = mac::Tag::default();
    hex::decode_to_slice(digits, &mut tag).map_err(|_| Error::MalformedSignature)?;
    Ok(tag)
}
