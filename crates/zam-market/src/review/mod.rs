//! Review: three checks that a record must pass before buyers see it.

mod content;
mod leaks;
mod reachability;
mod reviewer;
mod verdict;

use url::Url;
use zam_core::{CheckName, CheckStatus, Method, WalletId};
use zam_outbound::Failure;
use zam_wire::ReviewCheck;

pub(crate) use self::leaks::secrets_shown;
use self::reachability::Probed;
pub(crate) use self::reviewer::Reviewer;
use self::verdict::{Finding, Verdict};
use crate::providers::{Credentials, Record, origin_fault};
use crate::{Market, Result};

/// The checks that all the listings of a source share, if their endpoints have one origin.
pub(crate) struct OriginReview {
    security: Finding,
    reachability: Finding,
}

impl Market {
    /// Reviews a record while its seller waits. For an edit of the `live` version, only what changed is checked.
    pub(crate) async fn review_now(&self, record: &mut Record, live: Option<&Record>) -> Result<()> {
        let _reserved = self.seller_requests.reserve(record.row.wallet_id, 0)?;
        let verdict = self.review(record, live).await?;
        verdict.ensure_passed().and_then(|()| verdict.store_in(record))
    }

    /// `base` is the URL that the endpoints start with. Fails if a check does.
    pub(crate) async fn review_origin(
        &self,
        seller: WalletId,
        base: &Url,
        credentials: &Credentials,
    ) -> Result<OriginReview> {
        let security = self.check_security(seller, &[("The server", base.clone())]).await?;
        let reachability = match security.0 {
            CheckStatus::Passed => self.check_reachability(base, Probed::Base, credentials).await?,
            _ => not_called(),
        };
        Verdict::new(security.clone(), reachability.clone(), not_called()).ensure_passed()?;
        Ok(OriginReview { security, reachability })
    }

    /// Reviews a listing of a source without a request. The import has already checked its examples and schemas. There is
    /// no `origin` if the endpoint has not changed.
    pub(crate) fn review_imported(&self, record: &mut Record, origin: Option<&OriginReview>) -> Result<()> {
        let content = self
            .unfit_text(record)?
            .map_or((CheckStatus::Passed, content::FIT_TO_SHOW.to_owned()), |fault| (CheckStatus::Failed, fault));
        let (security, reachability) = origin
            .map_or((not_called(), not_called()), |origin| (origin.security.clone(), origin.reachability.clone()));
        let verdict = Verdict::new(security, reachability, content);
        verdict.ensure_passed().and_then(|()| verdict.store_in(record))
    }

    async fn review(&self, record: &Record, live: Option<&Record>) -> Result<Verdict> {
        let earlier: Vec<ReviewCheck> =
            live.map_or(Ok(Vec::new()), |live| serde_json::from_str(&live.row.review_checks))?;
        let earlier_finding = |name, untouched: bool| {
            earlier
                .iter()
                .find(|check| untouched && check.name == name)
                .map(|check| (check.status, check.message.clone()))
        };
        let same_endpoint = live.map(Record::endpoint).transpose()? == Some(record.endpoint()?);
        let same_urls =
            same_endpoint && live.map(Record::health_endpoint).transpose()? == Some(record.health_endpoint()?);

        let security = match earlier_finding(CheckName::Security, same_urls) {
            Some(finding) => finding,
            None if record.contract.is_none() => (CheckStatus::Skipped, "There is no URL to check.".to_owned()),
            None => {
                let urls = [("endpointPath", record.endpoint()?), ("healthEndpoint", record.health_endpoint()?)];
                let urls: Vec<_> = urls.into_iter().filter_map(|(name, url)| Some((name, url?))).collect();
                self.check_security(record.row.wallet_id, &urls).await?
            }
        };
        let reachability = match (earlier_finding(CheckName::Reachability, same_endpoint), record.endpoint()?) {
            (Some(finding), _) => finding,
            (None, Some(endpoint)) if security.0 == CheckStatus::Passed => {
                let is_get = record.contract.as_ref().is_some_and(|contract| contract.method == Method::Get);
                let probed = if is_get { Probed::GetEndpoint } else { Probed::OtherEndpoint };
                self.check_reachability(&endpoint, probed, &record.credentials(&self.vault)?).await?
            }
            (None, _) => not_called(),
        };
        Ok(Verdict::new(security, reachability, self.check_content(record).await?))
    }

    /// The first URL is that of the endpoint.
    async fn check_security(&self, seller: WalletId, urls: &[(&'static str, Url)]) -> Result<Finding> {
        for (name, url) in urls {
            let vetted = reachability::with_retries(
                || self.outbound.vet(url),
                |vetted| matches!(vetted, Err(Failure::Unreachable(_))),
            );
            if let Err(failure) = vetted.await {
                return Ok((CheckStatus::Failed, format!("{name} cannot be called: {failure}.")));
            }
        }
        let (endpoint, policy) = (urls.first().map(|(_, url)| url.clone()), self.rules.listings);
        let fault =
            self.job_store.read(move |db| endpoint.map_or(Ok(None), |url| origin_fault(db, seller, &url, policy)));
        let passed = (CheckStatus::Passed, "The URLs may be called.".to_owned());
        Ok(fault.await?.map_or(passed, |fault| (CheckStatus::Failed, fault)))
    }
}

fn not_called() -> Finding {
    (CheckStatus::Skipped, "No endpoint was called.".to_owned())
}
