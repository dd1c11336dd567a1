//! Finds the app that a `client_id` names: in the id itself, or in the document whose URL it is.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use http::header::ACCEPT;
use http::{HeaderMap, HeaderValue, Method};
use url::Url;
use zam_outbound::Request;

use super::clients::{Client, MAX_ID_BYTES, Registration};
use super::error::{OauthError, Result};
use crate::Market;

const MAX_DOCUMENT_BYTES: usize = 16 << 10;
const FETCH_TIMEOUT: Duration = Duration::from_secs(5);
const CACHE_TIME: Duration = Duration::from_secs(600);

fn unknown(cause: impl Into<String>) -> OauthError {
    OauthError::new("invalid_client", cause)
}

impl Market {
    pub(super) async fn oauth_client(&self, id: &str, from: IpAddr) -> Result<Arc<Client>> {
        let not_known = || unknown("The app is not known here. Remove this marketplace from it, and add it again.");
        if id.len() > MAX_ID_BYTES {
            return Err(not_known());
        }
        if let Some(registered) = Client::of_id(id) {
            return Ok(Arc::new(registered));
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
