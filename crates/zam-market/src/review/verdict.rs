//! What a review found.

use zam_core::CheckStatus;
use zam_wire::ReviewCheck;

use crate::Result;
use crate::providers::Record;

/// How one check ended, and why.
pub(super) type Finding = (CheckStatus, String);

pub(super) struct Verdict(pub Vec<ReviewCheck>);

impl Verdict {
    pub fn failures(&self) -> impl Iterator<Item = String> {
        let failed = self.0.iter().filter(|check| check.status == CheckStatus::Failed);
        failed.map(|check| format!("{}: {}", check.name, check.message))
    }

    pub fn store_in(&self, record: &mut Record) -> Result<()> {
        record.row.review_checks = serde_json::to_string(&self.0)?;
        record.row.rejection_reason = self.failures().reduce(|all, next| format!("{all} {next}"));
        Ok(())
    }
}
