//! Whether the seller's own server answers. Real sellers answer a bare request with 404 or 500, so those pass.

use std::time::Duration;

use http::header::LOCATION;
use http::{Method, StatusCode};
use url::Url;
use zam_core::CheckStatus;
use zam_outbound::{Failure, Reply, Request};

use super::verdict::Finding;
use crate::providers::{Record, header_map};
use crate::{Market, Result};

const TIMEOUT: Duration = Duration::from_secs(10);
const RETRY_DELAYS: [Duration; 2] = [Duration::from_millis(500), Duration::from_millis(1500)];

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
        tokio::time::sleep(delay).await;
    }
    attempt().await
}

impl Market {
    pub(super) async fn check_reachability(&self, record: &Record, endpoint: Url) -> Result<Finding> {
        let headers = header_map(&record.headers(&self.vault)?)?;
        let ask = |method| {
            let (url, headers) = (endpoint.clone(), headers.clone());
            self.outbound.send(Request {
                method,
                url,
                headers,
                body: None,
                timeout: TIMEOUT,
                max_reply_bytes: 0,
                max_error_bytes: 0,
            })
        };
        let head_then_get = || async {
            match ask(Method::HEAD).await {
                Ok(reply) if !reply.status.is_redirection() && !is_gateway_error(reply.status) => Ok(reply),
                _ => ask(Method::GET).await,
            }
        };
        let outcome =
            with_retries(head_then_get, |outcome| matches!(outcome, Err(Failure::Unreachable(_) | Failure::Broken(_))));
        Ok(outcome
            .await
            .map_or_else(|failure| (CheckStatus::Failed, format!("The endpoint did not answer: {failure}.")), judge))
    }
}

fn is_gateway_error(status: StatusCode) -> bool {
    matches!(status.as_u16(), 502..=504 | 520..=530)
}

fn judge(Reply { status, headers, .. }: Reply) -> Finding {
    let code = status.as_u16();
    if status.is_redirection() {
        let target =
            headers.get(LOCATION).map_or("nowhere".into(), |target| String::from_utf8_lossy(target.as_bytes()));
        (
            CheckStatus::Failed,
            format!("The endpoint redirects ({code}) to {target}; give the final URL, since no redirect is followed."),
        )
    } else if is_gateway_error(status) {
        (
            CheckStatus::Failed,
            format!("A gateway answered {code} in the endpoint's place; start the service behind it."),
        )
    } else {
        (CheckStatus::Passed, format!("The endpoint answered {code}."))
    }
}
