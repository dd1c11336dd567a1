//! Who asks: an app that has registered, or one whose id is the URL of a document about it.
//!
//! Anyone may register anything, so a registration proves nothing and is not stored. Its id holds all of it.

use std::sync::Arc;
use std::time::Instant;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use quick_cache::sync::Cache;
use serde::{Deserialize, Serialize};
use zam_core::{limits, text};

use super::error::{OauthError, Result};
use super::redirect;

const ID_PREFIX: &str = "zcl_";
pub(super) const MAX_ID_BYTES: usize = 2048;
const CACHED_DOCUMENTS: usize = 256;

/// What an app says of itself.
#[derive(Default, Serialize, Deserialize)]
pub struct Registration {
    #[serde(skip_serializing_if = "Option::is_none")]
    client_name: Option<String>,
    #[serde(default)]
    redirect_uris: Vec<String>,
    #[serde(skip_serializing)]
    pub(super) client_id: Option<String>,
}

pub struct Client {
    pub id: String,
    pub name: String,
    /// The host that serves its document. That much is proved.
    pub publisher: Option<String>,
    pub redirect_uris: Vec<String>,
}

pub(crate) struct DocumentCache(pub(super) Cache<String, (Arc<Client>, Instant)>);

impl Default for DocumentCache {
    fn default() -> Self {
        Self(Cache::new(CACHED_DOCUMENTS))
    }
}

impl Client {
    pub(super) fn new(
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

    /// None unless the id is one that [`Self::register`] gives.
    pub(super) fn of_id(id: &str) -> Option<Self> {
        let json = BASE64_URL_SAFE_NO_PAD.decode(id.strip_prefix(ID_PREFIX)?).ok()?;
        Some(Self::new(id.to_owned(), None, serde_json::from_slice(&json).ok()?))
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
