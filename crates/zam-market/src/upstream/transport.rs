//! Sends a request, and receives the reply's body within the node's memory budget.

use std::path::Path;
use std::sync::Arc;

use zam_core::WalletId;
use zam_outbound::{Failure, Outbound, Reply, Request};

use crate::limits::{MemoryBudget, SpillBuffer};

const REPLY_MEMORY_BYTES: usize = 64 << 20;

/// A reply that has arrived in full, with its body.
pub(crate) type Exchange = Result<(Reply, SpillBuffer), Failure>;

pub(crate) struct Transport {
    pub(super) outbound: Arc<Outbound>,
    pub(super) budget: MemoryBudget,
}

impl Transport {
    pub fn new(outbound: Arc<Outbound>, spill_dir: &Path) -> Self {
        Self { outbound, budget: MemoryBudget::new(REPLY_MEMORY_BYTES, spill_dir) }
    }

    /// The reply's memory counts against `seller`.
    pub async fn send(&self, seller: WalletId, request: Request) -> Exchange {
        let mut body = self.budget.buffer(seller.into());
        let reply = self.outbound.send_into(request, &mut body).await?;
        Ok((reply, body))
    }
}
