//! Review: three checks that a record must pass before buyers see it.

mod content;
mod reachability;
mod reviewer;

use zam_core::{CheckName, CheckStatus, text};
use zam_outbound::Failure;
use zam_wire::{Detail, ErrorCode, ReviewCheck};

pub(crate) use self::reviewer::Reviewer;
use crate::providers::Record;
use crate::{Error, Market, Result};

const MAX_MESSAGE_CHARS: usize = 1000;

/// How one check ended, and why.
type Finding = (CheckStatus, String);

/// All that one review found.
struct Verdict(Vec<ReviewCheck>);

impl Verdict {
    fn failures(&self) -> impl Iterator<Item = String> {
        let failed = self.0.iter().filter(|check| check.status == CheckStatus::Failed);
        failed.map(|check| format!("{}: {}", check.name, check.message))
    }

    fn note_in(&self, record: &mut Record) -> Result<()> {
        record.row.review_checks = serde_json::to_string(&self.0)?;
        record.row.rejection_reason = self.failures().reduce(|all, next| format!("{all} {next}"));
        Ok(())
    }
}

impl Market {
    /// Reviews a record while its seller waits. Of an edit to a `live` version, only what it touches is checked.
    pub(crate) async fn review_now(&self, record: &mut Record, live: Option<&Record>) -> Result<()> {
        let _pass = self.seller_requests.enter(record.row.wallet_id, 0)?;
        let verdict = self.review(record, live).await?;
        let details: Vec<_> = verdict.failures().map(|message| Detail { path: String::new(), message }).collect();
        if !details.is_empty() {
            return Err(Error::with_details(
                ErrorCode::ReviewFailed,
                "Review failed, and nothing was changed",
                details,
            ));
        }
        verdict.note_in(record)
    }

    async fn review(&self, record: &Record, live: Option<&Record>) -> Result<Verdict> {
        let earlier: Vec<ReviewCheck> =
            live.map_or(Ok(Vec::new()), |live| serde_json::from_str(&live.row.review_checks))?;
        let standing = |name, untouched: bool| {
            earlier
                .iter()
                .find(|check| untouched && check.name == name)
                .map(|check| (check.status, check.message.clone()))
        };
        let same_endpoint = live.map(Record::endpoint).transpose()? == Some(record.endpoint()?);
        let same_urls =
            same_endpoint && live.map(Record::health_endpoint).transpose()? == Some(record.health_endpoint()?);

        let security = match standing(CheckName::Security, same_urls) {
            Some(finding) => finding,
            None => self.check_security(record).await?,
        };
        let reachability = match (standing(CheckName::Reachability, same_endpoint), record.endpoint()?) {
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
            let vetted = reachability::persistently(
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
