//! HMAC-SHA256, made and checked in one place.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

pub(crate) type Tag = [u8; 32];

pub(crate) fn tag(key: &[u8], message: &[u8]) -> Tag {
    keyed(key, message).finalize().into_bytes().into()
}

/// Compares in constant time.
pub(crate) fn matches(key: &[u8], message: &[u8], tag: &Tag) -> bool {
    keyed(key, message).verify_slice(tag).is_ok()
}

#[expect(clippy::expect_used, reason = "no input can fail")]
fn keyed(key: &[u8], message: &[u8]) -> Hmac<Sha256> {
    Hmac::<Sha256>::new_from_slice(key).expect("HMAC takes a key of any length").chain_update(message)
}
