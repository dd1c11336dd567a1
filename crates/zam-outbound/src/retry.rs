//! Sends a request again, but only when the server is known not to have processed it.
//!
//! A server such as nginx closes an HTTP/2 connection after so many requests, and drops those that are on their way.
//! hyper itself sends again a request that is still queued when a pooled connection closes.

use std::error::Error;
use std::iter::successors;
use std::time::Duration;

use reqwest::{Client, Request, Response};

const MAX_RETRIES: u32 = 9;
/// The first retry is immediate, and each later one waits this much longer than the one before.
const BACKOFF_STEP: Duration = Duration::from_millis(10);

/// The caller's deadline covers all the attempts.
pub(crate) async fn execute(client: &Client, request: Request) -> reqwest::Result<Response> {
    let has_body = request.body().and_then(reqwest::Body::as_bytes).is_some_and(|body| !body.is_empty());
    for retries in 0..MAX_RETRIES {
        let Some(copy) = request.try_clone() else { break };
        match client.execute(copy).await {
            Err(error) if was_not_processed(&error, has_body) => tokio::time::sleep(BACKOFF_STEP * retries).await,
            outcome => return outcome,
        }
    }
    client.execute(request).await
}

fn was_not_processed(error: &reqwest::Error, has_body: bool) -> bool {
    successors(error.source(), |&cause| cause.source()).any(|cause| {
        if let Some(error) = cause.downcast_ref::<h2::Error>() {
            // These are the two guarantees of RFC 9113, section 8.7. h2 gives the peer's GOAWAY as the error only to
            // streams above its last id and to new ones. The other streams get their reply, or an I/O error.
            let is_refused = error.is_reset() && error.reason() == Some(h2::Reason::REFUSED_STREAM);
            return error.is_remote() && (error.is_go_away() || is_refused);
        }
        // hyper cancels a request that was waiting for the connection, or for a free stream, when the connection
        // closed. It has then written none of the body. A stream may have opened in that last moment, though, and
        // for a request without a body the headers would be all of it.
        has_body && cause.downcast_ref::<hyper::Error>().is_some_and(hyper::Error::is_canceled)
    })
}
