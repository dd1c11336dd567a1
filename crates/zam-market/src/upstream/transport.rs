//! Sends a request, and receives the reply's body within the node's memory budget.

use std::path::Path;
use std::sync::Arc;

use zam_core::WalletId;
use zam_outbound::{Failure, Outbound, Reply, Request};

use crate::blobs::Blobs;
use crate::limits::{MemoryBudget, SpillBuffer};

const REPLY_MEMORY_BYTES: usize = 64 << 20;

/// A reply that has arrived in full, with its body.
pub(crate) type Exchange = Result<(Reply, SpillBuffer), Failure>;

pub(crate) struct Transport {
    pub(super) outbound: Arc<Outbound>,
    pub budget: MemoryBudget,
    pub blobs: Option<Blobs>,
}

impl Transport {
    pub fn new(outbound: Arc<Outbound>, spill_dir: &Path, blobs: Option<Blobs>) -> Self {
        Self { outbound, budget: MemoryBudget::new(REPLY_MEMORY_BYTES, spill_dir), blobs }
    }

    pub fn blobs(&self) -> crate::Result<&Blobs> {
        let message = "This server has no blob store, so it cannot reach large results. Tell its operator.";
        self.blobs.as_ref().ok_or_else(|| {
            crate::Error::new(zam_wire::ErrorCode::Unavailable, message).because("ZAM_BLOB_URL is not set")
        })
    }

    /// The reply's memory counts against `seller`.
    pub async fn send(&self, seller: WalletId, request: Request) -> Exchange {
        let mut body = self.budget.buffer(seller.into());
        let reply = self.outbound.send_into(request, &mut body).await?;
        Ok((reply, body))
    }
}
