//! Review: three checks that a record must pass before buyers see it.

mod content;
mod reachability;
mod reviewer;
mod verdict;

use zam_core::{CheckName, CheckStatus, text};
use zam_outbound::Failure;
use zam_wire::{Detail, ErrorCode, ReviewCheck};

pub(crate) use self::reviewer::Reviewer;
use self::verdict::{Finding, Verdict};
use crate::providers::Record;
use crate::{Error, Market, Result};

const MAX_MESSAGE_CHARS: usize = 1000;

impl Market {
    /// Reviews a record while its seller waits. For an edit of the `live` version, only what changed is checked.
    pub(crate) async fn review_now(&self, record: &mut Record, live: Option<&Record>) -> Result<()> {
        let _reserved = self.seller_requests.reserve(record.row.wallet_id, 0)?;
        let verdict = self.review(record, live).await?;
        let details: Vec<_> = verdict.failures().map(|message| Detail { path: String::new(), message }).collect();
        if !details.is_empty() {
            return Err(Error::with_details(
                ErrorCode::ReviewFailed,
                "Review failed, and nothing was changed",
                details,
            ));
        }
        verdict.store_in(record)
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
            None => self.check_security(record).await?,
        };
        let reachability = match (earlier_finding(CheckName::Reachability, same_endpoint), record.endpoint()?) {
            (Some(finding), _) => finding,
            (None, Some(endpoint)) if security.0 == CheckStatus::Passed => {
                self.check_reachability(record, endpoint).await?
            }
            (None, _) => (CheckStatus::Skipped, "No endpoint was called.".to_owned()),
        };
        let findings = [
            (CheckName::Security, security),
            (CheckName::Reachability, reachability),
            (CheckName::Content, self.check_content(record).await?),
        ];
        let check = |(name, (status, message)): (_, Finding)| ReviewCheck {
            name,
            status,
            message: text::excerpt(&message, MAX_MESSAGE_CHARS),
        };
        Ok(Verdict(findings.map(check).into()))
    }

    async fn check_security(&self, record: &Record) -> Result<Finding> {
        if record.contract.is_none() {
            return Ok((CheckStatus::Skipped, "There is no URL to check.".to_owned()));
        }
        for (name, url) in [("endpointPath", record.endpoint()?), ("healthEndpoint", record.health_endpoint()?)] {
            let Some(url) = url else { continue };
            let vetted = reachability::with_retries(
                || self.outbound.vet(&url),
                |vetted| matches!(vetted, Err(Failure::Unreachable(_))),
            );
            if let Err(failure) = vetted.await {
                return Ok((CheckStatus::Failed, format!("{name} cannot be called: {failure}.")));
            }
        }
        Ok((CheckStatus::Passed, "The URLs may be called.".to_owned()))
    }
}
