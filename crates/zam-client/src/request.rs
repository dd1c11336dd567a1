//! Sends one request, and repeats it where that is safe.

use std::fmt::Display;
use std::time::Duration;

use bytes::Bytes;
use reqwest::header::{CONTENT_TYPE, HeaderMap, RETRY_AFTER};
use reqwest::{Method, RequestBuilder, Response};
use secrecy::ExposeSecret;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::client::SLOW_TIMEOUT;
use crate::{ApiError, Client, Error, Result};

const MAX_ATTEMPTS: u32 = 5;
const INITIAL_BACKOFF: Duration = Duration::from_millis(200);
/// After a longer `Retry-After`, the error is returned to the caller instead of retried.
const MAX_RETRY_DELAY: Duration = Duration::from_secs(30);
/// This is longer than a long poll, a test call or a review.
const TIMEOUT: Duration = Duration::from_secs(120);
/// For a reply that is read as it comes.
const STREAM_TIMEOUT: Duration = Duration::from_secs(2 * 86_400);
const MAX_REPLY_BYTES: usize = 64 << 20;

pub(crate) struct Request {
    pub builder: RequestBuilder,
    /// Whether sending the request twice has the same effect as sending it once.
    idempotent: bool,
    /// Whether the body of a successful reply is left unread.
    streamed: bool,
}

pub(crate) struct Reply {
    status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
    unread: Option<Response>,
}

impl Client {
    /// Each `{}` in the path takes the next of `ids` as one segment, whatever characters it has.
    pub(crate) fn request(&self, method: Method, path: &str, ids: &[&(dyn Display + Sync)]) -> Request {
        let (mut url, mut ids) = (self.base.clone(), ids.iter());
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty().extend(path.split('/').skip(1).map(|segment| match segment {
                "{}" => ids.next().map(ToString::to_string).unwrap_or_default(),
                _ => segment.to_owned(),
            }));
        }
        let idempotent = method == Method::GET;
        let mut builder = self.http.request(method, url).timeout(TIMEOUT);
        if let Some(credential) = &self.credential {
            builder = builder.bearer_auth(credential.expose_secret());
        }
        Request { builder, idempotent, streamed: false }
    }
}

impl Request {
    pub fn body(self, body: &impl Serialize) -> Self {
        Self { builder: self.builder.header(CONTENT_TYPE, "application/json").json(body), ..self }
    }

    pub fn bytes(self, body: Bytes) -> Self {
        Self { builder: self.builder.body(body), ..self }
    }

    pub fn query(self, query: &impl Serialize) -> Self {
        Self { builder: self.builder.query(query), ..self }
    }

    pub fn header(self, name: &'static str, value: String) -> Self {
        Self { builder: self.builder.header(name, value.into_bytes()), ..self }
    }

    pub fn slow(self) -> Self {
        Self { builder: self.builder.timeout(SLOW_TIMEOUT), ..self }
    }

    pub fn idempotent(self) -> Self {
        Self { idempotent: true, ..self }
    }

    pub fn try_clone(&self) -> Result<Self> {
        let unsendable = || Error::Invalid("the key or a header holds a character that cannot be sent".to_owned());
        Ok(Self { builder: self.builder.try_clone().ok_or_else(unsendable)?, ..*self })
    }

    pub async fn json<T: DeserializeOwned>(self) -> Result<T> {
        self.send().await?.json()
    }

    pub async fn open(self) -> Result<Response> {
        let reply = Self { builder: self.builder.timeout(STREAM_TIMEOUT), streamed: true, ..self }.send().await?;
        reply.unread.ok_or_else(|| Error::Unexpected { status: reply.status, problem: "it has no body".to_owned() })
    }

    pub async fn send(self) -> Result<Reply> {
        let mut attempts = 0;
        loop {
            attempts += 1;
            let outcome = self.try_clone()?.send_once().await;
            // The status alone decides, since a proxy in front of the marketplace has error pages of its own.
            let (may_retry, retry_after) = match &outcome {
                Ok(reply) if reply.status == 429 => (true, reply.retry_after()),
                Ok(reply) => (self.idempotent && matches!(reply.status, 502..=504), reply.retry_after()),
                Err(error) => (self.idempotent && matches!(error, Error::Transport(_)), None),
            };
            let backoff = (INITIAL_BACKOFF * (1 << (attempts - 1))).mul_f64(rand::random_range(0.75..1.25));
            let delay = retry_after.unwrap_or_default().max(backoff);
            if !may_retry || attempts == MAX_ATTEMPTS || delay > MAX_RETRY_DELAY {
                return outcome?.into_success();
            }
            tokio::time::sleep(delay).await;
        }
    }

    async fn send_once(self) -> Result<Reply> {
        let mut response = self.builder.send().await.map_err(Error::transport)?;
        let mut reply = Reply {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            body: Vec::new(),
            unread: None,
        };
        if self.streamed && response.status().is_success() {
            return Ok(Reply { unread: Some(response), ..reply });
        }
        while let Some(chunk) = response.chunk().await.map_err(Error::transport)? {
            reply.body.extend_from_slice(&chunk);
            if reply.body.len() > MAX_REPLY_BYTES {
                return Err(Error::Unexpected { status: reply.status, problem: "it is larger than 64 MiB".to_owned() });
            }
        }
        Ok(reply)
    }
}

impl Reply {
    fn retry_after(&self) -> Option<Duration> {
        self.headers.get(RETRY_AFTER)?.to_str().ok()?.parse().ok().map(Duration::from_secs)
    }

    fn into_success(self) -> Result<Self> {
        if (200..300).contains(&self.status) {
            return Ok(self);
        }
        Err(Error::Api(Box::new(ApiError { status: self.status, retry_after: self.retry_after(), body: self.json()? })))
    }

    pub fn json<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_slice(&self.body)
            .map_err(|error| Error::Unexpected { status: self.status, problem: error.to_string() })
    }

    pub fn text(self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }
}

/// Reads a long reply, and counts how often it breaks off in a row.
#[derive(Default)]
pub(crate) struct Resumable {
    pub response: Option<Response>,
    pub breaks: u32,
}

impl Resumable {
    /// None once the reply has ended, broken off or gone silent. The caller then asks for the rest.
    pub async fn chunk(&mut self) -> Option<Bytes> {
        let read = tokio::time::timeout(TIMEOUT, self.response.as_mut()?.chunk()).await;
        let chunk = read.ok().and_then(|read| read.ok().flatten());
        if chunk.is_none() {
            (self.response, self.breaks) = (None, self.breaks + 1);
        }
        chunk
    }

    pub async fn reopen(&mut self, request: Request) -> Result<()> {
        if self.breaks >= MAX_ATTEMPTS {
            return Err(Error::Unexpected { status: 200, problem: "it keeps breaking off".to_owned() });
        }
        tokio::time::sleep(INITIAL_BACKOFF * self.breaks).await;
        request.open().await.map(|response| self.response = Some(response))
    }
}
