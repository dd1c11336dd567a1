//! Whether what buyers will read is fit to show.

use std::sync::LazyLock;

use bytes::Bytes;
use regex::bytes::{Regex, RegexBuilder};
use zam_core::{CheckStatus, text};
use zam_schema::{Fault, Schema};

use super::verdict::Finding;
use crate::providers::Record;
use crate::{Error, Market, Result};

/// The shapes of our own keys and secrets, and of some that are widely used.
static SECRETS: LazyLock<Result<Regex, regex::Error>> = LazyLock::new(|| {
    let shapes = [
        r"zam_[0-9a-f]{40}",
        r"whsec_[A-Za-z0-9+/]{24,}",
        r"\b[sr]k_live_[A-Za-z0-9]{20,}",
        r"\bsk-(?:proj-|ant-[a-z0-9]+-)[A-Za-z0-9_-]{32,}|\bsk-[A-Za-z0-9]{32,}",
        r"\bgh[pousr]_[A-Za-z0-9]{36}",
        r"\bxox[abp]-[0-9]{8,}-[A-Za-z0-9-]{10,}",
        r"\bAKIA[0-9A-Z]{16}\b",
        r"-----BEGIN [A-Z ]*PRIVATE KEY-----",
    ];
    RegexBuilder::new(&shapes.join("|")).unicode(false).build()
});

/// A shorter header value, such as a version, is no credential.
const SHORTEST_CREDENTIAL: usize = 16;

impl Market {
    pub(super) async fn check_content(&self, record: &Record) -> Result<Finding> {
        if let Some(fault) = self.unfit_text(record)? {
            return Ok((CheckStatus::Failed, fault));
        }
        let mut warnings = Vec::new();
        if let Some(contract) = &record.contract {
            for (name, example, schema) in [
                ("requestExampleJson", &contract.request_example, &contract.input_schema),
                ("responseExampleJson", &contract.response_example, &contract.output_schema),
            ] {
                let (Some(example), Some(schema)) = (example, schema) else { continue };
                let (tenant, schema) = (record.row.wallet_id.0.as_u128(), Schema::new(schema));
                match self.schemas.check(tenant, Some(&schema), Bytes::from(example.clone())).await {
                    Ok(()) => {}
                    Err(Fault::Refused(findings)) => {
                        warnings
                            .extend(findings.first().map(|first| format!("{name} does not fit its schema: {first}.")));
                    }
                    Err(_) => warnings.push(format!("{name} could not be checked against its schema.")),
                }
            }
        }
        Ok(match warnings.as_slice() {
            [] => (CheckStatus::Passed, "The text is fit to show.".to_owned()),
            _ => (CheckStatus::Warning, warnings.join(" ")),
        })
    }

    fn unfit_text(&self, record: &Record) -> Result<Option<String>> {
        let (row, tags) = (&record.row, record.tags()?.join(" "));
        if !row.title.chars().any(char::is_alphanumeric) || row.title.contains(['\n', '\r']) {
            return Ok(Some("The title must be one line with at least one letter or digit.".to_owned()));
        }
        if [&row.title, &tags].into_iter().chain(&row.category).any(|label| label.contains(['\t', '\n', '\r'])) {
            return Ok(Some("Remove the tab or line break from the title, category or tags.".to_owned()));
        }
        let mut fields = vec![
            ("title", Some(&row.title)),
            ("description", row.description.as_ref()),
            ("category", row.category.as_ref()),
            ("tags", Some(&tags)),
        ];
        if let Some(contract) = &record.contract {
            fields.push(("inputSchema", contract.input_schema.as_ref()));
            fields.push(("outputSchema", contract.output_schema.as_ref()));
            fields.push(("requestExampleJson", contract.request_example.as_ref()));
            fields.push(("responseExampleJson", contract.response_example.as_ref()));
        }
        let (secrets, headers) = (SECRETS.as_ref().map_err(Error::internal)?, record.headers(&self.vault)?);
        let tokens = headers.0.values().filter_map(|value| value.split(' ').next_back());
        let credentials: Vec<_> =
            tokens.filter(|token| token.len() >= SHORTEST_CREDENTIAL && !token.contains("json")).collect();
        Ok(fields.into_iter().find_map(|(name, shown)| {
            let shown = shown?;
            if let Some(character) = shown.chars().find(|character| text::is_deceptive(*character)) {
                return Some(format!(
                    "Remove the control or direction character U+{:04X} from {name}.",
                    u32::from(character)
                ));
            }
            let leaks =
                secrets.is_match(shown.as_bytes()) || credentials.iter().any(|credential| shown.contains(credential));
            leaks.then(|| {
                format!("{name} seems to hold a key or secret. Remove it, and replace the secret if it is real.")
            })
        }))
    }
}
