//! What came of a call: a result to pay for, or a failure that is free.

use std::io;
use std::time::{Duration, SystemTime};

use http::StatusCode;
use http::header::{CONTENT_DISPOSITION, CONTENT_TYPE, HeaderName, LOCATION, RETRY_AFTER};
use zam_core::{BlobId, DeliveryMode, FailureCode, ResultEncoding, json, text};
use zam_outbound::{Failure, Reply};
use zam_schema::Finding;
use zam_wire::{Metering, RawJson, Usage};

use super::credentials::LEAK;
use super::{Endpoint, Payload, decode, mcp, redact, usage};
use crate::limits::Reservation;

const MAX_CONTENT_TYPE_CHARS: usize = 255;
const MAX_DETAIL_CHARS: usize = 2500;

#[derive(Default)]
pub(crate) struct Outcome {
    /// The code for the buyer, and the full cause for the seller.
    pub failure: Option<(FailureCode, String)>,
    pub status: Option<i32>,
    pub content_type: Option<String>,
    pub error_body: Option<String>,
    pub retry_after_seconds: Option<i32>,
    pub result: Option<(ResultEncoding, RawJson)>,
    /// A large result in place of that, and its size.
    pub blob: Option<(BlobId, usize)>,
    /// The seller's `Content-Disposition`, which may have a file name.
    pub disposition: Option<String>,
    /// Whether the result is the array of a stream's chunks.
    pub has_chunks: bool,
    pub truncated: bool,
    pub usage: Option<Usage>,
    /// How the result breaks the output schema. None if it was not checked.
    pub findings: Option<Vec<Finding>>,
}

impl Outcome {
    pub fn fail(self, code: FailureCode, cause: &str) -> Self {
        Self { failure: Some((code, text::excerpt(cause, MAX_DETAIL_CHARS))), ..self }
    }

    /// A failure for which the marketplace is to blame, and not the seller.
    pub fn interrupted(cause: &str) -> Self {
        Self::default().fail(FailureCode::Interrupted, cause)
    }

    /// The seller says that a deferred order's job has failed. A seller's own words are shown as an error reply's are.
    pub fn of_failed_job(endpoint: &Endpoint, message: &str) -> Self {
        let status = Some(StatusCode::ACCEPTED.as_u16().into());
        let outcome = Self { status, error_body: Some(endpoint.without_address(message)), ..Self::default() };
        outcome.fail(FailureCode::UpstreamError, &format!("the job failed: {}", endpoint.without_credentials(message)))
    }

    pub(super) fn without_reply(failure: &Failure) -> Self {
        let code = match failure {
            Failure::Timeout => FailureCode::Timeout,
            Failure::TooLarge => FailureCode::ResponseTooLarge,
            Failure::NotStored(_) => FailureCode::Interrupted,
            Failure::Refused(_) | Failure::Unreachable(_) | Failure::Broken(_) => FailureCode::Unreachable,
        };
        Self::default().fail(code, &failure.to_string())
    }

    /// All that a reply's status and headers tell. It is a failure unless the body is a result.
    pub(super) fn of_status(endpoint: &Endpoint, reply: &Reply, result_bytes: usize) -> Self {
        let (status, declared) = (reply.status.as_u16(), header(reply, &CONTENT_TYPE));
        let content_type = declared.as_deref().map(|text| shown_content_type(endpoint, text));
        let mut outcome = Self { status: Some(status.into()), content_type, ..Self::default() };
        let location = header(reply, &LOCATION);
        let cause = if reply.status.is_redirection() {
            let target = endpoint.without_credentials(location.as_deref().unwrap_or("nowhere"));
            format!("{status} redirect to {target}, which was not followed")
        } else if !reply.status.is_success() {
            let body = decode::lossy_text(declared.as_deref(), &reply.body);
            outcome.error_body = Some(endpoint.without_address(&body));
            outcome.retry_after_seconds = retry_after(reply).map(|wait| wait.as_secs().try_into().unwrap_or(i32::MAX));
            format!("status {status}: {}", endpoint.without_credentials(&body))
        } else if reply.status == StatusCode::ACCEPTED && result_bytes == 0 && location.is_some() {
            "an empty 202 with a Location is no result; answer with the result itself, or give the contract the delivery deferred".to_owned()
        } else {
            return outcome;
        };
        outcome.fail(FailureCode::UpstreamError, &cause)
    }

    /// Adds what the body of a successful reply tells. The reservation is for the memory of the result.
    pub(super) fn with_payload(
        mut self,
        endpoint: &Endpoint,
        metering: Option<&Metering>,
        reply: &Reply,
        payload: Payload,
    ) -> io::Result<(Self, Option<Reservation>)> {
        self.disposition = header(reply, &CONTENT_DISPOSITION).map(|text| endpoint.without_credentials(&text));
        let (mut outcome, reservation) = match payload {
            Payload::Whole(body) => {
                body.into_vec().map(|(bytes, memory)| (self.with_result(endpoint, reply, &bytes), memory))?
            }
            Payload::Blob { id, bytes } => (Self { blob: Some((id, bytes)), ..self }, None),
            Payload::Chunks { log, truncated } => {
                let result = Some((ResultEncoding::Json, serde_json::from_slice(&log.result()?)?));
                (Self { result, has_chunks: true, truncated, ..self }, None)
            }
            Payload::Refused(cause) => (self.fail(FailureCode::UpstreamError, cause), None),
        };
        if let Some(metering) = metering {
            let documents = match &outcome.result {
                Some((ResultEncoding::Json, chunks)) if outcome.has_chunks => json::array_items(chunks.as_str()),
                Some((ResultEncoding::Json, whole)) => vec![whole.as_str()],
                _ => Vec::new(),
            };
            outcome.usage = Some(usage::read(metering, &reply.headers, &documents));
        }
        Ok((outcome, reservation))
    }

    fn with_result(mut self, endpoint: &Endpoint, reply: &Reply, body: &[u8]) -> Self {
        let result = match endpoint.mcp_tool.as_ref().map(|_| mcp::tool_result(reply, body)) {
            None => decode::result(header(reply, &CONTENT_TYPE).as_deref(), body),
            Some(Ok(json)) => {
                self.content_type = Some("application/json".to_owned());
                decode::result(self.content_type.as_deref(), json.as_ref())
            }
            Some(Err(error)) => {
                self.error_body = Some(endpoint.without_address(&error));
                return self.fail(
                    FailureCode::UpstreamError,
                    &format!("the tool failed: {}", endpoint.without_credentials(&error)),
                );
            }
        };
        let shown = result
            .as_ref()
            .map_or(body, |(encoding, json)| if *encoding == ResultEncoding::Base64 { body } else { json.as_ref() });
        if endpoint.guard.finds_secret_in(shown) {
            return self.fail(FailureCode::UpstreamError, LEAK);
        }
        let has_callback = endpoint.delivery == DeliveryMode::Deferred;
        let masked = |json| if has_callback { redact::without_callback_tokens(json) } else { json };
        Self { result: result.map(|(encoding, json)| (encoding, masked(json))), ..self }
    }
}

/// `Retry-After` has seconds or a date.
pub(super) fn retry_after(reply: &Reply) -> Option<Duration> {
    let text = header(reply, &RETRY_AFTER)?;
    let until_date =
        || Some(httpdate::parse_http_date(text.trim()).ok()?.duration_since(SystemTime::now()).unwrap_or_default());
    text.trim().parse().ok().map(Duration::from_secs).or_else(until_date)
}

pub(super) fn header(reply: &Reply, name: &HeaderName) -> Option<String> {
    reply.headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned())
}

/// Only the parameters are redacted. The type itself often equals the seller's `Accept` header, which is no secret.
fn shown_content_type(endpoint: &Endpoint, declared: &str) -> String {
    let shown = match declared.split_once(';') {
        Some((kind, rest)) if !rest.trim().eq_ignore_ascii_case("charset=utf-8") => {
            format!("{kind};{}", endpoint.without_address(rest))
        }
        _ => declared.to_owned(),
    };
    text::excerpt(&shown, MAX_CONTENT_TYPE_CHARS)
}
