//! The order scheme against a vector made by another implementation, and each way to fail it.

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::*;
use crate::vectors::{CALL, NOW, SECRET};

const PAYLOAD: &str = concat!(
    "eyJ2IjoxLCJ0cyI6MTcwMDAwMDAwMCwicmlkIjoiMDE4YmNmZTUtNjgwMC03MDAwLTgwMDAtMDAwMDAwMDAwMDAxIiwiYm9keUhhc2gi",
    "OiJzaGEyNTY6OTA3ZjgyNjUzNzYwNmZiZDczMWJjZDE3YTYwYzQyZDk4NzI2MTZkMGI3YTIyMmM1NjJmMGEyZmQ3OGFlYTljMSIsInBs",
    "YXRmb3JtIjoiemFtIiwibGlzdGluZ0lkIjoiWkwtMDEyMzQ1Njc4OUFCIiwiYnV5ZXJJZCI6IjAxOGJjZmU1LTY4MDAtNzAwMC04MDAw",
    "LTAwMDAwMDAwMDAwMiIsInBheW1lbnQiOnsic3RhdHVzIjoicGFpZCIsImFtb3VudE1pbGxpY2VudHMiOjEwMDAwMCwiY3VycmVuY3ki",
    "OiJVU0QiLCJtZXRob2QiOiJiYWxhbmNlIn19",
);
const SIGNATURE: &str = "sha256=00531b3ffe315e8fbda3b126b171ced07486e2be95001c73917112b2600de29b";
const REQUEST: Received<'_> =
    Received { payload: Some(PAYLOAD), signature: Some(SIGNATURE), body: CALL.body, query: "" };

fn verifier() -> Verifier {
    Verifier::new(SECRET).at(NOW)
}

fn received(signed: &Signed) -> Received<'_> {
    Received { payload: Some(&signed.payload), signature: Some(&signed.signature), ..REQUEST }
}

#[test]
fn signing_gives_the_vector() {
    assert_eq!(sign(SECRET, &CALL), Signed { payload: PAYLOAD.into(), signature: SIGNATURE.into() });
}

#[test]
fn the_vector_verifies_and_gives_its_claims() {
    let expected = Claims {
        unix_seconds: NOW,
        order_id: CALL.order_id.into(),
        listing_zid: CALL.listing_zid.into(),
        buyer_id: CALL.buyer_id.into(),
        payment_status: PaymentStatus::Paid,
        amount_millicents: 100_000,
        currency: "USD".into(),
        query_signed: false,
        path_signed: false,
        callback_url: None,
    };
    assert_eq!(verifier().order(&REQUEST), Ok(expected));
}

#[test]
fn age_is_bounded_both_ways() {
    assert!(verifier().at(NOW + 300).order(&REQUEST).is_ok());
    assert!(verifier().at(NOW - 300).order(&REQUEST).is_ok());
    assert_eq!(verifier().at(NOW + 301).order(&REQUEST), Err(Error::TooOld { seconds: 301 }));
    assert_eq!(verifier().at(NOW - 301).order(&REQUEST), Err(Error::FromTheFuture { seconds: 301 }));
    assert!(verifier().at(NOW + 11).max_age(Duration::from_secs(10)).order(&REQUEST).is_err());
    assert!(verifier().at(i64::MIN).order(&REQUEST).is_err());
    assert!(matches!(Verifier::new(SECRET).order(&REQUEST), Err(Error::TooOld { .. })));
}

#[test]
fn any_of_the_secrets_verifies_and_no_other() {
    let other = Verifier::new(SECRET.trim_start_matches("whsec_")).at(NOW);
    assert_eq!(other.order(&REQUEST), Err(Error::SignatureMismatch));
    assert!(other.or_secret(SECRET).order(&REQUEST).is_ok());
    assert!(verifier().or_secret("whsec_next").order(&REQUEST).is_ok());
}

#[test]
fn an_empty_secret_never_verifies() {
    let forged = sign("", &CALL);
    assert_eq!(Verifier::new("").at(NOW).order(&received(&forged)), Err(Error::EmptySecret));
    assert_eq!(verifier().or_secret("").order(&received(&forged)), Err(Error::SignatureMismatch));
}

#[test]
fn a_changed_body_payload_or_query_is_named() {
    assert_eq!(verifier().order(&Received { body: b"{}", ..REQUEST }), Err(Error::BodyMismatch));
    let cheaper = sign(SECRET, &Call { amount_millicents: 1, ..CALL }).payload;
    assert_eq!(verifier().order(&Received { payload: Some(&cheaper), ..REQUEST }), Err(Error::SignatureMismatch));

    let signed = sign(SECRET, &Call { query: Some("a=1"), ..CALL });
    assert!(verifier().order(&Received { query: "a=1", ..received(&signed) }).unwrap().query_signed);
    assert_eq!(verifier().order(&Received { query: "a=2", ..received(&signed) }), Err(Error::QueryMismatch));
}

#[test]
fn missing_and_malformed_headers_are_named() {
    assert_eq!(verifier().order(&Received { payload: None, ..REQUEST }), Err(Error::MissingHeader(PAYLOAD_HEADER)));
    let blank = Received { signature: Some(" "), ..REQUEST };
    assert_eq!(verifier().order(&blank), Err(Error::MissingHeader(SIGNATURE_HEADER)));
    for signature in ["sha256=", "sha256=00", "sha256=é", &SIGNATURE.replace("sha256=", ""), &format!("{SIGNATURE}00")]
    {
        let request = Received { signature: Some(signature), ..REQUEST };
        assert_eq!(verifier().order(&request), Err(Error::MalformedSignature), "{signature}");
    }
}

#[test]
fn a_signed_payload_that_is_no_known_envelope_is_refused() {
    let verdict = |payload: String| verifier().order(&received(&sign_payload(SECRET, payload)));
    assert_eq!(verdict(STANDARD.encode(r#"{"v":2}"#)), Err(Error::UnsupportedVersion(2)));
    for payload in ["not base64".to_owned(), STANDARD.encode("[]"), STANDARD.encode(r#"{"v":1}"#)] {
        assert!(matches!(verdict(payload), Err(Error::MalformedPayload(_))));
    }
}

#[test]
fn debug_output_hides_the_secret() {
    assert!(!format!("{:?}", verifier()).contains("whsec_"));
}

#[test]
fn a_secret_that_was_read_with_its_line_end_verifies() {
    assert!(Verifier::new(format!("{SECRET}\r\n")).at(NOW).order(&REQUEST).is_ok());
}
