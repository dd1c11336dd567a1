//! Merges a seller's changes into a run contract, field by field.

use serde::Serialize;
use url::{Position, Url};
use zam_core::{json, limits, path_template, text};
use zam_schema::Schema;
use zam_store::ContractRow;
use zam_wire::{ErrorCode, Patch, Poll, RawJson, RunContractInput};

use super::Record;
use crate::{Error, Market, Result};

pub(super) fn merged(record: &Record, changes: RunContractInput) -> Result<ContractRow> {
    let old = record.contract.as_ref();
    macro_rules! merge {
        ($name:literal, $change:ident => $column:ident, $read:expr) => {
            merge($name, changes.$change, old.and_then(|old| old.$column.clone().into()), $read)?
        };
    }
    let required = |name: &str| Error::invalid(&path(name), "this field is required");
    let endpoint = merge!("endpointPath", endpoint_path => endpoint, url_template);
    Ok(ContractRow {
        provider_id: record.row.id,
        method: changes.method.change().unwrap_or(old.map(|old| old.method)).ok_or_else(|| required("method"))?,
        endpoint: endpoint.ok_or_else(|| required("endpointPath"))?,
        health_endpoint: merge!("healthEndpoint", health_endpoint => health_endpoint, |text| url(&text).map(|url| url.map(Url::into))),
        input_schema: merge!("inputSchema", input_schema => input_schema, schema),
        output_schema: merge!("outputSchema", output_schema => output_schema, schema),
        request_example: merge!("requestExampleJson", request_example_json => request_example, example),
        response_example: merge!("responseExampleJson", response_example_json => response_example, example),
        parameters: merge!("parameters", parameters => parameters, list),
        body_from: merge!("bodyFrom", body_from => body_from, name),
        body_encoding: changes.body_encoding.change().unwrap_or(old.and_then(|old| old.body_encoding)),
        form_fields: merge!("formFields", form_fields => form_fields, list),
        fixed_input: merge!("fixedInput", fixed_input => fixed_input, |given| Ok(Some(given.as_str().to_owned()))),
        content_type: merge!("contentType", content_type => content_type, name),
        mcp_tool: merge!("mcpTool", mcp_tool => mcp_tool, name),
        reserved_paths: merge!("reservedPaths", reserved_paths => reserved_paths, list),
        delivery: changes.delivery.change().unwrap_or(old.and_then(|old| old.delivery)),
        timeout_seconds: changes
            .timeout_seconds
            .change()
            .map_or(old.and_then(|old| old.timeout_seconds), |given| given.map(i64::from)),
        poll: merge!("poll", poll => poll, poll),
        cancellable: changes.cancellable.change().unwrap_or(old.and_then(|old| old.cancellable)),
        max_result_bytes: changes.max_result_bytes.change().map_or(old.and_then(|old| old.max_result_bytes), |given| {
            given.map(|bytes| bytes.try_into().unwrap_or(i64::MAX))
        }),
    })
}

impl Market {
    pub(super) async fn vet_new_schemas(&self, before: &Record, after: &Record) -> Result<()> {
        let schemas = |record: &Record| {
            record.contract.clone().map(|one| [one.input_schema, one.output_schema]).unwrap_or_default()
        };
        for (name, (old, new)) in
            ["inputSchema", "outputSchema"].into_iter().zip(schemas(before).into_iter().zip(schemas(after)))
        {
            if let Some(text) = new.as_deref().filter(|_| new != old) {
                let vetted = self.schemas.vet(after.row.wallet_id.0.as_u128(), &Schema::new(text)).await;
                vetted.map_err(|fault| {
                    Error::from_schema(fault, ErrorCode::InvalidRequest, "The schema is refused", &path(name))
                })?;
            }
        }
        Ok(())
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
fn url(text: &str) -> Result<Option<Url>, String> {
    if text.trim().is_empty() {
        return Ok(None);
    }
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let mut url = url.ok_or("expected an absolute URL, such as https://example.com/run")?;
    url.set_fragment(None);
    if url.as_str().len() > limits::URL_BYTES {
        return Err(format!("shorten this URL to {} bytes", limits::URL_BYTES));
    }
    Ok(Some(url))
}

fn url_template(text: String) -> Reading {
    let Some(url) = url(&text)? else { return Ok(None) };
    let before_path = &url[..Position::BeforePath];
    if before_path.contains('{') || before_path.contains("%7B") {
        return Err("only the path can have a {variable}, since no input may choose the host".to_owned());
    }
    Ok(Some(path_template::restore_variables(url.as_str(), &text)))
}

fn name(given: String) -> Reading {
    let name = Some(given.trim()).filter(|name| !name.is_empty());
    if name.is_none_or(text::is_name) { Ok(name.map(str::to_owned)) } else { Err(text::NAME_RULE.to_owned()) }
}

fn poll(given: Poll) -> Reading {
    let json = serde_json::to_string(&given).map_err(|error| error.to_string())?;
    if json.len() > limits::URL_BYTES {
        Err(format!("keep this within {} bytes", limits::URL_BYTES))
    } else {
        Ok(Some(json))
    }
}

fn list<T: Serialize>(items: Vec<T>) -> Reading {
    let json = serde_json::to_string(&items).map_err(|error| error.to_string())?;
    if items.len() > limits::PARAMETERS || json.len() > limits::EXAMPLE_BYTES {
        return Err(format!(
            "give at most {} items, of {} KiB together",
            limits::PARAMETERS,
            limits::EXAMPLE_BYTES >> 10
        ));
    }
    Ok(Some(json))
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
