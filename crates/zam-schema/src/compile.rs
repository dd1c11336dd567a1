//! Turns a schema into a validator: offline, by its `$schema`, with formats asserted.

use std::sync::Arc;

use jsonschema::error::ValidationErrorKind;
use jsonschema::json::Json;
use jsonschema::{Draft, PatternOptions, ReferencingError, Retrieve, ValidationError, ValidationOptions, Validator};
use serde_json::Value;

use crate::finding::{Finding, member_path};
use crate::limits::MIB;
use crate::scan::{Scalars, scan};
use crate::standardize::standardize;
use crate::{explain, formats, value};

/// The engine's default is too small for 255 letters of any script.
const MAX_REGEX_BYTES: usize = 20 * MIB;

/// What every validator is built with, here and in the workers.
pub(crate) fn options<F: Json>() -> ValidationOptions<'static, Arc<dyn Retrieve>, F> {
    let options =
        jsonschema::options_for::<F>().offline().should_validate_formats(true).should_ignore_unknown_formats(true);
    formats::OWN.into_iter().fold(options, |options, (name, fits)| options.with_format(name, fits))
}

/// Reads a schema that has passed its scan, and brings it into the form that its draft prescribes.
pub(crate) fn read(text: &[u8]) -> Result<Value, Finding> {
    let mut schema = value::parse(text)?;
    let draft = draft_of(&schema);
    standardize(&mut schema, draft);
    Ok(schema)
}

pub(crate) fn draft_of(schema: &Value) -> Draft {
    Draft::default().detect(schema)
}

/// Compiles any schema, at any cost, so this is for workers only. Findings point into the schema.
pub(crate) fn compile<F: Json>(text: &[u8]) -> Result<Validator<F>, Vec<Finding>> {
    let schema = scan(text, Scalars::Checkable).and_then(|_| read(text)).map_err(|finding| vec![finding])?;
    if draft_of(&schema) == Draft::Unknown {
        let message = "this draft is not known; name draft 4, 6, 7, 2019-09 or 2020-12, or leave out `$schema`";
        return Err(vec![Finding::new("/$schema", message)]);
    }
    let built = match options().build(&schema) {
        // The limit is set only on a second try, since any limit makes the library compile patterns that it could skip.
        Err(error) if is_bad_pattern(&error) => {
            let larger_limit = PatternOptions::fancy_regex().size_limit(MAX_REGEX_BYTES);
            options().with_pattern_options(larger_limit).build(&schema)
        }
        built => built,
    };
    built.map_err(|error| describe(&schema, error))
}

fn is_bad_pattern(error: &ValidationError<'_>) -> bool {
    matches!(error.kind(), ValidationErrorKind::Format { format } if format == "regex")
}

fn describe(schema: &Value, error: ValidationError<'_>) -> Vec<Finding> {
    match error.kind() {
        ValidationErrorKind::Referencing(cause) => vec![describe_reference(schema, cause)],
        _ if is_bad_pattern(&error) => {
            let message = "the pattern is not a valid regular expression, or is too large; fix it or repeat less";
            vec![Finding::new(error.instance_path().as_str(), message)]
        }
        _ => explain::findings([error]),
    }
}

/// The library says which target it missed but not who referred to it, so that is searched for.
fn describe_reference(schema: &Value, cause: &ReferencingError) -> Finding {
    let locate = |is_target: &dyn Fn(&str) -> bool| find_reference(schema, "", is_target).unwrap_or_default();
    match cause {
        ReferencingError::Unretrievable { uri, .. } => Finding::new(
            &locate(&|reference| reference.split('#').next().is_some_and(|doc| !doc.is_empty() && uri.ends_with(doc))),
            format_args!("other documents are never fetched; put the definition in `$defs` instead of {uri}"),
        ),
        ReferencingError::PointerToNowhere { pointer: target }
        | ReferencingError::InvalidArrayIndex { pointer: target, .. }
        | ReferencingError::NoSuchAnchor { anchor: target } => Finding::new(
            &locate(&|reference| reference.split_once('#').is_some_and(|(_, fragment)| fragment == target)),
            format_args!("the reference leads nowhere; correct it or define #{target}"),
        ),
        _ => Finding::new("", cause),
    }
}

fn find_reference(value: &Value, path: &str, is_target: &dyn Fn(&str) -> bool) -> Option<String> {
    match value {
        Value::Array(items) => items
            .iter()
            .enumerate()
            .find_map(|(index, item)| find_reference(item, &format!("{path}/{index}"), is_target)),
        Value::Object(members) => members.iter().find_map(|(key, member)| match (key.as_str(), member) {
            ("$ref" | "$dynamicRef" | "$schema", Value::String(target)) if is_target(target) => {
                Some(member_path(path, key))
            }
            _ => find_reference(member, &member_path(path, key), is_target),
        }),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use jsonschema::json::SerdeJson;
    use serde_json::json;

    use super::*;

    fn compiled(schema: Value) -> Result<Validator, Vec<Finding>> {
        compile::<SerdeJson>(schema.to_string().as_bytes())
    }

    #[test]
    fn a_bad_schema_is_refused_with_its_path() {
        for (schema, path) in [
            (json!({"properties": {"a": {"type": "text"}}}), "/properties/a/type"),
            (json!({"properties": {"a": {"pattern": "("}}}), "/properties/a/pattern"),
            (json!({"items": {"$ref": "#/$defs/missing"}}), "/items/$ref"),
            (json!({"allOf": [{"$ref": "https://schemas.invalid/a.json#/b"}]}), "/allOf/0/$ref"),
            (json!({"$schema": "https://schemas.invalid/meta"}), "/$schema"),
            (json!({"required": "a"}), "/required"),
            (json!(7), ""),
        ] {
            assert_eq!(compiled(schema.clone()).unwrap_err()[0].path, path, "{schema}");
        }
    }

    #[test]
    fn the_draft_follows_the_schema_keyword() {
        let mut schema = json!({"const": 1});
        assert!(!compiled(schema.clone()).unwrap().is_valid(&json!(2)));
        schema["$schema"] = json!("http://json-schema.org/draft-04/schema#");
        assert!(compiled(schema).unwrap().is_valid(&json!(2)));
    }

    #[test]
    fn known_formats_are_asserted_in_every_draft_and_unknown_ones_ignored() {
        for draft in ["http://json-schema.org/draft-07/schema#", "https://json-schema.org/draft/2020-12/schema"] {
            let fits = |format, text| compiled(json!({"$schema": draft, "format": format})).unwrap().is_valid(&text);
            assert!(fits("uuid", json!("0190c3a2-7b1e-7c3d-8e4f-123456789abc")));
            assert!(!fits("uuid", json!("nope")));
            assert!(!fits("email", json!("nope")));
            assert!(fits("colour", json!("nope")));
        }
    }
}
