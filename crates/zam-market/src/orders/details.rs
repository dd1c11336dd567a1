//! What only some orders record about their call. It is one JSON column, which is null for a plain JSON reply.

use serde::{Deserialize, Serialize};
use zam_core::{BlobId, Millicents};
use zam_store::OrderProgress;
use zam_wire::Usage;

use crate::Result;

/// Which callback ended an order.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Callback {
    Result,
    Failure,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Details {
    /// The hold of a metered order, once its price has become its charge.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub held: Option<Millicents>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub usage: Option<Usage>,
    /// Whether the result is the array of a stream's chunks.
    #[serde(skip_serializing_if = "is_false")]
    pub has_chunks: bool,
    #[serde(skip_serializing_if = "is_false")]
    pub truncated: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blob: Option<BlobId>,
    /// The size of a result that is not JSON.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub result_bytes: Option<u64>,
    /// The seller's `Content-Disposition`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub disposition: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub callback: Option<Callback>,
    /// While a deferred order waits: where and how to poll, sealed, in hex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sealed_poll: Option<String>,
    /// Once an order with an idempotency key is erased: what a repeat's input is compared with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_digest: Option<String>,
    /// Whether its buyer has erased it, and so cannot dispute it.
    #[serde(skip_serializing_if = "is_false")]
    pub dispute_waived: bool,
}

pub(super) fn byte_count(body: Option<&[u8]>) -> i64 {
    body.map_or(0, |body| body.len().try_into().unwrap_or(i64::MAX))
}

fn is_false(flag: &bool) -> bool {
    !flag
}

impl Details {
    pub fn of(progress: &OrderProgress) -> Result<Self> {
        Ok(progress.details.as_deref().map(serde_json::from_str).transpose()?.unwrap_or_default())
    }

    /// What the order keeps beside its input and the result in its row: an error reply, or a blob.
    pub fn other_bytes(&self, progress: &OrderProgress) -> i64 {
        let blob = self.result_bytes.filter(|_| self.blob.is_some()).unwrap_or_default();
        blob.cast_signed() + byte_count(progress.upstream_body.as_deref())
    }

    pub fn stored(&self) -> Result<Option<String>> {
        Ok((*self != Self::default()).then(|| serde_json::to_string(self)).transpose()?)
    }
}
