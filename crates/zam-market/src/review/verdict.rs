//! What a review found.

use zam_core::{CheckName, CheckStatus, text};
use zam_wire::{Detail, ErrorCode, ReviewCheck};

use crate::providers::Record;
use crate::{Error, Result};

const MAX_MESSAGE_CHARS: usize = 1000;

/// How one check ended, and why.
pub(super) type Finding = (CheckStatus, String);

pub(super) struct Verdict(Vec<ReviewCheck>);

impl Verdict {
    pub fn new(security: Finding, reachability: Finding, content: Finding) -> Self {
        let findings =
            [(CheckName::Security, security), (CheckName::Reachability, reachability), (CheckName::Content, content)];
        let check = |(name, (status, message)): (_, Finding)| ReviewCheck {
            name,
            status,
            message: text::excerpt(&message, MAX_MESSAGE_CHARS),
        };
        Self(findings.map(check).into())
    }

    pub fn ensure_passed(&self) -> Result<()> {
        let details: Vec<_> = self.failures().map(|message| Detail { path: String::new(), message }).collect();
        if details.is_empty() {
            return Ok(());
        }
        Err(Error::with_details(ErrorCode::ReviewFailed, "Review failed, and nothing was changed", details))
    }

    fn failures(&self) -> impl Iterator<Item = String> {
        let failed = self.0.iter().filter(|check| check.status == CheckStatus::Failed);
        failed.map(|check| format!("{}: {}", check.name, check.message))
    }

    pub fn store_in(&self, record: &mut Record) -> Result<()> {
        record.row.review_checks = serde_json::to_string(&self.0)?;
        record.row.rejection_reason = self.failures().reduce(|all, next| format!("{all} {next}"));
        Ok(())
    }
}
