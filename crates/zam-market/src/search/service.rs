//! What one node keeps for search.

use std::path::Path;
use std::sync::Arc;

use parking_lot::RwLock;
use tokio::sync::{Notify, watch};
use zam_search::Index;

use super::Embedder;

pub(crate) struct SearchService {
    index: RwLock<Arc<Index>>,
    pub embedder: Option<Arc<Embedder>>,
    /// The last change that the index has. None until it has had the whole catalog.
    pub(super) applied: watch::Sender<Option<i64>>,
    /// Notified by a search that waits for a change.
    pub(super) is_wanted: Notify,
}

impl SearchService {
    pub fn open(folder: Option<&Path>, embedder: Option<Embedder>) -> zam_search::Result<Self> {
        Ok(Self {
            index: RwLock::new(Arc::new(Index::open(folder)?)),
            embedder: embedder.map(Arc::new),
            applied: watch::Sender::new(None),
            is_wanted: Notify::new(),
        })
    }

    pub(super) fn index(&self) -> Arc<Index> {
        Arc::clone(&self.index.read())
    }

    /// For when the index's folder has been deleted, or its disk is full. The whole catalog is then read again.
    pub(super) fn start_over_in_memory(&self) -> zam_search::Result<()> {
        let empty = Arc::new(Index::open(None)?);
        self.applied.send_replace(None);
        *self.index.write() = empty;
        Ok(())
    }
}
