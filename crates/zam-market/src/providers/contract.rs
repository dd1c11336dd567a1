//! Merges a seller's changes into a run contract, field by field.

use url::Url;
use zam_core::{json, limits};
use zam_schema::Schema;
use zam_store::ContractRow;
use zam_wire::{ErrorCode, Patch, RawJson, RunContractInput};

use super::Record;
use crate::{Error, Market, Result};

impl Market {
    pub(super) async fn edited_contract(&self, record: &Record, changes: RunContractInput) -> Result<ContractRow> {
        let old = record.contract.as_ref();
        let kept = |field: fn(&ContractRow) -> &Option<String>| old.and_then(|old| field(old).clone());
        let required = |name: &str| Error::invalid(&path(name), "this field is required");
        let method = changes.method.change().unwrap_or(old.map(|old| old.method));
        let endpoint = merge("endpointPath", changes.endpoint_path, old.map(|old| old.endpoint.clone()), url)?;
        let contract = ContractRow {
            provider_id: record.row.id,
            method: method.ok_or_else(|| required("method"))?,
            endpoint: endpoint.ok_or_else(|| required("endpointPath"))?,
            health_endpoint: merge("healthEndpoint", changes.health_endpoint, kept(|old| &old.health_endpoint), url)?,
            input_schema: merge("inputSchema", changes.input_schema, kept(|old| &old.input_schema), schema)?,
            output_schema: merge("outputSchema", changes.output_schema, kept(|old| &old.output_schema), schema)?,
            request_example: merge(
                "requestExampleJson",
                changes.request_example_json,
                kept(|old| &old.request_example),
                example,
            )?,
            response_example: merge(
                "responseExampleJson",
                changes.response_example_json,
                kept(|old| &old.response_example),
                example,
            )?,
        };
        for (name, new, old) in [
            ("inputSchema", &contract.input_schema, kept(|old| &old.input_schema)),
            ("outputSchema", &contract.output_schema, kept(|old| &old.output_schema)),
        ] {
            if let Some(text) = new.as_deref().filter(|_| *new != old) {
                let vetted = self.schemas.vet(record.row.wallet_id.0.as_u128(), &Schema::new(text)).await;
                vetted.map_err(|fault| {
                    Error::from_schema(fault, ErrorCode::InvalidRequest, "The schema is refused", &path(name))
                })?;
            }
        }
        Ok(contract)
    }
}

fn path(name: &str) -> String {
    format!("/runContract/{name}")
}

/// A field's value as it is stored, or what is wrong with it.
type Reading = Result<Option<String>, String>;

fn merge<T>(name: &str, change: Patch<T>, old: Option<String>, read: fn(T) -> Reading) -> Result<Option<String>> {
    match change {
        Patch::Keep => Ok(old),
        Patch::Clear => Ok(None),
        Patch::Set(value) => read(value).map_err(|message| Error::invalid(&path(name), message)),
    }
}

/// Checks only the URL's form. Review checks whether it may be called.
fn url(text: String) -> Reading {
    if text.trim().is_empty() {
        return Ok(None);
    }
    let url = Url::parse(&text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let mut url = url.ok_or("expected an absolute URL, such as https://example.com/run")?;
    url.set_fragment(None);
    if url.as_str().len() > limits::URL_BYTES {
        return Err(format!("shorten this URL to {} bytes", limits::URL_BYTES));
    }
    Ok(Some(url.into()))
}

/// The schema's own text, even if it came inside a string, as the examples beside it do.
fn schema(given: RawJson) -> Reading {
    let inner = given.as_string().map(|text| RawJson::parse(&text)).transpose();
    let schema = inner.map_err(|_| "expected a JSON Schema, which is an object")?.unwrap_or(given);
    Ok(Some(schema.as_str().to_owned()))
}

/// Gives an example as JSON text. A string that holds JSON is that JSON; any other string is the example itself.
fn example(given: RawJson) -> Reading {
    let text = match given.as_string() {
        Some(inner) if inner.trim().is_empty() => return Ok(None),
        Some(inner) => match RawJson::parse(&inner) {
            Ok(_) => inner,
            Err(error) if inner.trim_start().starts_with(['{', '[']) => return Err(format!("not valid JSON: {error}")),
            Err(_) => given.as_str().to_owned(),
        },
        None => given.as_str().to_owned(),
    };
    if text.len() > limits::EXAMPLE_BYTES || json::depth(text.as_bytes()) > limits::JSON_DEPTH {
        return Err(format!(
            "keep an example within {} KiB and {} levels",
            limits::EXAMPLE_BYTES >> 10,
            limits::JSON_DEPTH
        ));
    }
    Ok(Some(text))
}
