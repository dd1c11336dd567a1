//! The signed envelope as it travels: JSON with its fields in a fixed order, in padded standard base64.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::claims::{Call, Claims, Extras, PaymentStatus};
use crate::Error;

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Envelope<'a> {
    v: u64,
    pub(super) ts: i64,
    rid: Cow<'a, str>,
    pub(super) body_hash: String,
    platform: Cow<'a, str>,
    listing_id: Cow<'a, str>,
    buyer_id: Cow<'a, str>,
    payment: Payment<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) query_hash: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) path_hash: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    callback_url: Option<Cow<'a, str>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Payment<'a> {
    status: Cow<'a, str>,
    amount_millicents: i64,
    currency: Cow<'a, str>,
    method: Cow<'a, str>,
}

/// The version is parsed first, since another version may have other fields.
#[derive(Deserialize)]
struct Versioned {
    v: u64,
}

impl<'a> Envelope<'a> {
    pub(super) fn of(call: &Call<'a>, extras: &Extras<'a>) -> Self {
        Self {
            v: VERSION,
            ts: call.unix_seconds,
            rid: call.order_id.into(),
            body_hash: hash(call.body),
            platform: "zam".into(),
            listing_id: call.listing_zid.into(),
            buyer_id: call.buyer_id.into(),
            payment: Payment {
                status: call.payment_status.into(),
                amount_millicents: call.amount_millicents,
                currency: "USD".into(),
                method: "balance".into(),
            },
            query_hash: call.query.map(|query| hash(query.as_bytes())),
            path_hash: extras.path.map(|path| hash(path.as_bytes())),
            callback_url: extras.callback_url.map(Cow::from),
        }
    }

    #[expect(clippy::expect_used, reason = "no input can fail")]
    pub(super) fn encode(&self) -> String {
        STANDARD.encode(serde_json::to_vec(self).expect("strings and integers always serialise"))
    }

    pub(super) fn decode(payload: &str) -> Result<Self, Error> {
        let json = STANDARD.decode(payload).map_err(malformed)?;
        match serde_json::from_slice(&json).map_err(malformed)? {
            Versioned { v: VERSION } => serde_json::from_slice(&json).map_err(malformed),
            Versioned { v } => Err(Error::UnsupportedVersion(v)),
        }
    }

    pub(super) fn into_claims(self, path_signed: bool) -> Claims {
        Claims {
            unix_seconds: self.ts,
            order_id: self.rid.into_owned(),
            listing_zid: self.listing_id.into_owned(),
            buyer_id: self.buyer_id.into_owned(),
            payment_status: match &*self.payment.status {
                "paid" => PaymentStatus::Paid,
                "test" => PaymentStatus::Test,
                other => PaymentStatus::Other(other.to_owned()),
            },
            amount_millicents: self.payment.amount_millicents,
            currency: self.payment.currency.into_owned(),
            query_signed: self.query_hash.is_some(),
            path_signed,
            callback_url: self.callback_url.map(Cow::into_owned),
        }
    }
}

pub(super) fn hash(bytes: &[u8]) -> String {
    format!("sha256:{}", hex::encode(Sha256::digest(bytes)))
}

fn malformed(cause: impl ToString) -> Error {
    Error::MalformedPayload(cause.to_string())
}
