//! Whether what buyers will read is fit to show.

use bytes::Bytes;
use zam_core::{CheckStatus, text};
use zam_schema::{Direction, Fault, Schema, misleading_requirements};

use super::leaks::secrets_shown;
use super::verdict::Finding;
use crate::providers::Record;
use crate::{Error, Market, Result};

pub(super) const FIT_TO_SHOW: &str = "The text is fit to show.";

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
            for (name, schema, direction) in [
                ("inputSchema", &contract.input_schema, Direction::Input),
                ("outputSchema", &contract.output_schema, Direction::Output),
            ] {
                let Some(schema) = schema.clone() else { continue };
                let found = tokio::task::spawn_blocking(move || misleading_requirements(&schema, direction));
                let found = found.await.map_err(Error::internal)?;
                warnings.extend(
                    found
                        .iter()
                        .map(|fault| format!("In {name}, {fault}; take it out of `required` if it may be left out.")),
                );
            }
        }
        Ok(match warnings.as_slice() {
            [] => (CheckStatus::Passed, FIT_TO_SHOW.to_owned()),
            _ => (CheckStatus::Warning, warnings.join(" ")),
        })
    }

    pub(super) fn unfit_text(&self, record: &Record) -> Result<Option<String>> {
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
        let credentials = record.credentials(&self.vault)?;
        for (name, shown) in fields {
            let Some(shown) = shown else { continue };
            if let Some(character) = shown.chars().find(|character| text::is_deceptive(*character)) {
                return Ok(Some(format!(
                    "Remove the control or direction character U+{:04X} from {name}.",
                    u32::from(character)
                )));
            }
            if !secrets_shown(shown, &credentials)?.is_empty() {
                return Ok(Some(format!(
                    "{name} seems to hold a key or secret. Remove it, and replace the secret if it is real."
                )));
            }
        }
        Ok(None)
    }
}
