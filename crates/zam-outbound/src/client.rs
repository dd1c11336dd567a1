//! The HTTP client: one request, processed by the server at most once, under one deadline.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::header::ACCEPT_ENCODING;
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use thread_local::ThreadLocal;
use tokio::time::{Instant, timeout_at};
use url::Url;

use crate::blocklist::Blocklist;
use crate::body::Body;
use crate::failure::{Failure, SetupError};
use crate::network::Network;
use crate::policy::{Policy, SchemeAndPort};
use crate::policy_resolver::PolicyResolver;
use crate::resolver::Resolver;
use crate::system_resolver::SystemResolver;
use crate::{body, retry, tls};

const USER_AGENT: &str = concat!("zam/", env!("CARGO_PKG_VERSION"));
/// Under the 5 seconds after which many servers close an idle connection: a request that meets the close is lost.
const POOL_IDLE_TIMEOUT: Duration = Duration::from_secs(4);
const MAX_IDLE_CONNECTIONS_PER_HOST: usize = 256;
/// Shared among a name's addresses, so that a dead one leaves time for the next.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
const MAX_TIMEOUT: Duration = Duration::from_secs(24 * 60 * 60);

/// The operator's settings for calls out.
#[derive(Default, Clone)]
pub struct Config {
    /// Networks that may be called though they are not public, and the only ones reached over plain HTTP.
    pub allowed: Vec<Network>,
    /// Certificate authorities to trust besides the system's.
    pub extra_ca_pem: Option<Vec<u8>>,
    /// `None` uses the system's hosts file and name servers.
    pub resolver: Option<Arc<dyn Resolver>>,
}

/// One call out, with its bounds.
pub struct Request {
    pub method: Method,
    pub url: Url,
    pub headers: HeaderMap,
    pub body: Option<Bytes>,
    /// For the whole exchange, from the look-up to the body's last byte.
    pub timeout: Duration,
    /// A 2xx body that decodes to more is [`Failure::TooLarge`]. With 0 it is cut like any other.
    pub max_reply_bytes: usize,
    /// How much to keep of the body of any other status.
    pub max_error_bytes: usize,
}

impl Request {
    /// A request without a body, of whose reply only the status and the headers are wanted.
    pub fn new(method: Method, url: Url, headers: HeaderMap, timeout: Duration) -> Self {
        Self { method, url, headers, body: None, timeout, max_reply_bytes: 0, max_error_bytes: 0 }
    }
}

/// A reply of any status, redirects included, with its body decompressed.
#[derive(Debug)]
pub struct Reply {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Bytes,
}

/// The client for all calls out. Share one, since it holds the connection pools.
pub struct Outbound {
    pub blocklist: Blocklist,
    policy: Arc<Policy>,
    resolver: Arc<dyn Resolver>,
    tls: rustls::ClientConfig,
    /// A connection is driven by the thread that opened it, so a shared one would cost each call two wake-ups.
    clients: ThreadLocal<Clients>,
}

/// A resolver is told neither scheme nor port, so each pair of them has a client whose resolver knows it.
type Clients = HashMap<SchemeAndPort, reqwest::Client>;

impl Outbound {
    pub fn new(config: Config) -> Result<Self, SetupError> {
        let tls = tls::client_config(config.extra_ca_pem.as_deref())?;
        let resolver = config.resolver.unwrap_or_else(|| Arc::new(SystemResolver::new()));
        let outbound = Self {
            blocklist: Blocklist::default(),
            policy: Arc::new(Policy::new(config.allowed)),
            resolver,
            tls,
            clients: ThreadLocal::new(),
        };
        outbound.clients()?;
        Ok(outbound)
    }

    fn clients(&self) -> reqwest::Result<&Clients> {
        self.clients.get_or_try(|| {
            self.policy
                .schemes_and_ports()
                .map(|scheme_and_port| Ok((scheme_and_port, self.client_for(scheme_and_port)?)))
                .collect()
        })
    }

    fn client_for(&self, scheme_and_port: SchemeAndPort) -> reqwest::Result<reqwest::Client> {
        reqwest::Client::builder()
            .tls_backend_preconfigured(self.tls.clone())
            .dns_resolver(self.resolver_for(scheme_and_port))
            .no_gzip()
            .no_proxy()
            .http1_allow_obsolete_multiline_headers_in_responses(true)
            .http1_allow_spaces_after_header_name_in_responses(true)
            .redirect(reqwest::redirect::Policy::none())
            .retry(reqwest::retry::never())
            .connect_timeout(CONNECT_TIMEOUT)
            .pool_idle_timeout(POOL_IDLE_TIMEOUT)
            .pool_max_idle_per_host(MAX_IDLE_CONNECTIONS_PER_HOST)
            .user_agent(USER_AGENT)
            .build()
    }

    /// Checks the scheme, that the URL holds no credentials, and that its host has permitted addresses only.
    /// Opens no connection to the host.
    pub async fn vet(&self, url: &Url) -> Result<(), Failure> {
        self.blocklist.check(url)?;
        let scheme_and_port = self.policy.check_url(url)?;
        match url.domain() {
            Some(name) => self.resolver_for(scheme_and_port).vet(name).await,
            None => Ok(()),
        }
    }

    /// The TXT records of a name.
    pub async fn text_records(&self, name: &str, timeout: Duration) -> io::Result<Vec<String>> {
        tokio::time::timeout(timeout, self.resolver.text_records(name)).await?
    }

    /// Sends the request, and sends it again only if the server is known not to have processed it. The policy is
    /// applied anew whenever a connection is dialled.
    pub async fn send(&self, request: Request) -> Result<Reply, Failure> {
        let mut whole = Vec::new();
        let reply = self.send_into(request, &mut whole).await?;
        Ok(if whole.is_empty() { reply } else { Reply { body: whole.into(), ..reply } })
    }

    /// The same, but a body that is read whole goes to `target` as it arrives, and not into the reply.
    pub async fn send_into(&self, request: Request, target: &mut impl Write) -> Result<Reply, Failure> {
        let (reply, body) = self.open(request).await?;
        if let Some(mut body) = body {
            while body.copy_chunk(target).await? {}
        }
        Ok(reply)
    }

    /// The same, but a body that is to be read whole is left to the caller, under the request's bounds.
    pub async fn open(&self, request: Request) -> Result<(Reply, Option<Body>), Failure> {
        self.blocklist.check(&request.url)?;
        let scheme_and_port = self.policy.check_url(&request.url)?;
        let client = self.clients().ok().and_then(|clients| clients.get(&scheme_and_port));
        let client = client.ok_or_else(|| Failure::Refused("the URL cannot be called".into()))?;
        let deadline = Instant::now() + request.timeout.min(MAX_TIMEOUT);

        let mut outgoing = reqwest::Request::new(request.method, request.url);
        *outgoing.headers_mut() = request.headers;
        // Servers disagree on what `deflate` means, so it is not offered.
        outgoing.headers_mut().entry(ACCEPT_ENCODING).or_insert(HeaderValue::from_static("gzip, br, zstd"));
        *outgoing.body_mut() = request.body.map(Into::into);
        let response = timeout_at(deadline, retry::execute(client, outgoing))
            .await
            .map_err(|_| Failure::Timeout)?
            .map_err(|error| Failure::of_exchange(&error))?;

        let (status, headers) = (response.status(), response.headers().clone());
        if status.is_success() && request.max_reply_bytes > 0 {
            let body = Body::new(response, request.max_reply_bytes, deadline)?;
            return Ok((Reply { status, headers, body: Bytes::new() }, Some(body)));
        }
        Ok((Reply { status, headers, body: body::start(response, request.max_error_bytes, deadline).await }, None))
    }

    fn resolver_for(&self, scheme_and_port: SchemeAndPort) -> PolicyResolver {
        PolicyResolver { resolver: self.resolver.clone(), policy: self.policy.clone(), scheme_and_port }
    }
}
