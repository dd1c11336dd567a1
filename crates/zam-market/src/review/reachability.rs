//! Whether the seller's own server answers. Real sellers answer a bare request with 404 or 500, so those pass.

use std::pin::pin;
use std::time::Duration;

use http::Method;
use http::header::LOCATION;
use tokio::time::{Instant, sleep, timeout};
use url::Url;
use zam_core::CheckStatus;
use zam_outbound::{Failure, Reply, Request};

use super::verdict::Finding;
use crate::providers::Credentials;
use crate::upstream::{is_gateway_error, while_waking};
use crate::{Market, Result};

/// For the whole check. A host that sleeps between requests can take nearly this long to wake.
const TIME_LIMIT: Duration = Duration::from_secs(30);
/// Some servers never answer HEAD, so after this time GET is sent too.
const HEAD_PATIENCE: Duration = Duration::from_secs(10);
const RETRY_DELAYS: [Duration; 2] = [Duration::from_millis(500), Duration::from_millis(1500)];

/// What a probed URL is. That decides whether its redirect would also meet the calls of buyers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Probed {
    GetEndpoint,
    OtherEndpoint,
    /// The URL that the endpoints of a source start with.
    Base,
}

/// Tries again, twice at most, while the failure may be a transient one.
pub(super) async fn with_retries<T, Attempt: Future<Output = T>>(
    attempt: impl Fn() -> Attempt,
    is_transient: impl Fn(&T) -> bool,
) -> T {
    for delay in RETRY_DELAYS {
        let outcome = attempt().await;
        if !is_transient(&outcome) {
            return outcome;
        }
        sleep(delay).await;
    }
    attempt().await
}

impl Market {
    pub(super) async fn check_reachability(
        &self,
        url: &Url,
        probed: Probed,
        credentials: &Credentials,
    ) -> Result<Finding> {
        let (started, template) = (Instant::now(), credentials.request(Method::GET, url, TIME_LIMIT)?);
        let ask = |method| {
            let time_left = TIME_LIMIT.saturating_sub(started.elapsed());
            self.outbound.send(Request::new(method, template.url.clone(), template.headers.clone(), time_left))
        };
        let head_then_get = || async {
            let settles = |reply: &Reply| !reply.status.is_redirection() && !is_gateway_error(reply.status);
            let mut head = pin!(async { ask(Method::HEAD).await.ok().filter(settles) });
            match timeout(HEAD_PATIENCE, &mut head).await {
                Ok(Some(reply)) => Ok(reply),
                Ok(None) => ask(Method::GET).await,
                Err(_) => tokio::select! {
                    Some(reply) = head => Ok(reply),
                    outcome = ask(Method::GET) => outcome,
                },
            }
        };
        let is_broken =
            |outcome: &Result<Reply, Failure>| matches!(outcome, Err(Failure::Unreachable(_) | Failure::Broken(_)));
        Ok(match while_waking(|| with_retries(head_then_get, is_broken), |outcome| outcome.as_ref().ok()).await {
            Ok(reply) => judge(&reply, url, probed),
            Err(failure) => (CheckStatus::Failed, format!("The endpoint did not answer: {failure}.")),
        })
    }
}

fn judge(reply: &Reply, url: &Url, probed: Probed) -> Finding {
    let code = reply.status.as_u16();
    let answered = (CheckStatus::Passed, format!("The endpoint answered {code}."));
    if is_gateway_error(reply.status) {
        return (
            CheckStatus::Failed,
            format!("A gateway answered {code} in the endpoint's place; start the service behind it."),
        );
    }
    if !reply.status.is_redirection() {
        return answered;
    }
    let location = reply.headers.get(LOCATION).map(|target| String::from_utf8_lossy(target.as_bytes()));
    let target = location.as_ref().and_then(|location| url.join(location).ok());
    let same_origin = target.as_ref().is_some_and(|target| target.origin() == url.origin());
    let same_path =
        target.is_some_and(|target| target.path().trim_end_matches('/') == url.path().trim_end_matches('/'));
    // The target's query is left out, since it may repeat a credential.
    let shown = location.as_ref().and_then(|location| location.split('?').next()).unwrap_or("nowhere");
    match probed {
        Probed::Base if same_origin || !same_path => answered,
        Probed::OtherEndpoint if same_origin && !same_path => (
            CheckStatus::Warning,
            format!(
                "GET redirects ({code}) to {shown}. No redirect is followed, so check with a test call that your own method does not."
            ),
        ),
        _ => (
            CheckStatus::Failed,
            format!("The endpoint redirects ({code}) to {shown}; give the final URL, since no redirect is followed."),
        ),
    }
}
