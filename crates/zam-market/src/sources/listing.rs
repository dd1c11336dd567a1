//! Makes the listing that an operation should have. The seller may not be able to change the document, so what review
//! would refuse in it is left out with a warning.

use bytes::Bytes;
use serde_json::Value;
use zam_core::{limits, text};
use zam_import::Operation;
use zam_schema::{Fault, Finding, Schema};
use zam_wire::{ErrorCode, Patch, ProviderInput, RawJson};

use super::definition::Definition;
use crate::providers::{Credentials, Record};
use crate::review::secrets_shown;
use crate::{Error, Market, Result};

/// Each time that a schema is refused, the keywords at fault are removed.
const MAX_REPAIRS: usize = 8;
const MAX_WARNINGS: usize = 20;

pub(super) const OTHER_ORIGIN: &str = "Its server is not the origin that the credentials were given for, so it gets none. To move them, give them again with serverUrl.";

/// Whether an error is about one operation, so that the others can go on.
pub(super) fn skips_operation(error: &Error) -> bool {
    matches!(error.code, ErrorCode::InvalidContract | ErrorCode::InvalidRequest | ErrorCode::ReviewFailed)
}

impl Market {
    /// The fields of the listing, without credentials, and a record that has them. Adds to the operation's warnings.
    pub(super) async fn listing_for(
        &self,
        source: &Definition,
        operation: &mut Operation,
    ) -> Result<(ProviderInput, Record)> {
        let mut input = operation.listing.clone().map_err(|reason| Error::new(ErrorCode::InvalidContract, reason))?;
        let (settings, credentials, warnings) =
            (&source.settings, &source.secrets.credentials, &mut operation.warnings);
        input.price = settings.price_of(&operation.id).map_or(input.price, |price| Patch::Set(price.into()));
        input.category = settings.category.clone().map_or(input.category, Patch::Set);
        let own_tags = input.tags.change().flatten().unwrap_or_default();
        input.tags = Patch::Set(settings.tags.iter().cloned().chain(own_tags).take(limits::TAGS).collect());
        input.start_paused = Some(true).filter(|_| settings.start_paused).or(input.start_paused);
        for field in [&mut input.title, &mut input.description] {
            if let Patch::Set(text) = field {
                *text = fit_to_show(text, credentials, warnings)?;
            }
        }
        if let Patch::Set(contract) = &mut input.run_contract {
            let tenant = source.row.wallet_id.0.as_u128();
            for field in [
                &mut contract.input_schema,
                &mut contract.output_schema,
                &mut contract.request_example_json,
                &mut contract.response_example_json,
            ] {
                if let Patch::Set(json) = field {
                    let shown = RawJson::parse(&fit_to_show(json.as_str(), credentials, warnings)?);
                    *json = shown
                        .map_err(|_| Error::new(ErrorCode::InvalidContract, "The document shows a credential."))?;
                }
            }
            self.repair(tenant, "inputSchema", &mut contract.input_schema, warnings).await?;
            match self.repair(tenant, "outputSchema", &mut contract.output_schema, warnings).await {
                Err(error) if skips_operation(&error) => {
                    warnings.push(format!("{}. It is left out.", error.message));
                    contract.output_schema = Patch::Keep;
                }
                other => other?,
            }
            for (name, example, schema) in [
                ("requestExampleJson", &mut contract.request_example_json, &contract.input_schema),
                ("responseExampleJson", &mut contract.response_example_json, &contract.output_schema),
            ] {
                if let Some(misfit) = self.misfit(tenant, example, schema).await? {
                    warnings.push(format!("{name} is left out, since it does not fit its schema: {misfit}."));
                    *example = Patch::Keep;
                }
            }
        }
        let given = operation.server.as_ref().map(|server| source.credentials_for(server)).unwrap_or_default();
        warnings.extend((given.is_empty() && !credentials.is_empty()).then(|| OTHER_ORIGIN.to_owned()));
        warnings.dedup();
        warnings.truncate(MAX_WARNINGS);
        let with_credentials = ProviderInput {
            upstream_headers: Patch::Set(given.headers),
            upstream_query: Patch::Set(given.query),
            ..input.clone()
        };
        let record =
            Record::blank(source.row.wallet_id, self.clock.now()).with_changes(with_credentials, &self.vault)?;
        Ok((input, record))
    }

    /// Vets a schema. Without a keyword that cannot be compiled it only allows more, which the seller's API then checks.
    async fn repair(
        &self,
        tenant: u128,
        name: &str,
        field: &mut Patch<RawJson>,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let Patch::Set(schema) = field else { return Ok(()) };
        if let Some(inner) = schema.as_string().and_then(|text| RawJson::parse(&text).ok()) {
            *schema = inner;
        }
        for repairs_left in (0..=MAX_REPAIRS).rev() {
            let Err(fault) = self.schemas.vet(tenant, &Schema::new(schema.as_str())).await else { break };
            if let (Fault::Refused(findings), 1..) = (&fault, repairs_left)
                && let Some(repaired) = without_keywords(schema, findings)
            {
                warnings.extend(findings.iter().map(|found| format!("A keyword of {name} is left out, at {found}.")));
                *schema = repaired;
                continue;
            }
            return Err(Error::from_schema(fault, ErrorCode::InvalidContract, &format!("Its {name} is refused"), ""));
        }
        Ok(())
    }

    async fn misfit(&self, tenant: u128, example: &Patch<RawJson>, schema: &Patch<RawJson>) -> Result<Option<String>> {
        let (Patch::Set(example), Patch::Set(schema)) = (example, schema) else { return Ok(None) };
        let inner = example.as_string().and_then(|text| RawJson::parse(&text).ok());
        let json = Bytes::from_owner(inner.unwrap_or_else(|| example.clone()));
        match self.schemas.check(tenant, Some(&Schema::new(schema.as_str())), json).await {
            Ok(()) => Ok(None),
            Err(Fault::Refused(findings)) => Ok(findings.first().map(Finding::to_string)),
            Err(fault @ Fault::TooCostly) => Ok(Some(fault.to_string())),
            Err(fault) => Err(Error::overloaded("schema checks").because(fault)),
        }
    }
}

/// None if no finding names a keyword.
fn without_keywords(schema: &RawJson, findings: &[Finding]) -> Option<RawJson> {
    let mut schema: Value = serde_json::from_str(schema.as_str()).ok()?;
    let remove = |finding: &Finding| {
        let (parent, key) = finding.path.rsplit_once('/')?;
        schema.pointer_mut(parent)?.as_object_mut()?.remove(&key.replace("~1", "/").replace("~0", "~"))
    };
    let removed = findings.iter().filter_map(remove).count();
    RawJson::of(&schema).ok().filter(|_| removed > 0)
}

fn fit_to_show(text: &str, credentials: &Credentials, warnings: &mut Vec<String>) -> Result<String> {
    let shown = text.replace(text::is_deceptive, "");
    let own = credentials.secrets().into_iter().filter(|secret| shown.contains(secret));
    let secrets: Vec<_> = own.chain(secrets_shown(&shown, credentials)?).collect();
    warnings.extend(secrets.first().map(|_| "Text that looks like a key is shown as ***.".to_owned()));
    // Review refuses a text that has more than these.
    Ok(secrets.iter().take(MAX_WARNINGS).fold(shown.clone(), |shown, secret| shown.replace(secret, "***")))
}
