//! Review: three checks that a record must pass before buyers see it.

mod content;
mod reachability;
mod reviewer;

use url::Url;
use zam_core::{CheckName, CheckStatus, text};
use zam_outbound::Failure;
use zam_wire::ReviewCheck;

pub(crate) use self::reviewer::Reviewer;
use crate::providers::Record;
use crate::{Market, Result};

const MAX_MESSAGE_CHARS: usize = 1000;

/// How one check ended, and why.
type Finding = (CheckStatus, String);

/// All that one review found.
pub(crate) struct Verdict(Vec<ReviewCheck>);

impl Verdict {
    pub fn rejection(&self) -> Option<String> {
        let failed = self.0.iter().filter(|check| check.status == CheckStatus::Failed);
        let reasons: Vec<_> = failed.map(|check| format!("{}: {}", check.name, check.message)).collect();
        (!reasons.is_empty()).then(|| reasons.join(" "))
    }

    pub fn note_in(&self, record: &mut Record) -> Result<()> {
        record.row.review_checks = serde_json::to_string(&self.0)?;
        record.row.rejection_reason = self.rejection();
        Ok(())
    }
}

impl Market {
    pub(crate) async fn review(&self, record: &Record) -> Result<Verdict> {
        let skipped = |why: &str| (CheckStatus::Skipped, why.to_owned());
        let (security, reachability) = match record.endpoint()? {
            None => (skipped("There is no URL to check."), skipped("There is no endpoint to call.")),
            Some(endpoint) => match self.check_security(&endpoint, record.health_endpoint()?.as_ref()).await {
                passed @ (CheckStatus::Passed, _) => (passed, self.check_reachability(record, endpoint).await?),
                failed => (failed, skipped("The endpoint was not called.")),
            },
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

    async fn check_security(&self, endpoint: &Url, health_endpoint: Option<&Url>) -> Finding {
        for (name, url) in [("endpointPath", Some(endpoint)), ("healthEndpoint", health_endpoint)] {
            let Some(url) = url else { continue };
            let vetted = reachability::persistently(
                || self.outbound.vet(url),
                |vetted| matches!(vetted, Err(Failure::Unreachable(_))),
            );
            if let Err(failure) = vetted.await {
                return (CheckStatus::Failed, format!("{name} cannot be called: {failure}."));
            }
        }
        (CheckStatus::Passed, "The URLs may be called.".to_owned())
    }
}
