//! One MCP session, from `initialize` to its end. No request is ever repeated. Each order has a session of its own, so
//! that no buyer sees state that another has left in one.

use std::time::Duration;

use bytes::Bytes;
use http::header::{ACCEPT, CONTENT_TYPE};
use http::{HeaderMap, HeaderName, HeaderValue, Method};
use serde::Deserialize;
use serde_json::json;
use tokio::time::{Instant, timeout};
use zam_core::WalletId;
use zam_outbound::{Failure, Request};
use zam_wire::RawJson;

use super::message;
use crate::upstream::transport::{Exchange, Transport};

const PROTOCOL_VERSION: &str = "2025-11-25";
const SESSION_ID: HeaderName = HeaderName::from_static("mcp-session-id");
const VERSION: HeaderName = HeaderName::from_static("mcp-protocol-version");
/// The most that is parsed on a request thread: a reply to `initialize`, or a stream that has gone quiet.
const SMALL_REPLY_BYTES: usize = 512 << 10;
/// A server should end its stream after the response. If it is quiet for this long, the response is looked for.
const QUIET: Duration = Duration::from_millis(250);
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);

pub(crate) struct Session<'a, Build> {
    transport: &'a Transport,
    seller: WalletId,
    /// Makes a request with the seller's URL, credentials and signature.
    build: Build,
    deadline: Instant,
    headers: HeaderMap,
    last_id: u32,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Initialized {
    protocol_version: String,
    server_info: Option<RawJson>,
}

impl<'a, Build: Fn(Method, Option<Bytes>) -> Result<Request, Failure>> Session<'a, Build> {
    /// All its requests together may take `time`.
    pub fn new(transport: &'a Transport, seller: WalletId, time: Duration, build: Build) -> Self {
        let headers = HeaderMap::from_iter([
            (ACCEPT, HeaderValue::from_static("application/json, text/event-stream")),
            (CONTENT_TYPE, HeaderValue::from_static("application/json")),
        ]);
        Self { transport, seller, build, deadline: Instant::now() + time, headers, last_id: 0 }
    }

    /// Gives the `serverInfo`, or else the exchange in which the server refused.
    pub async fn initialize(&mut self) -> Result<Option<RawJson>, Box<Exchange>> {
        let client = json!({"name": "zam", "version": env!("CARGO_PKG_VERSION")});
        let parameters = json!({"protocolVersion": PROTOCOL_VERSION, "capabilities": {}, "clientInfo": client});
        let exchange = self.ask("initialize", parameters.to_string().as_bytes(), SMALL_REPLY_BYTES).await;
        let (reply, mut body) = exchange.map_err(|failure| Box::new(Err(failure)))?;
        let result = body.snapshot().ok().and_then(|bytes| message::response(&reply, &bytes).ok());
        let Some(result) = result else { return Err(Box::new(Ok((reply, body)))) };
        self.headers.extend(reply.headers.get(SESSION_ID).map(|id| (SESSION_ID, id.clone())));
        let agreed = serde_json::from_str::<Initialized>(result.as_str()).ok();
        let agreed = agreed.and_then(|agreed| Some((agreed.protocol_version.try_into().ok()?, agreed.server_info)));
        let no_version = || Box::new(Err(Failure::Broken("the reply to initialize has no protocolVersion".into())));
        let (version, server_info) = agreed.ok_or_else(no_version)?;
        self.headers.insert(VERSION, version);
        // Servers answer a notification in several ways. One that minds refuses the next request.
        let notification = message::request(None, "notifications/initialized", b"{}");
        self.post(notification, 0).await.map(|_| server_info).map_err(|failure| Box::new(Err(failure)))
    }

    pub async fn ask(&mut self, method: &str, parameters: &[u8], max_reply_bytes: usize) -> Exchange {
        self.last_id += 1;
        self.post(message::request(Some(self.last_id), method, parameters), max_reply_bytes).await
    }

    /// Lets the server forget the session. It may refuse, and then lets the session expire.
    pub async fn close(self) {
        if self.headers.contains_key(SESSION_ID)
            && let Ok(request) = self.request(Method::DELETE, None, 0)
        {
            let _ = self.transport.send(self.seller, Request { timeout: CLOSE_TIMEOUT, ..request }).await;
        }
    }

    fn request(&self, method: Method, body: Option<Bytes>, max_reply_bytes: usize) -> Result<Request, Failure> {
        let mut request = (self.build)(method, body)?;
        request.headers.extend(self.headers.clone());
        Ok(Request { timeout: self.deadline.saturating_duration_since(Instant::now()), max_reply_bytes, ..request })
    }

    async fn post(&self, message: Bytes, max_reply_bytes: usize) -> Exchange {
        let request = self.request(Method::POST, Some(message), max_reply_bytes)?;
        let (reply, source) = self.transport.outbound.open(request).await?;
        let (mut body, mut searched_bytes) = (self.transport.budget.buffer(self.seller.into()), 0);
        let Some(mut source) = source else { return Ok((reply, body)) };
        loop {
            if let Ok(copied) = timeout(QUIET, source.copy_chunk(&mut body)).await {
                if !copied? {
                    return Ok((reply, body));
                }
            } else if message::is_event_stream(&reply)
                && (searched_bytes + 1..=SMALL_REPLY_BYTES).contains(&body.bytes())
            {
                searched_bytes = body.bytes();
                let bytes = body.snapshot().map_err(|error| Failure::NotStored(error.to_string()))?;
                if message::find_response(&reply, &bytes).is_some() {
                    return Ok((reply, body));
                }
            }
        }
    }
}
