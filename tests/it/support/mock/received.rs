//! A request as the mock got it, and a check of its signature that shares no code with the product.

use std::time::UNIX_EPOCH;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::Value;
use sha2::{Digest, Sha256};

const MAX_AGE_SECONDS: u64 = 300;

#[derive(Clone, Debug)]
pub struct Received {
    pub method: String,
    pub path: String,
    /// Undecoded, without the `?`.
    pub query: String,
    /// With names in lower case.
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Received {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(other, _)| other == name).map(|(_, value)| value.as_str())
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap()
    }

    pub(super) fn is_probe(&self) -> bool {
        self.method == "HEAD" || (self.method == "GET" && self.header("x-zam-signature").is_none())
    }

    /// Checks signature, age, body hash, a GET's query hash, and any other hash that it has, and gives the envelope.
    pub fn verify(&self, secret: &str) -> Result<Value, &'static str> {
        let payload = self.header("x-zam-payload").ok_or("no payload")?;
        let tag = Hmac::<Sha256>::new_from_slice(secret.as_bytes()).unwrap().chain_update(payload).finalize();
        if self.header("x-zam-signature") != Some(&format!("sha256={}", hex::encode(tag.into_bytes()))) {
            return Err("wrong signature");
        }
        let json = STANDARD.decode(payload).or(Err("the payload is not padded base64"))?;
        let envelope: Value = serde_json::from_slice(&json).or(Err("the payload is not JSON"))?;
        let age_seconds = UNIX_EPOCH.elapsed().unwrap().as_secs().abs_diff(envelope["ts"].as_u64().ok_or("no time")?);
        let hash = |bytes: &[u8]| format!("sha256:{}", hex::encode(Sha256::digest(bytes)));
        if age_seconds > MAX_AGE_SECONDS {
            Err("too old")
        } else if envelope["bodyHash"] != hash(&self.body) {
            Err("wrong body hash")
        } else if (self.method == "GET" || envelope.get("queryHash").is_some())
            && envelope["queryHash"] != hash(self.query.as_bytes())
        {
            Err("wrong query hash")
        } else if envelope.get("pathHash").is_some_and(|signed| *signed != hash(self.path.as_bytes())) {
            Err("wrong path hash")
        } else {
            Ok(envelope)
        }
    }
}
