//! Logs the requests that failed through no fault of the caller's. In an outage that is all of them, so the log takes
//! only the first few of each second; the metrics count every one.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use zam_core::{RequestId, Timestamp};
use zam_market::Error;

const LINES_PER_SECOND: i64 = 50;

/// Second `s` owns the line numbers from `s * LINES_PER_SECOND`, so one atomic holds both the second and its count.
static NEXT_LINE: AtomicI64 = AtomicI64::new(0);

pub(crate) fn log_failure(error: &Error, request_id: RequestId, route: impl FnOnce() -> String) {
    let Some(cause) = &error.cause else { return };
    let first = Timestamp::system_now().unix_seconds() * LINES_PER_SECOND;
    let take = |next: i64| (next < first + LINES_PER_SECOND).then(|| next.max(first) + 1);
    if NEXT_LINE.fetch_update(Relaxed, Relaxed, take).is_ok() {
        tracing::error!(%request_id, route = route(), code = error.code.as_str(), cause = &**cause, "a request failed");
    }
}
