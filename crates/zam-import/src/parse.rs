//! Parses a document in JSON or YAML, within bounds on its depth and on the values that it makes.

use serde_json::Value;
use serde_saphyr::options::{DuplicateKeyPolicy, NonFiniteFloatPolicy};
use zam_core::{json, limits, text};
use zam_wire::Detail;

use crate::yaml::YamlValue;

/// A real document of 16 MiB has about half as many.
const MAX_VALUES: usize = 1_500_000;
const MAX_MESSAGE_CHARS: usize = 300;

pub(crate) fn parse(bytes: &[u8]) -> Result<Value, Detail> {
    let refused = |message: String| Detail { path: String::new(), message: text::excerpt(&message, MAX_MESSAGE_CHARS) };
    let text = str::from_utf8(bytes).map_err(|error| refused(format!("save it as UTF-8: {error}")))?;
    let text = text.trim_start_matches('\u{feff}');
    match text.trim_start().chars().next() {
        None => Err("it is empty".to_owned()),
        Some('<') => Err("it is a web page or XML; give the JSON or YAML document itself".to_owned()),
        Some('{' | '[') => from_json(text),
        Some(_) => from_yaml(text),
    }
    .map_err(refused)
}

fn from_json(text: &str) -> Result<Value, String> {
    if json::values(text.as_bytes()) > MAX_VALUES {
        return Err(format!("it has more than {MAX_VALUES} values"));
    }
    // The parser has its own bound on depth, and says where that was passed.
    serde_json::from_str(text).map_err(|error| format!("it is not valid JSON, or is nested too deeply: {error}"))
}

fn from_yaml(text: &str) -> Result<Value, String> {
    let options = serde_saphyr::options! {
        // `NO` and `on` stay text.
        strict_booleans: true,
        duplicate_keys: DuplicateKeyPolicy::LastWins,
        non_finite_float_policy: NonFiniteFloatPolicy::AsString,
        budget: serde_saphyr::budget! {
            max_depth: limits::JSON_DEPTH,
            max_nodes: MAX_VALUES,
            max_events: 2 * MAX_VALUES,
            max_total_scalar_bytes: 2 * limits::DOCUMENT_BYTES,
            // The other bounds hold for what aliases expand to, and real documents use one anchor many times.
            enforce_alias_anchor_ratio: false,
        },
    };
    serde_saphyr::from_str_with_options(text, options).map(|YamlValue(value)| value).map_err(|error| {
        format!("it is not valid YAML, or is too deep or too large with its aliases: {}", error.without_snippet())
    })
}
