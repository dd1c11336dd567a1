//! The JSON in x402's headers: what we ask for, and what a payer has signed.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use zam_core::{Millicents, Timestamp};

const VERSION: u8 = 2;
const SCHEME: &str = "exact";
const UNITS_PER_MILLICENT: i128 = 10;
const TIMEOUT_SECONDS: i64 = 120;
/// A payment stays open until its authorization ends, so that cannot be far off.
const LONGEST_VALIDITY_SECONDS: i64 = 600;
const ADDRESS_BYTES: usize = 20;
const NONCE_BYTES: usize = 32;

/// What the marketplace accepts.
#[derive(Debug, Clone)]
pub struct X402Terms {
    pub network: String,
    pub asset: String,
    /// The name in the asset's EIP-712 domain.
    pub asset_name: String,
    pub pay_to: String,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Requirements {
    scheme: String,
    pub network: String,
    pub asset: String,
    #[serde(default)]
    amount: String,
    #[serde(default)]
    pay_to: String,
    #[serde(default)]
    max_timeout_seconds: i64,
    #[serde(default)]
    extra: Value,
}

/// What `PAYMENT-SIGNATURE` holds.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Signed {
    x402_version: u8,
    accepted: Requirements,
    payload: Payload,
}

#[derive(Serialize, Deserialize)]
struct Payload {
    signature: String,
    authorization: Authorization,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Authorization {
    pub from: String,
    pub to: String,
    pub value: String,
    valid_after: String,
    valid_before: String,
    pub nonce: String,
}

/// A signed payment that fits our terms, as the facilitator is sent it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Payment {
    x402_version: u8,
    payment_payload: Signed,
    pub payment_requirements: Requirements,
}

impl X402Terms {
    pub fn is_address(text: &str) -> bool {
        is_hex(text, ADDRESS_BYTES)
    }

    /// The value of `PAYMENT-REQUIRED`.
    pub(crate) fn demand(&self, amount: Millicents, url: &str, error: &str) -> String {
        let resource = json!({"url": url, "mimeType": "application/json"});
        encode(
            &json!({"x402Version": VERSION, "error": error, "resource": resource, "accepts": [self.requirements(amount)]}),
        )
    }

    fn requirements(&self, amount: Millicents) -> Requirements {
        Requirements {
            scheme: SCHEME.to_owned(),
            network: self.network.clone(),
            asset: self.asset.clone(),
            amount: (i128::from(amount.0) * UNITS_PER_MILLICENT).to_string(),
            pay_to: self.pay_to.clone(),
            max_timeout_seconds: TIMEOUT_SECONDS,
            extra: json!({"name": self.asset_name, "version": "2"}),
        }
    }
}

impl Signed {
    /// An error says what is malformed.
    pub fn read(header: &str) -> Result<Self, String> {
        let json = BASE64_STANDARD.decode(header.trim()).map_err(|_| "it is not base64")?;
        let signed: Self = serde_json::from_slice(&json).map_err(|error| error.to_string())?;
        let Authorization { from, nonce, .. } = &signed.payload.authorization;
        if !is_hex(from, ADDRESS_BYTES) || !is_hex(nonce, NONCE_BYTES) {
            return Err("its from and its nonce must be 0x with 40 and 64 hex digits".to_owned());
        }
        Ok(signed)
    }

    /// What the chain lets happen only once. The same payment verifies in any letter case.
    pub fn claim(&self, terms: &X402Terms) -> String {
        let Authorization { from, nonce, .. } = &self.payload.authorization;
        format!("{} {} {from} {nonce}", terms.network, terms.asset).to_ascii_lowercase()
    }

    /// An error says what does not fit. The requirements that go to the facilitator are our own, never the payer's.
    pub fn check(self, terms: &X402Terms, amount: Millicents, now: Timestamp) -> Result<Payment, &'static str> {
        let (ours, theirs, signed) = (terms.requirements(amount), &self.accepted, &self.payload.authorization);
        let faults = [
            (
                self.x402_version != VERSION || theirs.scheme != SCHEME,
                "it is not of x402 version 2 and the scheme exact",
            ),
            (theirs.network != ours.network, "it is for another network"),
            (!theirs.asset.eq_ignore_ascii_case(&ours.asset), "it is in another asset"),
            (!signed.to.eq_ignore_ascii_case(&ours.pay_to), "it is to another recipient"),
            (signed.value != ours.amount, "it is for another amount"),
            (signed.end() > now.unix_seconds() + LONGEST_VALIDITY_SECONDS, "it is valid for more than ten minutes"),
        ];
        if let Some((_, fault)) = faults.into_iter().find(|(applies, _)| *applies) {
            return Err(fault);
        }
        let payment_payload = Self { accepted: ours.clone(), ..self };
        Ok(Payment { x402_version: VERSION, payment_payload, payment_requirements: ours })
    }
}

impl Authorization {
    /// In seconds since 1970. Until then, anyone who has the signature can submit it.
    pub fn end(&self) -> i64 {
        self.valid_before.parse().unwrap_or(i64::MAX)
    }
}

impl Payment {
    pub fn authorization(&self) -> &Authorization {
        &self.payment_payload.payload.authorization
    }
}

/// The value of `PAYMENT-RESPONSE`, for the payment that has this [`Signed::claim`].
pub(crate) fn receipt(claim: &str, transaction: &str) -> String {
    let part = |position| claim.split(' ').nth(position);
    encode(&json!({"success": true, "transaction": transaction, "network": part(0), "payer": part(2)}))
}

fn encode(value: &Value) -> String {
    BASE64_STANDARD.encode(value.to_string())
}

fn is_hex(text: &str, bytes: usize) -> bool {
    text.strip_prefix("0x").and_then(|digits| hex::decode(digits).ok()).is_some_and(|decoded| decoded.len() == bytes)
}
