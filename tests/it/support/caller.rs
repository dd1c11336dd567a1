//! Sends requests to a marketplace: `caller.post(path).json(body).await` gives a [`Reply`].

use std::sync::{Arc, RwLock};

use futures_util::future::{BoxFuture, join_all};
use reqwest::{Method, RequestBuilder};
use serde_json::Value;

use super::Reply;
use super::wait::PATIENCE;

/// Callers made from one another share the address, so all of them follow a restarted server to its new port.
#[derive(Clone)]
pub struct Caller {
    client: reqwest::Client,
    base_url: Arc<RwLock<String>>,
    credential: Option<(&'static str, String)>,
}

impl Caller {
    pub fn new(base_url: &str) -> Self {
        #[allow(deprecated, reason = "ring is the provider that this project builds")]
        let _already_installed = rustls::crypto::ring::default_provider().install_default();
        let client = reqwest::Client::builder()
            .tls_certs_only([])
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            // A pooled connection could race the server's idle timer.
            .pool_max_idle_per_host(0)
            .timeout(PATIENCE);
        Self { client: client.build().unwrap(), base_url: Arc::new(RwLock::new(base_url.into())), credential: None }
    }

    pub fn with_key(&self, key: &str) -> Self {
        Self { credential: Some(("x-zam-api-key", key.into())), ..self.clone() }
    }

    pub fn with_bearer(&self, token: &str) -> Self {
        Self { credential: Some(("authorization", format!("Bearer {token}"))), ..self.clone() }
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.base_url.read().unwrap())
    }

    pub(super) fn move_to(&self, base_url: &str) {
        *self.base_url.write().unwrap() = base_url.into();
    }

    pub fn get(&self, path: impl AsRef<str>) -> Call {
        self.request("GET", path)
    }

    pub fn post(&self, path: impl AsRef<str>) -> Call {
        self.request("POST", path)
    }

    pub fn request(&self, method: &str, path: impl AsRef<str>) -> Call {
        let call = Call(self.client.request(method.parse::<Method>().unwrap(), self.url(path.as_ref())));
        match &self.credential {
            Some((name, value)) => call.header(name, value),
            None => call,
        }
    }

    /// False also when nothing listens.
    pub async fn is_ready(&self) -> bool {
        self.client.get(self.url("/readyz")).send().await.is_ok_and(|response| response.status().is_success())
    }

    /// Follows a list's `Link` headers to its end.
    pub async fn pages(&self, path: &str) -> Vec<Value> {
        const MAX_PAGES: usize = 100;
        let (mut pages, mut next) = (Vec::new(), Some(path.to_owned()));
        while let Some(path) = next {
            assert!(pages.len() < MAX_PAGES, "{path} has no last page");
            let reply = self.get(path).await;
            pages.push(reply.ok());
            next = reply.next_page();
        }
        pages
    }
}

/// Sends numbered requests together, and gives their replies in the same order.
pub async fn at_once(count: usize, call: impl Fn(usize) -> Call) -> Vec<Reply> {
    join_all((0..count).map(|number| call(number).into_future())).await
}

/// A request that is sent when it is awaited.
#[must_use]
pub struct Call(RequestBuilder);

impl Call {
    pub fn json(self, body: Value) -> Self {
        Self(self.0.json(&body))
    }

    /// Exact bytes, with no content type.
    pub fn body(self, body: impl Into<Vec<u8>>) -> Self {
        Self(self.0.body(body.into()))
    }

    pub fn header(self, name: &str, value: &str) -> Self {
        Self(self.0.header(name, value))
    }

    /// Asks for an order's end instead of `pending`.
    pub fn wait(self) -> Self {
        self.header("prefer", "wait=35")
    }

    pub fn idempotent(self, key: &str) -> Self {
        self.header("idempotency-key", key)
    }

    /// Gives the reply with its body unread.
    pub async fn open(self) -> reqwest::Response {
        self.0.send().await.unwrap()
    }

    /// Sends the request, and closes the connection as soon as `moment` comes.
    pub async fn hang_up_after<T>(self, moment: impl Future<Output = T>) -> T {
        tokio::select! {
            reply = self.into_future() => panic!("answered before the caller hung up: {reply}"),
            value = moment => value,
        }
    }
}

impl IntoFuture for Call {
    type Output = Reply;
    type IntoFuture = BoxFuture<'static, Reply>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async move {
            let (client, request) = self.0.build_split();
            let request = request.unwrap();
            let body = String::from_utf8_lossy(request.body().and_then(reqwest::Body::as_bytes).unwrap_or_default());
            let label = format!("{} {} {body:.400}", request.method(), request.url());
            let response = client.execute(request).await.unwrap_or_else(|error| panic!("{label}: {error:?}"));
            Reply::read(label, response).await
        })
    }
}
