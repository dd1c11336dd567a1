//! Sends one request to Stripe, and reads its reply or its error.

use std::sync::Arc;
use std::time::Duration;

use http::header::{AUTHORIZATION, CONTENT_TYPE};
use http::{HeaderMap, HeaderValue, Method};
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use url::{Url, form_urlencoded};
use zam_core::{Millicents, text};
use zam_outbound::{Outbound, Request};
use zam_wire::ErrorCode;

use crate::Error;

const VERSION: &str = "2026-12-16.endive";
const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_REPLY_BYTES: usize = 16 << 20;
const MAX_ERROR_BYTES: usize = 16 << 10;
const MAX_MESSAGE_CHARS: usize = 200;
const MAX_PAGES: usize = 10_000;
/// With these, only the operator can help.
const SETUP_FAULTS: [&str; 4] = [
    "platform_registration_required",
    "connect_profile_not_submitted",
    "accounts_v2_access_blocked",
    "balance_insufficient",
];

pub struct StripeConfig {
    pub api_url: Url,
    pub secret_key: SecretString,
    pub webhook_secret: SecretString,
    /// How often Stripe is asked for the events that did not arrive.
    pub sweep_interval: Duration,
}

pub(crate) struct Stripe {
    pub config: StripeConfig,
    outbound: Arc<Outbound>,
}

pub(super) type Result<T> = std::result::Result<T, StripeError>;
pub(super) type Fields<'a> = &'a [(&'a str, &'a str)];

pub(super) enum Body<'a> {
    Form(Fields<'a>),
    Json(Value),
}

#[derive(Debug, Default, Deserialize, thiserror::Error)]
#[serde(default)]
#[error("Stripe: {}", self.explain())]
pub(crate) struct StripeError {
    /// None if no answer came.
    #[serde(skip)]
    pub status: Option<u16>,
    #[serde(skip)]
    should_retry: Option<bool>,
    #[serde(rename = "type")]
    kind: Option<String>,
    code: Option<String>,
    message: Option<String>,
}

/// An item of a list, whose id names the next page.
pub(super) trait Listed: DeserializeOwned {
    fn id(&self) -> &str;
}

pub(super) fn from_cents(cents: i64) -> Millicents {
    Millicents(cents.saturating_mul(Millicents::CENT.0))
}

pub(super) fn to_cents(amount: Millicents) -> String {
    (amount.0 / Millicents::CENT.0).to_string()
}

impl StripeError {
    fn unanswered(cause: impl ToString) -> Self {
        Self { message: Some(cause.to_string()), ..Self::default() }
    }

    pub fn is_transient(&self) -> bool {
        self.should_retry.unwrap_or(matches!(self.status, None | Some(409 | 429 | 500..)))
    }

    /// Whether no request under this idempotency key has had an effect, or ever will. A fault of the API key says
    /// nothing about an earlier attempt.
    pub fn is_refusal(&self, is_only_attempt: bool) -> bool {
        let is_definite = matches!(self.status, Some(400 | 402 | 404)) || (is_only_attempt && self.is_of_api_key());
        is_definite && !self.is_transient() && self.kind.as_deref() != Some("idempotency_error")
    }

    fn is_of_api_key(&self) -> bool {
        matches!(self.status, Some(401 | 403))
    }

    /// Fit for a user. Stripe's own words for a wrong key quote a part of it.
    pub fn explain(&self) -> String {
        match self.code.as_deref() {
            Some(code) if SETUP_FAULTS.contains(&code) => {
                format!("The operator must first see to the marketplace's own account at Stripe ({code}).")
            }
            _ if self.is_of_api_key() => "The marketplace's key is not accepted. Tell its operator.".to_owned(),
            code => {
                let message =
                    text::excerpt(self.message.as_deref().unwrap_or("No cause was given."), MAX_MESSAGE_CHARS);
                code.map_or_else(|| message.clone(), |code| format!("{message} ({code})"))
            }
        }
    }
}

impl From<StripeError> for Error {
    fn from(error: StripeError) -> Self {
        if error.is_transient() {
            Self::new(ErrorCode::Unavailable, "Stripe does not answer at the moment. Try again shortly.").because(error)
        } else {
            Self::new(ErrorCode::StripeRefused, error.to_string())
        }
    }
}

impl Stripe {
    pub fn new(config: StripeConfig, outbound: Arc<Outbound>) -> Self {
        Self { config, outbound }
    }

    pub fn is_live(&self) -> bool {
        self.config.secret_key.expose_secret().split('_').nth(1) == Some("live")
    }

    pub(super) async fn get<T: DeserializeOwned>(&self, path: &[&str], query: Fields<'_>) -> Result<T> {
        let mut request = self.request(Method::GET, path)?;
        if !query.is_empty() {
            request.url.query_pairs_mut().extend_pairs(query);
        }
        self.send(request).await
    }

    pub(super) async fn post<T: DeserializeOwned>(&self, path: &[&str], key: &str, body: Body<'_>) -> Result<T> {
        let (content_type, body) = match body {
            Body::Form(fields) => {
                let form = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
                ("application/x-www-form-urlencoded", form)
            }
            Body::Json(value) => ("application/json", value.to_string()),
        };
        let mut request = Request { body: Some(body.into()), ..self.request(Method::POST, path)? };
        request.headers.insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
        request.headers.insert("idempotency-key", key.try_into().map_err(StripeError::unanswered)?);
        self.send(request).await
    }

    /// Every page of a list, the newest item first.
    pub(super) async fn list<T: Listed>(&self, path: &[&str], query: Fields<'_>) -> Result<Vec<T>> {
        #[derive(Deserialize)]
        struct Page<T> {
            data: Vec<T>,
            has_more: bool,
        }
        let mut items = Vec::<T>::new();
        for _ in 0..MAX_PAGES {
            let mut query = [query, &[("limit", "100")]].concat();
            query.extend(items.last().map(|last| ("starting_after", last.id())));
            let Page { data, has_more } = self.get(path, &query).await?;
            items.extend::<Vec<T>>(data);
            if !has_more {
                return Ok(items);
            }
        }
        Err(StripeError::unanswered("a list has more than a million items"))
    }

    fn request(&self, method: Method, path: &[&str]) -> Result<Request> {
        let (mut url, mut headers) = (self.config.api_url.clone(), HeaderMap::new());
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().extend(path);
        }
        let bearer = format!("Bearer {}", self.config.secret_key.expose_secret());
        headers.insert(AUTHORIZATION, bearer.try_into().map_err(StripeError::unanswered)?);
        headers.insert("stripe-version", HeaderValue::from_static(VERSION));
        let request = Request::new(method, url, headers, TIMEOUT);
        Ok(Request { max_reply_bytes: MAX_REPLY_BYTES, max_error_bytes: MAX_ERROR_BYTES, ..request })
    }

    async fn send<T: DeserializeOwned>(&self, request: Request) -> Result<T> {
        #[derive(Default, Deserialize)]
        struct Refusal {
            error: StripeError,
        }
        let reply = self.outbound.send(request).await.map_err(StripeError::unanswered)?;
        if reply.status.is_success() {
            return serde_json::from_slice(&reply.body).map_err(StripeError::unanswered);
        }
        let header = |name: &str| reply.headers.get(name).and_then(|value| value.to_str().ok());
        let error = StripeError {
            status: Some(reply.status.as_u16()),
            should_retry: header("stripe-should-retry").and_then(|text| text.parse().ok()),
            ..serde_json::from_slice::<Refusal>(&reply.body).unwrap_or_default().error
        };
        tracing::warn!(status = error.status, stripe_request_id = header("request-id"), %error, "Stripe answered with an error");
        Err(error)
    }
}
