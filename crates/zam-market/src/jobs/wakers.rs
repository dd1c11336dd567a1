//! Tells this node's runners that jobs may be due, so that they need not wait for their next poll.

use tokio::sync::Notify;
use zam_core::JobKind;

#[derive(Default)]
pub(crate) struct JobWakers {
    review: Notify,
    probe: Notify,
    delivery: Notify,
    poll: Notify,
    embedding: Notify,
    blob_cleanup: Notify,
    origin_check: Notify,
    erasure: Notify,
    deposit: Notify,
    payout: Notify,
    stripe_sweep: Notify,
}

impl JobWakers {
    /// Call it after a commit that may have scheduled jobs.
    pub fn wake_all(&self) {
        JobKind::ALL.iter().for_each(|kind| self.of(*kind).notify_one());
    }

    pub fn of(&self, kind: JobKind) -> &Notify {
        match kind {
            JobKind::Review => &self.review,
            JobKind::Probe => &self.probe,
            JobKind::Delivery => &self.delivery,
            JobKind::Poll => &self.poll,
            JobKind::Embedding => &self.embedding,
            JobKind::BlobCleanup => &self.blob_cleanup,
            JobKind::OriginCheck => &self.origin_check,
            JobKind::Erasure => &self.erasure,
            JobKind::Deposit => &self.deposit,
            JobKind::Payout => &self.payout,
            JobKind::StripeSweep => &self.stripe_sweep,
        }
    }
}
