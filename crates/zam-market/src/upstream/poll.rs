//! Asks a seller how a deferred order's job stands.

use std::time::Duration;

use http::header::LOCATION;
use http::{HeaderMap, Method, StatusCode};
use url::Url;
use zam_core::{DeliveryMode, FailureCode, limits};
use zam_mapping::with_query;
use zam_outbound::{Failure, Reply, Request};
use zam_wire::{Poll, RawJson};

use super::outcome::{header, retry_after};
use super::pointer::look_up;
use super::request::Covered;
use super::{Call, Endpoint, Outcome, Payload, Receipt, Received, Upstream};

pub(crate) enum Polled {
    /// With the pause that the seller asked for.
    Again(Option<Duration>),
    /// The reply ends the order, with a result or without.
    Ended(Box<Received>),
    /// The job's status is a failure. This is the text of its reply.
    Failed(String),
}

/// What the 202 of a deferred call says.
#[derive(Default)]
pub(crate) struct Accepted {
    /// Where to poll, if the contract has `poll`.
    pub location: Option<Url>,
    pub retry_after: Option<Duration>,
}

impl Call {
    /// None unless the reply starts a job. An error is the failure of a job that could not be followed.
    pub fn accepted(&self, received: &Received) -> Option<Result<Accepted, Box<Outcome>>> {
        let is_deferred = self.endpoint.delivery == DeliveryMode::Deferred;
        let (reply, _) =
            received.as_ref().ok().filter(|(reply, _)| is_deferred && reply.status == StatusCode::ACCEPTED)?;
        if self.endpoint.poll.is_none() || !reply.headers.contains_key(LOCATION) {
            return Some(Ok(Accepted::default()));
        }
        Some(match location(&self.mapped.url, reply) {
            Some(url) => Ok(Accepted { location: Some(url), retry_after: retry_after(reply) }),
            None => {
                let outcome = Outcome { status: Some(reply.status.as_u16().into()), ..Outcome::default() };
                Err(Box::new(
                    outcome
                        .fail(FailureCode::UpstreamError, "the Location of the 202 must be on the endpoint's origin"),
                ))
            }
        })
    }
}

fn location(base: &Url, reply: &Reply) -> Option<Url> {
    let url = base.join(&header(reply, &LOCATION)?).ok();
    url.filter(|url| url.origin() == base.origin() && url.as_str().len() <= limits::PARAMETER_BYTES)
}

impl Upstream {
    pub async fn poll(&self, endpoint: &Endpoint, url: Url, rules: &Poll, receipt: &Receipt) -> Polled {
        // A status is read from a reply that fits in memory.
        let mut received = self.get(endpoint, url.clone(), receipt, rules.status_from.is_none()).await;
        let mut status_from = rules.status_from.as_deref();
        if let Ok((reply, _)) = &received
            && let Some(result_url) = location(&url, reply).filter(|_| reply.status == StatusCode::SEE_OTHER)
        {
            (received, status_from) = (self.get(endpoint, result_url, receipt, true).await, None);
        }
        let (reply, payload) = match &mut received {
            Ok(received) => received,
            Err(Failure::TooLarge | Failure::NotStored(_)) => return Polled::Ended(received.into()),
            Err(_) => return Polled::Again(None),
        };
        let again = Polled::Again(retry_after(reply));
        match (status_from, payload) {
            _ if reply.status == StatusCode::TOO_MANY_REQUESTS || reply.status.is_server_error() => again,
            (Some(pointer), Payload::Whole(body)) if reply.status.is_success() => {
                let text = String::from_utf8_lossy(&body.snapshot().unwrap_or_default()).into_owned();
                let status = look_up(text.trim_start_matches('\u{feff}'), pointer)
                    .and_then(|status| RawJson::parse(status).ok());
                let plain = |value: &RawJson| value.as_string().unwrap_or_else(|| value.as_str().to_owned());
                let is_among =
                    |values: &[RawJson]| values.iter().any(|value| Some(plain(value)) == status.as_ref().map(plain));
                match (is_among(&rules.done), is_among(&rules.failed)) {
                    (_, true) => Polled::Failed(text),
                    (true, _) => Polled::Ended(received.into()),
                    _ => again,
                }
            }
            _ if reply.status == StatusCode::ACCEPTED => again,
            _ => Polled::Ended(received.into()),
        }
    }

    async fn get(&self, endpoint: &Endpoint, url: Url, receipt: &Receipt, may_be_large: bool) -> Received {
        let mut missing = endpoint.own_query.clone();
        missing.0.retain(|name, _| url.query_pairs().all(|(present, _)| present != **name));
        let is_large = may_be_large && receipt.accepts_large_result;
        let receiver = self.receiver(endpoint, receipt.order_id, is_large);
        let timeout = if receiver.max_bytes > limits::REPLY_BYTES { limits::CALL_TIME } else { self.timeout };
        let request = Request::new(Method::GET, with_query(url, &missing), HeaderMap::new(), timeout);
        let request = endpoint.signed(request, receipt, Covered { path: true, query: true })?;
        let (reply, body) =
            self.transport.outbound.open(Request { max_reply_bytes: receiver.max_bytes, ..request }).await?;
        receiver.read_all(reply, body).await
    }
}
