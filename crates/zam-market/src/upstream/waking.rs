//! Waits for a host that sleeps between requests. While it wakes, its gateway answers in its place.

use std::time::Duration;

use http::StatusCode;
use tokio::time::{Instant, sleep};
use zam_outbound::Reply;

const PATIENCE: Duration = Duration::from_secs(15);
const RETRY_DELAY: Duration = Duration::from_secs(2);

pub(crate) fn is_gateway_error(status: StatusCode) -> bool {
    matches!(status.as_u16(), 502..=504 | 520..=530)
}

/// Repeats a request while its reply is a gateway's error. Use it only for a request that changes nothing.
pub(crate) async fn while_waking<T, Attempt: Future<Output = T>>(
    attempt: impl Fn() -> Attempt,
    reply: impl Fn(&T) -> Option<&Reply>,
) -> T {
    let started = Instant::now();
    loop {
        let outcome = attempt().await;
        if started.elapsed() >= PATIENCE || !reply(&outcome).is_some_and(|reply| is_gateway_error(reply.status)) {
            return outcome;
        }
        sleep(RETRY_DELAY).await;
    }
}
