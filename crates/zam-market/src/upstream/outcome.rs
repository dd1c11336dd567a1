//! What came of a call: a result to pay for, or a failure that is free.

use std::time::SystemTime;

use http::StatusCode;
use http::header::{CONTENT_TYPE, HeaderName, LOCATION, RETRY_AFTER};
use zam_core::{FailureCode, ResultEncoding, text};
use zam_outbound::{Failure, Reply};
use zam_schema::Finding;
use zam_wire::RawJson;

use super::{Endpoint, decode, mcp};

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
            outcome.retry_after_seconds = header(reply, &RETRY_AFTER).and_then(|text| seconds_to_wait(text.trim()));
            format!("status {status}: {}", endpoint.without_credentials(&body))
        } else if reply.status == StatusCode::ACCEPTED && result_bytes == 0 && location.is_some() {
            "an empty 202 with a Location is no result, and is not followed; answer with the result itself".to_owned()
        } else {
            return outcome;
        };
        outcome.fail(FailureCode::UpstreamError, &cause)
    }

    /// Adds what the body of a successful reply tells.
    pub(super) fn with_result(mut self, endpoint: &Endpoint, reply: &Reply, body: &[u8]) -> Self {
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
            return self.fail(FailureCode::UpstreamError, "the reply holds one of your credentials, so nobody gets it");
        }
        Self { result, ..self }
    }
}

/// `Retry-After` has seconds or a date.
fn seconds_to_wait(text: &str) -> Option<i32> {
    let until_date =
        || Some(httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).unwrap_or_default().as_secs());
    text.parse().ok().or_else(until_date).map(|seconds: u64| seconds.try_into().unwrap_or(i32::MAX))
}

fn header(reply: &Reply, name: &HeaderName) -> Option<String> {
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
