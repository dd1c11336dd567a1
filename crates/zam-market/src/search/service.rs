//! What one node keeps for search.

use std::path::Path;
use std::sync::Arc;

use tokio::sync::{Notify, watch};
use zam_search::Index;

use super::Embedder;

pub(crate) struct SearchService {
    pub(super) index: Arc<Index>,
    pub embedder: Option<Arc<Embedder>>,
    /// The last change that the index has. None until it has had the whole catalog.
    pub(super) applied: watch::Sender<Option<i64>>,
    /// Notified by a search that waits for a change.
    pub(super) is_wanted: Notify,
}

impl SearchService {
    pub fn open(folder: Option<&Path>, embedder: Option<Embedder>) -> zam_search::Result<Self> {
        let index = Arc::new(Index::open(folder)?);
        Ok(Self {
            index,
            embedder: embedder.map(Arc::new),
            applied: watch::Sender::new(None),
            is_wanted: Notify::new(),
        })
    }
}
