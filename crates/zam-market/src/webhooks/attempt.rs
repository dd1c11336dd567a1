//! The background job that makes one attempt at a delivery: prepare, send, record.

use std::sync::Arc;
use std::time::{Duration, Instant};

use http::header::{AUTHORIZATION, CONTENT_TYPE, RETRY_AFTER};
use http::{HeaderMap, HeaderName, HeaderValue, Method};
use secrecy::ExposeSecret;
use zam_core::{DeliveryState, JobKind, Timestamp, WebhookScheme, text};
use zam_outbound::{Reply, Request};
use zam_store::{DeliveryRow, Lease, Priority, WebhookRow};
use zam_verify::webhook::{self as signature, ID_HEADER, Message, STANDARD_SIGNATURE_HEADER, Scheme, TIMESTAMP_HEADER};
use zam_wire::{Attempt, Event, RawJson};

use super::basic_auth::take_credentials;
use super::endpoints;
use super::load::Loaded;
use crate::jobs::{JobLimits, Worker};
use crate::{Error, Market, Result};

const TIMEOUT: Duration = Duration::from_secs(15);
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(3600);
const KEPT_REPLY_BYTES: usize = 500;
const KEPT_ATTEMPTS: usize = 20;

pub(crate) struct WebhookSender;

impl Worker for WebhookSender {
    const KIND: JobKind = JobKind::Delivery;
    const LIMITS: JobLimits = JobLimits { shared: 1536, per_wallet: 480, per_queue: 24 };

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let mut loaded = market.delivery_loader.load(&market.job_store, lease, &market.rules.base_url).await?;
        match &mut loaded {
            Some(Loaded { delivery, endpoint: Some(endpoint), data }) if endpoint.enabled => {
                market.attempt(delivery, endpoint, data.take()).await?
            }
            Some(Loaded { delivery, .. }) => {
                (delivery.progress.state, delivery.progress.next_attempt_at) = (DeliveryState::Failed, None)
            }
            None => {}
        }
        Ok(market.delivery_results.submit((lease, loaded.map(|loaded| loaded.delivery)), 0, Priority::High).await?)
    }
}

impl Market {
    async fn attempt(&self, delivery: &mut DeliveryRow, endpoint: &WebhookRow, data: Option<RawJson>) -> Result<()> {
        let (started_at, timer) = (self.clock.now(), Instant::now());
        let data = match data {
            Some(data) => data,
            // Made only now, since it holds the URL, which is never stored in the clear.
            None => RawJson::of(&endpoints::view(endpoint.clone(), &self.vault, started_at)?)?,
        };
        let request = self.signed_request(delivery, endpoint, data)?;
        let private = private_parts(&request);
        let exchange = self.outbound.send(request).await;
        let (reply, now) = (exchange.as_ref().ok(), self.clock.now());
        let status = reply.map(|reply| reply.status);

        let progress = &mut delivery.progress;
        let mut attempts: Vec<Attempt> = serde_json::from_str(&progress.attempts)?;
        attempts.drain(..attempts.len().saturating_sub(KEPT_ATTEMPTS - 1));
        attempts.push(Attempt {
            started_at,
            status: status.map(|status| status.as_u16()),
            duration_ms: u32::try_from(timer.elapsed().as_millis()).unwrap_or(u32::MAX),
            response_body: reply.map(|reply| kept_text(reply, &private)),
            error: exchange.as_ref().err().map(|failure| text::excerpt(&failure.to_string(), KEPT_REPLY_BYTES)),
        });
        progress.attempts = serde_json::to_string(&attempts)?;

        let delay = usize::try_from(progress.attempt_count).ok().and_then(|made| self.rules.webhook_retry.get(made));
        progress.attempt_count = progress.attempt_count.saturating_add(1);
        (progress.state, progress.next_attempt_at) = match (status.map(|status| status.as_u16()), delay) {
            (Some(200..=299), _) => (DeliveryState::Delivered, None),
            (Some(410), _) | (_, None) => (DeliveryState::Failed, None),
            (_, Some(delay)) => {
                let asked = reply.and_then(retry_after).unwrap_or_default();
                (DeliveryState::Pending, Some(now + delay.mul_f64(rand::random_range(1.0..1.2)).max(asked)))
            }
        };
        self.metrics.count_attempt(progress.state.as_str());
        self.record_endpoint_result(endpoint, status, now).await
    }

    fn signed_request(&self, delivery: &DeliveryRow, endpoint: &WebhookRow, data: RawJson) -> Result<Request> {
        let open = |sealed: &[u8]| self.vault.open(endpoint.id.0, sealed);
        let in_overlap = endpoint.overlap_ends_at.is_some_and(|end| end > self.clock.now());
        let (secret, old_secret) = (
            open(&endpoint.sealed_secret)?,
            endpoint.sealed_old_secret.as_deref().filter(|_| in_overlap).map(open).transpose()?,
        );
        // Receivers compare it with the true time, whatever the database's clock says.
        let (id, timestamp) = (delivery.event_id.to_string(), Timestamp::system_now());
        let body =
            serde_json::to_vec(&Event { id: delivery.event_id, event_type: delivery.event_type, timestamp, data })?;
        let message = Message { id: &id, unix_seconds: timestamp.unix_seconds(), body: &body };
        let sign = |scheme| {
            signature::sign(
                scheme,
                secret.expose_secret(),
                old_secret.as_ref().map(ExposeSecret::expose_secret),
                &message,
            )
            .map_err(Error::internal)
        };
        let mut fields = match endpoint.scheme {
            WebhookScheme::Standard => vec![
                (ID_HEADER, id.clone()),
                (TIMESTAMP_HEADER, message.unix_seconds.to_string()),
                (STANDARD_SIGNATURE_HEADER, sign(Scheme::Standard)?),
            ],
            WebhookScheme::Timestamped => vec![(endpoint.signature_header.as_str(), sign(Scheme::Timestamped)?)],
            WebhookScheme::Body => vec![(endpoint.signature_header.as_str(), sign(Scheme::Body)?)],
            _ => return Err(Error::internal("a stored scheme is unknown")),
        };
        fields.push((&endpoint.event_header, delivery.event_type.to_string()));
        let mut headers = HeaderMap::from_iter([(CONTENT_TYPE, HeaderValue::from_static("application/json"))]);
        for (name, value) in fields {
            headers.insert(
                HeaderName::try_from(name).map_err(Error::internal)?,
                value.try_into().map_err(Error::internal)?,
            );
        }
        let mut url = open(&endpoint.sealed_url)?.expose_secret().parse().map_err(Error::internal)?;
        if let Some(credentials) = take_credentials(&mut url) {
            headers.entry(AUTHORIZATION).or_insert(format!("Basic {credentials}").try_into().map_err(Error::internal)?);
        }
        Ok(Request {
            method: Method::POST,
            url,
            headers,
            body: Some(body.into()),
            timeout: TIMEOUT,
            max_reply_bytes: 0,
            max_error_bytes: KEPT_REPLY_BYTES,
        })
    }
}

/// Error pages often quote the path, the query or the headers, where a receiver's token may be.
fn private_parts(request: &Request) -> [String; 3] {
    let authorization =
        request.headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.strip_prefix("Basic "));
    [authorization, request.url.query(), Some(request.url.path())].map(|part| part.unwrap_or_default().to_owned())
}

fn kept_text(reply: &Reply, private: &[String]) -> String {
    let whole = String::from_utf8_lossy(&reply.body).into_owned();
    let said = private.iter().filter(|part| part.len() > 1).fold(whole, |said, part| said.replace(part, "[hidden]"));
    text::excerpt(&said, KEPT_REPLY_BYTES)
}

fn retry_after(reply: &Reply) -> Option<Duration> {
    let text = reply.headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    let until_date = || Some(Timestamp::from_http_date(text)?.since(Timestamp::system_now()));
    Some(text.parse().ok().map(Duration::from_secs).or_else(until_date)?.min(LONGEST_RETRY_AFTER))
}
