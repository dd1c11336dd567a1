//! Turns a validator's errors into a few short findings. They name keys but never quote a value, which may be huge or
//! be a reply that its buyer must not see.

use jsonschema::ValidationError;
use jsonschema::error::ValidationErrorKind as Kind;

use crate::finding::{Finding, MAX_FINDINGS, clip, member_path};

const MAX_QUOTED_BYTES: usize = 100;
const MAX_ALTERNATIVES_SHOWN: usize = 4;
const MAX_OPTIONS_SHOWN: usize = 30;

/// For a document known to be invalid, when finding out why would cost too much.
pub(crate) fn unexplained() -> Finding {
    Finding::new("", "the value does not fit the schema, and finding out where would cost too much")
}

/// At least one finding, and at most [`MAX_FINDINGS`].
pub(crate) fn findings<'a>(errors: impl IntoIterator<Item = ValidationError<'a>>) -> Vec<Finding> {
    let mut found = Vec::new();
    for error in errors.into_iter().take(MAX_FINDINGS) {
        add(&error, &mut found);
    }
    if found.is_empty() {
        found.push(unexplained());
    }
    found
}

fn add(error: &ValidationError<'_>, found: &mut Vec<Finding>) {
    let path = error.instance_path().as_str();
    match error.kind() {
        Kind::AdditionalProperties { unexpected } | Kind::UnevaluatedProperties { unexpected } => {
            for key in unexpected.iter().take(MAX_FINDINGS) {
                let message = format!("the property \"{}\" is not allowed; remove it", clip(key, MAX_QUOTED_BYTES));
                push(found, Finding::new(&member_path(path, key), message));
            }
        }
        Kind::AnyOf { context } | Kind::OneOfNotValid { context } => {
            // An optional field is `anyOf: [X, null]`, and what helps is why X failed.
            let mut near = context.iter().filter(|errors| !errors.iter().any(|error| is_other_kind(error, path)));
            match (near.next(), near.next()) {
                (Some(errors), None) if !errors.is_empty() => {
                    errors.iter().take(MAX_FINDINGS).for_each(|error| add(error, found));
                }
                _ => push(found, Finding::new(path, alternatives(context, path))),
            }
        }
        _ => push(found, describe(error)),
    }
}

fn push(found: &mut Vec<Finding>, finding: Finding) {
    if found.len() < MAX_FINDINGS && !found.contains(&finding) {
        found.push(finding);
    }
}

/// Whether an alternative was not meant at all: it is for another type, or its tag property has another constant.
fn is_other_kind(error: &ValidationError<'_>, union_path: &str) -> bool {
    let below = error.instance_path().as_str().strip_prefix(union_path).unwrap_or_default();
    match error.kind() {
        Kind::Type { .. } => below.is_empty(),
        Kind::Constant { .. } => below.matches('/').count() <= 1,
        _ => false,
    }
}

fn alternatives(context: &[Vec<ValidationError<'_>>], path: &str) -> String {
    let reasons: Vec<String> = context
        .iter()
        .filter_map(|errors| errors.iter().find(|error| is_other_kind(error, path)).or(errors.first()))
        .take(MAX_ALTERNATIVES_SHOWN)
        .map(describe)
        .map(|reason| if reason.path == path { reason.message } else { reason.to_string() })
        .collect();
    format!("the value fits none of the {} alternatives: {}", context.len(), reasons.join("; "))
}

fn describe(error: &ValidationError<'_>) -> Finding {
    let path = error.instance_path().as_str();
    match error.kind() {
        Kind::Required { property } => Finding::new(path, format_args!("the property {property} is required; add it")),
        Kind::Enum { options } => {
            let options = options.as_array().map_or(&[][..], Vec::as_slice);
            let mut shown: Vec<_> = options.iter().take(MAX_OPTIONS_SHOWN).map(|o| clip(o, MAX_QUOTED_BYTES)).collect();
            if options.len() > shown.len() {
                shown.push("…".to_owned());
            }
            Finding::new(path, format_args!("the value must be one of {}", shown.join(", ")))
        }
        Kind::FalseSchema => Finding::new(path, "the schema allows no value here; remove it"),
        Kind::BacktrackLimitExceeded { .. } => {
            Finding::new(path, "the text takes too long to match against the schema's pattern; shorten it")
        }
        _ => Finding::new(path, error.masked_with("the value")),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn explained(schema: Value, input: Value) -> Vec<String> {
        let validator = jsonschema::validator_for(&schema).unwrap();
        findings(validator.iter_errors(&input)).iter().map(Finding::to_string).collect()
    }

    #[test]
    fn missing_and_unexpected_properties_are_named() {
        let schema = json!({"properties": {"a": {}}, "required": ["a"], "additionalProperties": false});
        let found = explained(schema, json!({"b/c": 1}));
        assert!(found.contains(&r#"the property "a" is required; add it"#.to_owned()), "{found:?}");
        assert!(found.contains(&r#"/b~1c: the property "b/c" is not allowed; remove it"#.to_owned()), "{found:?}");
    }

    #[test]
    fn a_closed_object_without_properties_names_what_to_remove() {
        let found = explained(json!({"additionalProperties": false}), json!({"extra": 1}));
        assert!(found[0].contains("extra"), "{found:?}");
    }

    #[test]
    fn a_union_is_explained_by_the_alternative_that_was_meant() {
        let pet = |kind, field| json!({"type": "object", "properties": {"kind": {"const": kind}}, "required": [field]});
        let schema = json!({"anyOf": [pet("cat", "lives"), pet("dog", "tricks"), {"type": "null"}]});
        assert_eq!(explained(schema.clone(), json!({"kind": "dog"})), [r#"the property "tricks" is required; add it"#]);
        let found = explained(schema, json!({"kind": "eel"}));
        assert!(found[0].contains("cat") && found[0].contains("dog") && found[0].contains("null"), "{found:?}");
    }

    #[test]
    fn findings_are_few_and_quote_no_value() {
        let found = explained(json!({"items": {"maxLength": 1}}), json!(vec!["secret"; 100]));
        assert_eq!(found.len(), MAX_FINDINGS);
        assert!(found.iter().all(|finding| !finding.contains("secret")));
    }
}
