//! Who asks: an app that has registered, or one whose id is the URL of a document about it.
//!
//! Anyone may register anything, so a registration proves nothing and is not stored. Its id holds all of it.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use http::header::ACCEPT;
use http::{HeaderMap, HeaderValue, Method};
use quick_cache::sync::Cache;
use serde::{Deserialize, Serialize};
use url::Url;
use zam_core::{limits, text};
use zam_outbound::Request;

use super::error::{OauthError, Result};
use super::redirect;
use crate::Market;

const ID_PREFIX: &str = "zcl_";
const MAX_ID_BYTES: usize = 2048;
const MAX_DOCUMENT_BYTES: usize = 16 << 10;
const FETCH_TIMEOUT: Duration = Duration::from_secs(5);
const CACHE_TIME: Duration = Duration::from_secs(600);
const CACHED_DOCUMENTS: usize = 256;

/// What an app says of itself.
#[derive(Default, Serialize, Deserialize)]
pub struct Registration {
    #[serde(skip_serializing_if = "Option::is_none")]
    client_name: Option<String>,
    #[serde(default)]
    redirect_uris: Vec<String>,
    #[serde(skip_serializing)]
    client_id: Option<String>,
}

pub struct Client {
    pub id: String,
    pub name: String,
    /// The host that serves its document. That much is proved.
    pub publisher: Option<String>,
    pub redirect_uris: Vec<String>,
}

pub(crate) struct DocumentCache(Cache<String, (Arc<Client>, Instant)>);

impl Default for DocumentCache {
    fn default() -> Self {
        Self(Cache::new(CACHED_DOCUMENTS))
    }
}

impl Client {
    fn new(
        id: String,
        publisher: Option<String>,
        Registration { client_name, redirect_uris, .. }: Registration,
    ) -> Self {
        let name = client_name
            .unwrap_or_default()
            .replace(|letter: char| letter.is_control() || text::is_deceptive(letter), "");
        let name = Some(text::excerpt(name.trim(), limits::LABEL_CHARS)).filter(|name| !name.is_empty());
        Self { id, name: name.unwrap_or_else(|| "An app without a name".to_owned()), publisher, redirect_uris }
    }

    pub fn register(asked: Registration) -> Result<Self> {
        if asked.redirect_uris.is_empty() || !asked.redirect_uris.iter().all(|uri| redirect::is_safe(uri)) {
            let rule = "Give redirect_uris without a fragment: HTTPS, HTTP on loopback, or the app's own scheme.";
            return Err(OauthError::new("invalid_redirect_uri", rule));
        }
        let json = serde_json::to_vec(&asked).map_err(crate::Error::from)?;
        let id = format!("{ID_PREFIX}{}", BASE64_URL_SAFE_NO_PAD.encode(json));
        if id.len() > MAX_ID_BYTES {
            let rule = "client_name and redirect_uris may take 1,400 bytes together.";
            return Err(OauthError::new("invalid_client_metadata", rule));
        }
        Ok(Self::new(id, None, asked))
    }
}

fn unknown(cause: impl Into<String>) -> OauthError {
    OauthError::new("invalid_client", cause)
}

impl Market {
    pub(super) async fn oauth_client(&self, id: &str, from: IpAddr) -> Result<Arc<Client>> {
        let not_known = || unknown("The app is not known here. Remove this marketplace from it, and add it again.");
        if id.len() > MAX_ID_BYTES {
            return Err(not_known());
        }
        if let Some(encoded) = id.strip_prefix(ID_PREFIX) {
            let registration =
                BASE64_URL_SAFE_NO_PAD.decode(encoded).ok().and_then(|json| serde_json::from_slice(&json).ok());
            return Ok(Arc::new(Client::new(id.to_owned(), None, registration.ok_or_else(not_known)?)));
        }
        let url =
            Url::parse(id).ok().filter(|url| url.scheme() == "https" && url.path() != "/" && url.fragment().is_none());
        let url = url.filter(|_| self.rules.oauth_client_documents).ok_or_else(not_known)?;
        if let Some((client, _)) = self.client_documents.0.get(id).filter(|(_, read_at)| read_at.elapsed() < CACHE_TIME)
        {
            return Ok(client);
        }
        let client = Arc::new(self.fetch_client(id, url, from).await?);
        self.client_documents.0.insert(id.to_owned(), (Arc::clone(&client), Instant::now()));
        Ok(client)
    }

    async fn fetch_client(&self, id: &str, url: Url, from: IpAddr) -> Result<Client> {
        self.rate_limiter.check_sign_up(from)?;
        let (_reservation, publisher) = (self.seller_requests.reserve(from, 0)?, url.host_str().map(str::to_owned));
        let headers = HeaderMap::from_iter([(ACCEPT, HeaderValue::from_static("application/json"))]);
        let request =
            Request { max_reply_bytes: MAX_DOCUMENT_BYTES, ..Request::new(Method::GET, url, headers, FETCH_TIMEOUT) };
        let unreadable = |cause: String| unknown(format!("The app's client document cannot be read: {cause}."));
        let reply = self.outbound.send(request).await.map_err(|failure| unreadable(failure.to_string()))?;
        if !reply.status.is_success() {
            return Err(unreadable(format!("its server answered {}", reply.status)));
        }
        let document = serde_json::from_slice::<Registration>(&reply.body).ok();
        let document = document.filter(|document| document.client_id.as_deref() == Some(id));
        let document =
            document.ok_or_else(|| unreadable("it is not JSON whose client_id is its own URL".to_owned()))?;
        Ok(Client::new(id.to_owned(), publisher, document))
    }
}
