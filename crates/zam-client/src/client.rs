//! The connection to one marketplace.

use std::time::Duration;

use secrecy::SecretString;
use url::{Host, Url};

use crate::{Error, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// The longest wait for any reply. An import may vet thousands of schemas.
pub(crate) const SLOW_TIMEOUT: Duration = Duration::from_secs(900);

/// Talks to one marketplace. Cheap to clone.
#[derive(Debug, Clone)]
pub struct Client {
    pub(crate) http: reqwest::Client,
    pub(crate) base: Url,
    pub(crate) credential: Option<SecretString>,
}

impl Client {
    /// A client without a key, which can search, sign up and recover.
    ///
    /// It makes `ring` the process's default rustls provider unless there is one, so install your own first.
    pub fn new(base_url: &str) -> Result<Self> {
        let base = Url::parse(base_url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let base = base.ok_or_else(|| Error::Invalid("expected a URL, such as https://market.example".to_owned()))?;
        #[allow(deprecated, reason = "ring is the provider that this project builds")]
        let _already_installed = rustls::crypto::ring::default_provider().install_default();
        // A redirect could carry the key to another host, or send an order twice.
        let mut http = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .retry(reqwest::retry::never())
            .connect_timeout(CONNECT_TIMEOUT)
            .read_timeout(SLOW_TIMEOUT)
            .user_agent(concat!("zam-client/", env!("CARGO_PKG_VERSION")));
        if base.scheme() == "http" {
            // Loading the system's certificates takes longer than a local request.
            http = http.tls_certs_only([]);
        }
        if is_local(&base) {
            http = http.no_proxy();
        }
        Ok(Self { http: http.build().map_err(Error::transport)?, base, credential: None })
    }

    /// Returns a copy of this client that uses a wallet's API key, or the operator's token.
    pub fn with_key(&self, key: &str) -> Self {
        Self { credential: Some(key.trim().into()), ..self.clone() }
    }

    /// Whether the marketplace is on this machine.
    pub fn is_local(&self) -> bool {
        is_local(&self.base)
    }

    /// Returns the marketplace's URL, without a trailing slash.
    pub fn base_url(&self) -> &str {
        self.base.as_str().trim_end_matches('/')
    }
}

fn is_local(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        name => name == Some(Host::Domain("localhost")),
    }
}
