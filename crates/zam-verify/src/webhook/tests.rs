//! Each scheme against a vector made by another implementation, and each way to fail it.

use super::*;
use crate::vectors::{CALL, NOW, SECRET};

const VECTORS: [(Scheme, &str); 3] = [
    (Scheme::Standard, "v1,fPZ7/nweCxIKz/jtSe2ovO2WlWBcSHQ/YRZ5mbNDvFU="),
    (Scheme::Timestamped, "t=1700000000,v1=4bab9e651c458d9a44732bf39193bd548f016407d171b488e97c18d6398f884d"),
    (Scheme::Body, "sha256=c3238bfa522ee8ddf3ef16833b19c7b72b565a7e049d2fe1705e204290004151"),
];
const STANDARD_VECTOR: &str = VECTORS[0].1;
const MESSAGE: Message<'_> = Message { id: "msg_1", unix_seconds: NOW, body: CALL.body };
const NEXT_SECRET: &str = "whsec_bmV4dA==";

fn received(signature: &str) -> Received<'_> {
    Received { signature: Some(signature), id: Some(MESSAGE.id), timestamp: Some("1700000000"), body: MESSAGE.body }
}

fn verdict(secret: &str, scheme: Scheme, request: Received<'_>) -> Result<(), Error> {
    Verifier::new(secret).at(NOW).webhook(scheme, &request)
}

#[test]
fn signing_gives_the_vectors_and_they_verify() {
    for (scheme, vector) in VECTORS {
        assert_eq!(sign(scheme, SECRET, None, &MESSAGE).as_deref(), Ok(vector));
        assert_eq!(verdict(SECRET, scheme, received(vector)), Ok(()));
    }
}

#[test]
fn any_of_the_secrets_verifies_and_no_other() {
    for (scheme, vector) in VECTORS {
        assert_eq!(verdict(NEXT_SECRET, scheme, received(vector)), Err(Error::SignatureMismatch));
        assert_eq!(verdict("", scheme, received(vector)), Err(Error::EmptySecret));
        assert_eq!(Verifier::new(NEXT_SECRET).or_secret(SECRET).at(NOW).webhook(scheme, &received(vector)), Ok(()));
    }
}

#[test]
fn a_changed_body_id_or_time_is_refused() {
    let redated = VECTORS[1].1.replace("t=1700000000", "t=1700000001");
    let changed = VECTORS.map(|(scheme, vector)| (scheme, Received { body: b"{}", ..received(vector) }));
    for (scheme, request) in changed.into_iter().chain([
        (Scheme::Standard, Received { id: Some("msg_2"), ..received(STANDARD_VECTOR) }),
        (Scheme::Standard, Received { timestamp: Some("1700000001"), ..received(STANDARD_VECTOR) }),
        (Scheme::Timestamped, received(&redated)),
    ]) {
        assert_eq!(verdict(SECRET, scheme, request), Err(Error::SignatureMismatch), "{request:?}");
    }
}

#[test]
fn age_is_bounded_both_ways_if_the_scheme_has_a_time() {
    for (scheme, vector) in VECTORS {
        let at = |now| Verifier::new(SECRET).at(now).webhook(scheme, &received(vector));
        let refusal = |cause| if scheme == Scheme::Body { Ok(()) } else { Err(cause) };
        assert_eq!((at(NOW + 300), at(NOW - 300)), (Ok(()), Ok(())));
        assert_eq!(at(NOW + 301), refusal(Error::TooOld { seconds: 301 }));
        assert_eq!(at(NOW - 301), refusal(Error::FromTheFuture { seconds: 301 }));
    }
}

#[test]
fn in_an_overlap_the_old_secret_signs_last_and_for_the_body_scheme_alone() {
    for (scheme, vector) in VECTORS {
        let header = sign(scheme, NEXT_SECRET, Some(SECRET), &MESSAGE).unwrap();
        assert!(header.ends_with(vector.trim_start_matches("t=1700000000")), "{header}");
        assert_eq!(verdict(SECRET, scheme, received(&header)), Ok(()));
        assert_eq!(verdict(NEXT_SECRET, scheme, received(&header)).is_ok(), scheme != Scheme::Body);
    }
}

#[test]
fn other_versions_are_skipped_and_only_so_many_signatures_are_tried() {
    let after = |others: String| verdict(SECRET, Scheme::Standard, received(&(others + STANDARD_VECTOR)));
    let wrong = sign(Scheme::Standard, NEXT_SECRET, None, &MESSAGE).unwrap() + " ";
    assert_eq!(after("v1a,AAAA v2,é v1,short ".into()), Ok(()));
    assert_eq!(after(wrong.repeat(MAX_SIGNATURES - 1)), Ok(()));
    assert_eq!(after(wrong.repeat(MAX_SIGNATURES)), Err(Error::SignatureMismatch));
}

#[test]
fn a_missing_header_is_named_without_the_hint_for_orders() {
    let whole = received(STANDARD_VECTOR);
    for (scheme, request, name) in [
        (Scheme::Standard, Received { signature: None, ..whole }, STANDARD_SIGNATURE_HEADER),
        (Scheme::Standard, Received { id: Some(""), ..whole }, ID_HEADER),
        (Scheme::Standard, Received { timestamp: None, ..whole }, TIMESTAMP_HEADER),
        (Scheme::Timestamped, Received::default(), DEFAULT_SIGNATURE_HEADER),
        (Scheme::Body, received(" "), DEFAULT_SIGNATURE_HEADER),
    ] {
        assert_eq!(verdict(SECRET, scheme, request).unwrap_err().to_string(), format!("the {name} header is missing"));
    }
}

#[test]
fn malformed_signatures_and_times_are_named() {
    let refused = |scheme, request: Received<'_>| {
        assert_eq!(verdict(SECRET, scheme, request), Err(Error::MalformedSignature), "{scheme:?} {request:?}");
    };
    for (scheme, vector) in VECTORS {
        let cut_short = (1..vector.len()).filter_map(|end| vector.get(..end));
        let of_other_schemes = VECTORS.into_iter().map(|(_, other)| other).filter(|other| *other != vector);
        let (longer, odd) = (format!("{vector}00"), ["é", ",", "=", "\0", "v1,é", "t=é,v1=é", "sha256=é", "t=,v1="]);
        for signature in cut_short.chain(of_other_schemes).chain(odd).chain([&*longer]) {
            refused(scheme, received(signature));
        }
    }
    for time in ["soon", "1.7e9", "99999999999999999999", "١"] {
        refused(Scheme::Standard, Received { timestamp: Some(time), ..received(STANDARD_VECTOR) });
        refused(Scheme::Timestamped, received(&VECTORS[1].1.replace("1700000000", time)));
    }
}

#[test]
fn the_standard_scheme_refuses_a_secret_that_decodes_to_no_key() {
    for secret in ["whsec_", "whsec_not base64"] {
        assert_eq!(sign(Scheme::Standard, secret, None, &MESSAGE), Err(Error::MalformedSecret));
        assert_eq!(verdict(secret, Scheme::Standard, received(STANDARD_VECTOR)), Err(Error::MalformedSecret));
    }
}
