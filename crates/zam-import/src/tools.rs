//! Makes a listing of each tool of an MCP server.

use std::cell::Cell;
use std::collections::HashSet;

use serde_json::{Value, json};
use url::Url;
use zam_core::{Method, limits, text};
use zam_schema::{Direction, MAX_SCHEMA_BYTES};
use zam_wire::{Detail, Patch, ProviderInput, RunContractInput};

use crate::document::{Document, Stop, list, string};
use crate::prose::{Prose, label};
use crate::schemas::{Schemas, Usage};
use crate::{Api, Operation, examples, parse};

/// `bytes` is the result of `tools/list` with all its pages, and may have the server's `serverInfo`.
pub fn read_tools(bytes: &[u8], endpoint: &Url) -> Result<Api, Detail> {
    let (root, work, mut names) = (parse::parse(bytes)?, Cell::new(0), HashSet::new());
    let server = root.get("serverInfo").and_then(|info| string(info, "title").or(string(info, "name")));
    let mut api = Api { title: label(server.unwrap_or_default()), ..Api::default() };
    for (position, tool) in list(&root, "tools").iter().enumerate() {
        let refused = |message: &str| Detail { path: format!("/tools/{position}"), message: message.to_owned() };
        if position == limits::OPERATIONS_PER_SOURCE {
            return Err(refused(&format!("a source has at most {} operations", limits::OPERATIONS_PER_SOURCE)));
        }
        let (name, mut warnings) = (string(tool, "name").unwrap_or_default(), Vec::new());
        let listing = match listing(tool, name, &api.title, endpoint, &work, &mut warnings) {
            Err(Stop::Multiplies) => return Err(refused("the references in its schemas multiply")),
            Err(Stop::Skip(reason)) => Err(reason),
            Ok(_) if !text::is_name(name) => Err(format!("Its name is not usable: {}.", text::NAME_RULE)),
            Ok(listing) => Ok(listing),
        };
        // A list that changes between two pages can name a tool twice.
        if names.insert(name) {
            let id = text::excerpt(name, limits::NAME_CHARS);
            api.operations.push(Operation { id, server: Some(endpoint.clone()), listing, warnings });
        }
    }
    Ok(api)
}

fn listing(
    tool: &Value,
    name: &str,
    api_title: &str,
    endpoint: &Url,
    work: &Cell<usize>,
    warnings: &mut Vec<String>,
) -> Result<ProviderInput, Stop> {
    if tool.pointer("/execution/taskSupport") == Some(&json!("required")) {
        return Err("It runs only as a task, and not within one call.".to_owned().into());
    }
    let mut bundled = |key, usage| {
        let Some(schema) = tool.get(key).filter(|schema| schema.is_object()) else { return Ok(Patch::Keep) };
        let document = Document::new(schema, work);
        let mut schemas = Schemas::new(&document);
        let converted = schemas.convert_resolved(schema, usage)?;
        schemas.bundle(converted, usage, MAX_SCHEMA_BYTES, warnings).map(Patch::Set)
    };
    let input = tool.get("inputSchema").unwrap_or(&Value::Null);
    let contract = RunContractInput {
        method: Patch::Set(Method::Post),
        endpoint_path: Patch::Set(endpoint.to_string()),
        mcp_tool: Patch::Set(name.to_owned()),
        input_schema: bundled("inputSchema", Usage::Input)?,
        output_schema: bundled("outputSchema", Usage::Output)?,
        request_example_json: examples::as_field(Document::new(input, work).example(
            &Value::Null,
            input,
            true,
            Direction::Input,
        )?),
        ..RunContractInput::default()
    };
    let summary = string(tool, "title").or_else(|| string(tool.get("annotations")?, "title"));
    let prose = Prose { api_title, name, summary, description: string(tool, "description"), tags: Vec::new() };
    Ok(ProviderInput { run_contract: Patch::Set(contract), ..prose.into_listing() })
}
