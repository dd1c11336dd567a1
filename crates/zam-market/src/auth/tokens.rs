//! Makes API keys, other tokens and signing secrets.

use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256};
use zam_core::{Timestamp, limits};
use zam_store::{KeyLimits, KeyRow};

use crate::{Error, Result};

const KEY_PREFIX_CHARS: usize = 12;
pub(crate) const OPERATOR_PREFIX: &str = "zop_";

pub(crate) type TokenHash = [u8; 32];

pub(crate) fn hash(token: &str) -> TokenHash {
    Sha256::digest(token).into()
}

pub(crate) fn generate(prefix: &str) -> String {
    format!("{prefix}{}", hex::encode(rand::random::<[u8; 20]>()))
}

pub(crate) fn is_api_key(token: &str) -> bool {
    token.strip_prefix("zam_").is_some_and(|hex| hex.len() == 40 && hex.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

/// The row to store, which cannot give the key back, and the key to show once.
pub(crate) fn new_api_key(limits: KeyLimits, name: &str, now: Timestamp) -> (KeyRow, String) {
    let key = generate("zam_");
    let row = KeyRow {
        limits,
        key_hash: hash(&key).to_vec(),
        key_prefix: key.chars().take(KEY_PREFIX_CHARS).collect(),
        name: name.to_owned(),
        allow_list: None,
        oauth_client: None,
        last_used_at: None,
        created_at: now,
    };
    (row, key)
}

/// Standard base64 after the prefix, which is what the Standard Webhooks libraries decode.
pub(crate) fn new_signing_secret() -> String {
    format!("whsec_{}", STANDARD.encode(rand::random::<[u8; 32]>()))
}

/// How long an old secret goes on signing, as the field at `path` asks.
pub(crate) fn rotation_time(path: &str, seconds: Option<u32>) -> Result<Duration> {
    let time = Duration::from_secs(seconds.unwrap_or_default().into());
    if time > limits::ROTATION {
        return Err(Error::invalid(path, format!("expected at most {} (30 days)", limits::ROTATION.as_secs())));
    }
    Ok(time)
}
