//! Turns texts into vectors, through the operator's OpenAI-compatible embeddings API.

use std::sync::Arc;
use std::time::Duration;

use http::header::{AUTHORIZATION, CONTENT_TYPE};
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use quick_cache::sync::Cache;
use secrecy::{ExposeSecret, SecretString};
use serde::Deserialize;
use serde_json::json;
use tokio::sync::Semaphore;
use url::Url;
use zam_outbound::{Failure, Outbound, Request};
use zam_search::Vector;

/// It leaves time to answer a search from its words within 300 ms.
const QUERY_WAIT: Duration = Duration::from_millis(230);
/// A call goes on after its search has stopped waiting, so that a repeat finds the vector.
const QUERY_TIMEOUT: Duration = Duration::from_secs(10);
const QUERIES_AT_ONCE: usize = 32;
const QUERY_CHARS: usize = 1000;
const CACHED_QUERIES: usize = 4096;
const MAX_REPLY_BYTES: usize = 32 << 20;

pub struct EmbeddingsConfig {
    /// It ends in `/v1`.
    pub base_url: Url,
    pub model: String,
    pub key: Option<SecretString>,
}

pub(crate) struct Embedder {
    config: EmbeddingsConfig,
    outbound: Arc<Outbound>,
    queries: Cache<String, Arc<Vector>>,
    query_slots: Arc<Semaphore>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum EmbedError {
    /// The service does not take one of the texts, or anything at all.
    #[error("the embeddings service answered {0}")]
    Refused(StatusCode),
    #[error("the embeddings service is not usable: {0}")]
    Unusable(String),
}

#[derive(Deserialize)]
struct Embeddings {
    data: Vec<Embedding>,
}

#[derive(Deserialize)]
struct Embedding {
    #[serde(default)]
    index: usize,
    embedding: Vec<f32>,
}

impl Embedder {
    pub fn new(config: EmbeddingsConfig, outbound: Arc<Outbound>) -> Self {
        Self {
            config,
            outbound,
            queries: Cache::new(CACHED_QUERIES),
            query_slots: Arc::new(Semaphore::new(QUERIES_AT_ONCE)),
        }
    }

    pub(super) fn model(&self) -> &str {
        &self.config.model
    }

    /// None if the vector is not cached, and cannot be had in time. `may_call` is asked before any call.
    pub(super) async fn query(self: &Arc<Self>, text: &str, may_call: impl FnOnce() -> bool) -> Option<Arc<Vector>> {
        let text: String = text.chars().take(QUERY_CHARS).collect();
        if let Some(cached) = self.queries.get(&text) {
            return Some(cached);
        }
        let (embedder, slot) =
            (Arc::clone(self), Arc::clone(&self.query_slots).try_acquire_owned().ok().filter(|_| may_call())?);
        let call = tokio::spawn(async move {
            let _slot = slot;
            let embed = async {
                let vectors = embedder.embed(std::slice::from_ref(&text), QUERY_TIMEOUT).await;
                vectors
                    .map_err(|error| tracing::warn!(%error, "a search went by words alone"))?
                    .pop()
                    .map(Arc::new)
                    .ok_or(())
            };
            embedder.queries.get_or_insert_async(&text, embed).await.ok()
        });
        tokio::time::timeout(QUERY_WAIT, call).await.ok()?.ok()?
    }

    /// One vector for each text, in their order.
    pub(super) async fn embed(&self, texts: &[String], timeout: Duration) -> Result<Vec<Vector>, EmbedError> {
        let unusable = |cause: &dyn ToString| EmbedError::Unusable(cause.to_string());
        let reply = self
            .outbound
            .send(self.request(texts, timeout).map_err(|cause| unusable(&cause))?)
            .await
            .map_err(|cause| unusable(&cause))?;
        match reply.status.as_u16() {
            200 => {}
            // llama.cpp answers 500 to a text that is too long.
            400 | 413 | 422 | 500 => return Err(EmbedError::Refused(reply.status)),
            _ => return Err(unusable(&reply.status)),
        }
        let Embeddings { mut data } = serde_json::from_slice(&reply.body).map_err(|cause| unusable(&cause))?;
        data.sort_by_key(|item| item.index);
        let vectors: Option<Vec<_>> = data.iter().map(|item| Vector::new(&item.embedding)).collect();
        vectors
            .filter(|vectors| vectors.len() == texts.len())
            .ok_or_else(|| unusable(&"its reply does not have one vector for each text"))
    }

    fn request(&self, texts: &[String], timeout: Duration) -> Result<Request, Failure> {
        let (mut url, mut headers) = (self.config.base_url.clone(), HeaderMap::new());
        url.set_path(&format!("{}/embeddings", self.config.base_url.path().trim_end_matches('/')));
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
        if let Some(key) = &self.config.key {
            let bearer = format!("Bearer {}", key.expose_secret()).try_into();
            headers.insert(
                AUTHORIZATION,
                bearer.map_err(|_| Failure::Refused("ZAM_EMBEDDINGS_KEY has a control character".to_owned()))?,
            );
        }
        let body = Some(json!({"model": self.config.model, "input": texts}).to_string().into());
        Ok(Request { body, max_reply_bytes: MAX_REPLY_BYTES, ..Request::new(Method::POST, url, headers, timeout) })
    }
}
