//! Tells this node's runners that jobs may be due, so that they need not wait for their next poll.

use std::collections::HashMap;

use tokio::sync::Notify;
use zam_core::JobKind;

pub(crate) struct JobWakers(HashMap<JobKind, Notify>);

impl Default for JobWakers {
    fn default() -> Self {
        Self(JobKind::ALL.iter().map(|kind| (*kind, Notify::new())).collect())
    }
}

impl JobWakers {
    /// Call it after a commit that may have scheduled jobs.
    pub fn wake_all(&self) {
        self.0.values().for_each(Notify::notify_one);
    }

    pub fn wake(&self, kind: JobKind) {
        if let Some(waker) = self.0.get(&kind) {
            waker.notify_one();
        }
    }

    pub(super) async fn woken(&self, kind: JobKind) {
        if let Some(waker) = self.0.get(&kind) {
            waker.notified().await;
        }
    }
}
