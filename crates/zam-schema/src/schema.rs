//! A seller's schema as text, with the digest that names it in the caches.

use std::sync::Arc;

use bytes::Bytes;
use sha2::{Digest as _, Sha256};

pub(crate) type Digest = [u8; 32];

/// A JSON Schema that has not been read yet. Cheap to clone.
#[derive(Debug, Clone)]
pub struct Schema(Arc<Source>);

#[derive(Debug)]
struct Source {
    text: Bytes,
    digest: Digest,
}

impl Schema {
    pub fn new(text: &str) -> Schema {
        Schema(Arc::new(Source { text: Bytes::copy_from_slice(text.as_bytes()), digest: Sha256::digest(text).into() }))
    }

    pub(crate) fn text(&self) -> &Bytes {
        &self.0.text
    }

    pub(crate) fn digest(&self) -> &Digest {
        &self.0.digest
    }
}
