//! Judges an exchange with a seller: a result to pay for, or a failure that is free.

use std::time::Duration;

use bytes::Bytes;
use http::header::{CONTENT_TYPE, LOCATION};
use zam_core::{FailureCode, ResultEncoding, Timestamp, text};
use zam_outbound::{Failure, Reply};
use zam_schema::{Fault, Finding};
use zam_store::OrderProgress;
use zam_wire::RawJson;

use super::{Endpoint, Prepared, decoding};
use crate::Market;

const MAX_CONTENT_TYPE_CHARS: usize = 255;
pub(in crate::orders) const MAX_DETAIL_CHARS: usize = 2500;
const BUSY_PAUSE: Duration = Duration::from_millis(100);
/// A larger reply is decoded off the request threads.
const INLINE_BYTES: usize = 64 << 10;

#[derive(Default)]
pub(in crate::orders) struct Outcome {
    /// The code for the buyer, and the full cause for the seller.
    pub failure: Option<(FailureCode, String)>,
    pub status: Option<i32>,
    pub content_type: Option<String>,
    pub error_body: Option<String>,
    pub result: Option<(ResultEncoding, RawJson)>,
    /// How the result breaks the output schema; none without a schema.
    pub findings: Option<Vec<Finding>>,
}

impl Outcome {
    pub fn failed(code: FailureCode, cause: impl ToString) -> Self {
        Self { failure: Some((code, cause.to_string())), ..Self::default() }
    }

    /// The final state of an order that ended so, and its result.
    pub fn close(self, open: &OrderProgress, now: Timestamp) -> (OrderProgress, Option<RawJson>) {
        let (result_encoding, result) = self.result.unzip();
        let (code, cause) = self.failure.unzip();
        let progress = OrderProgress {
            upstream_status: self.status,
            upstream_content_type: self.content_type,
            upstream_body: self.error_body.map(String::into_bytes),
            result_encoding,
            output_valid: self.findings.map(|findings| findings.is_empty()),
            failure_detail: cause.map(|cause| text::excerpt(&cause, MAX_DETAIL_CHARS)),
            ..code.map_or_else(|| open.completed(now), |code| open.failed(code, now))
        };
        (progress, result)
    }
}

impl Market {
    /// `patience` bounds the check against the output schema.
    pub(in crate::orders) async fn judge(
        &self,
        call: &Prepared,
        exchange: Result<Reply, Failure>,
        patience: Duration,
    ) -> Outcome {
        let endpoint = &*call.endpoint;
        let reply = match exchange {
            Ok(reply) => reply,
            Err(cause @ Failure::Timeout) => return Outcome::failed(FailureCode::Timeout, cause),
            Err(cause @ Failure::TooLarge) => return Outcome::failed(FailureCode::ResponseTooLarge, cause),
            Err(cause) => return Outcome::failed(FailureCode::Unreachable, cause),
        };
        let declared =
            reply.headers.get(CONTENT_TYPE).map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned());
        let content_type = declared.as_deref().map(|text| shown_content_type(endpoint, text));
        let status = Some(reply.status.as_u16().into());
        if !reply.status.is_success() {
            return Outcome { status, content_type, ..refusal(endpoint, &reply, declared.as_deref()) };
        }

        let is_small = reply.body.len() <= INLINE_BYTES;
        let decode = move || decoding::result(declared.as_deref(), &reply.body);
        let Ok(result) = (if is_small { Ok(decode()) } else { tokio::task::spawn_blocking(decode).await }) else {
            return Outcome::failed(FailureCode::Interrupted, "the marketplace stopped while it read the reply");
        };
        let findings = self.check_output(endpoint, result.as_ref().map(|(_, json)| json), patience).await;
        let broken = findings.as_ref().filter(|findings| endpoint.strict_output && !findings.is_empty());
        let failure = broken.map(|findings| {
            let listed: Vec<_> = findings.iter().map(Finding::to_string).collect();
            (FailureCode::InvalidOutput, endpoint.without_credentials(&listed.join("; ")))
        });
        Outcome { failure, status, content_type, error_body: None, result, findings }
    }

    async fn check_output(
        &self,
        endpoint: &Endpoint,
        result: Option<&RawJson>,
        patience: Duration,
    ) -> Option<Vec<Finding>> {
        let schema = endpoint.output_schema.as_ref()?;
        let json = result.map_or(Bytes::from_static(b"null"), |json| Bytes::from_owner(json.clone()));
        // Our own load is no fault of the reply's.
        let checking = async {
            loop {
                match self.schemas.check(endpoint.seller_id.0.as_u128(), Some(schema), json.clone()).await {
                    Err(Fault::Busy) => tokio::time::sleep(BUSY_PAUSE).await,
                    checked => return checked,
                }
            }
        };
        Some(match tokio::time::timeout(patience, checking).await {
            Ok(Ok(())) => Vec::new(),
            Ok(Err(Fault::Refused(findings))) => findings,
            _ => vec![Finding {
                path: String::new(),
                message: "the reply could not be checked within the limits".to_owned(),
            }],
        })
    }
}

/// The type itself is left alone, since a seller's `Accept` header would blank it.
fn shown_content_type(endpoint: &Endpoint, declared: &str) -> String {
    let shown = match declared.split_once(';') {
        Some((kind, rest)) if !rest.trim().eq_ignore_ascii_case("charset=utf-8") => {
            format!("{kind};{}", endpoint.without_address(rest))
        }
        _ => declared.to_owned(),
    };
    text::excerpt(&shown, MAX_CONTENT_TYPE_CHARS)
}

fn refusal(endpoint: &Endpoint, reply: &Reply, content_type: Option<&str>) -> Outcome {
    let status = reply.status.as_u16();
    if reply.status.is_redirection() {
        let target =
            reply.headers.get(LOCATION).map_or("nowhere".into(), |value| String::from_utf8_lossy(value.as_bytes()));
        let cause = format!("{status} redirect to {}, which was not followed", endpoint.without_credentials(&target));
        return Outcome::failed(FailureCode::UpstreamError, cause);
    }
    let body = decoding::lossy_text(content_type, &reply.body);
    let cause = format!("status {status}: {}", endpoint.without_credentials(&body));
    Outcome { error_body: Some(endpoint.without_address(&body)), ..Outcome::failed(FailureCode::UpstreamError, cause) }
}
