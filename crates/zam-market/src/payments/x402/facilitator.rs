//! The service that verifies a payment, and submits it to the chain.

use std::sync::Arc;
use std::time::Duration;

use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use url::Url;
use zam_core::text;
use zam_outbound::{Outbound, Request};

use super::protocol::Payment;

const VERIFY_TIMEOUT: Duration = Duration::from_secs(20);
/// The official facilitator waits 180 seconds for a transaction.
const SETTLE_TIMEOUT: Duration = Duration::from_secs(200);
const MAX_REPLY_BYTES: usize = 4 << 20;
const MAX_REASON_CHARS: usize = 120;
/// Words in the reasons that are found before anything is submitted. After any other, the payment may have been made.
const REFUSALS: [&str; 6] =
    ["insufficient_balance", "insufficient_funds", "signature", "valid_before", "valid_after", "mismatch"];

pub struct X402Config {
    pub facilitator_url: Url,
    pub rpc_url: Option<Url>,
}

pub(crate) struct Facilitator {
    pub url: Url,
    pub outbound: Arc<Outbound>,
}

pub(crate) enum Settlement {
    /// With the transaction's hash.
    Paid(String),
    /// This request submitted nothing, for this reason.
    Refused(String),
    Unknown(String),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Verified {
    is_valid: bool,
    invalid_reason: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Settled {
    success: bool,
    error_reason: Option<String>,
    transaction: Option<String>,
}

impl Facilitator {
    /// The reason why the payment is not valid, if it is not. An error means that there was no answer.
    pub async fn objection(&self, payment: &Payment) -> Result<Option<String>, String> {
        match post(&self.outbound, self.route("verify"), payment, VERIFY_TIMEOUT).await? {
            (status, _) if status.is_server_error() => Err(format!("the facilitator answered {status}")),
            (_, Verified { is_valid, invalid_reason }) => Ok((!is_valid).then(|| reason(invalid_reason))),
        }
    }

    /// It is safe to repeat, since the chain takes an authorization once. But a repeat does not tell what the first did.
    pub async fn settle(&self, payment: &Payment) -> Settlement {
        let (status, Settled { success, error_reason, transaction }) =
            match post(&self.outbound, self.route("settle"), payment, SETTLE_TIMEOUT).await {
                Ok(answer) => answer,
                Err(cause) => return Settlement::Unknown(cause),
            };
        let (reason, transaction) = (reason(error_reason), transaction.filter(|hash| text::is_name(hash)));
        let is_refusal = !success && !status.is_server_error() && REFUSALS.iter().any(|words| reason.contains(words));
        match transaction {
            Some(hash) if success => Settlement::Paid(hash),
            None if is_refusal => Settlement::Refused(reason),
            _ => Settlement::Unknown(reason),
        }
    }

    fn route(&self, name: &str) -> Url {
        let mut url = self.url.clone();
        url.set_path(&format!("{}/{name}", self.url.path().trim_end_matches('/')));
        url
    }
}

fn reason(given: Option<String>) -> String {
    text::excerpt(given.as_deref().unwrap_or("no reason was given"), MAX_REASON_CHARS)
}

/// Sends JSON, and reads the JSON of a reply of any status.
pub(super) async fn post<T: DeserializeOwned>(
    outbound: &Outbound,
    url: Url,
    body: &impl Serialize,
    timeout: Duration,
) -> Result<(StatusCode, T), String> {
    let headers = HeaderMap::from_iter([(CONTENT_TYPE, HeaderValue::from_static("application/json"))]);
    let request = Request {
        body: Some(serde_json::to_vec(body).map_err(|error| error.to_string())?.into()),
        max_reply_bytes: MAX_REPLY_BYTES,
        max_error_bytes: MAX_REPLY_BYTES,
        ..Request::new(Method::POST, url, headers, timeout)
    };
    let reply = outbound.send(request).await.map_err(|failure| failure.to_string())?;
    let value =
        serde_json::from_slice(&reply.body).map_err(|error| format!("it answered {}: {error}", reply.status))?;
    Ok((reply.status, value))
}
