//! Rewrites what generators and older dialects put in a schema into standard JSON Schema. Only the validator sees the
//! result; the schema is stored and shown as it was written.

use jsonschema::Draft;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use serde_json::{Map, Value, json};

use crate::finding::member_path;
use crate::{for_each_subschema, javascript};

/// What a URI's fragment cannot hold.
const NOT_IN_FRAGMENT: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');
/// The keywords that can refuse `null`, beside `type` and `enum`.
const APPLY_TO_NULL: [&str; 6] = ["$ref", "allOf", "anyOf", "oneOf", "not", "const"];

pub(crate) fn standardize(root: &mut Value, draft: Draft) {
    fn visit(schema: &mut Value, draft: Draft, original: &Value) {
        if let Value::Object(keywords) = schema {
            rewrite(keywords, draft);
            if let Some(Value::String(target)) = keywords.get_mut("$ref") {
                *target = reference(target, draft, original);
            }
        }
        for_each_subschema(schema, |_, inner| visit(inner, draft, original));
    }
    let original = root.clone();
    visit(root, draft, &original);
}

/// Rewrites one schema's own keywords for draft 2020-12. Apply it to a schema before its subschemas.
pub fn standardize_keywords(keywords: &mut Map<String, Value>) {
    rewrite(keywords, Draft::Draft202012);
}

fn rewrite(keywords: &mut Map<String, Value>, draft: Draft) {
    drop_malformed_annotations(keywords);
    collect_required_flags(keywords);
    rewrite_patterns(keywords);
    if draft != Draft::Draft4 {
        rewrite_exclusive_flag(keywords, "exclusiveMinimum", "minimum");
        rewrite_exclusive_flag(keywords, "exclusiveMaximum", "maximum");
    }
    if draft == Draft::Draft202012 && keywords.get("items").is_some_and(Value::is_array) {
        rename(keywords, "items", "prefixItems");
        rename(keywords, "additionalItems", "items");
        keywords.retain(|keyword, value| keyword != "prefixItems" || *value != json!([]));
    }
    if keywords.remove("nullable") == Some(Value::Bool(true)) {
        allow_null(keywords);
    }
}

fn rename(keywords: &mut Map<String, Value>, from: &str, to: &str) {
    if let Some(value) = keywords.remove(from) {
        keywords.insert(to.to_owned(), value);
    }
}

/// An annotation decides nothing, so its shape is no reason to refuse a schema.
fn drop_malformed_annotations(keywords: &mut Map<String, Value>) {
    keywords.retain(|keyword, value| match keyword.as_str() {
        "title" | "description" | "$comment" => value.is_string(),
        "deprecated" | "readOnly" | "writeOnly" => value.is_boolean(),
        "examples" => value.is_array(),
        "required" => !value.is_boolean() && *value != json!([]),
        _ => true,
    });
}

/// Draft 3 has `required: true` on the property itself.
fn collect_required_flags(keywords: &mut Map<String, Value>) {
    let properties = keywords.get("properties").and_then(Value::as_object).into_iter().flatten();
    let flagged: Vec<_> = properties
        .filter(|(_, property)| property.get("required") == Some(&json!(true)))
        .map(|(name, _)| json!(name))
        .collect();
    for name in flagged {
        if let Value::Array(required) = keywords.entry("required").or_insert(json!([]))
            && !required.contains(&name)
        {
            required.push(name);
        }
    }
}

fn rewrite_patterns(keywords: &mut Map<String, Value>) {
    if let Some(Value::String(pattern)) = keywords.get_mut("pattern") {
        *pattern = javascript::to_unicode_syntax(pattern);
    }
    if let Some(Value::Object(schemas)) = keywords.get_mut("patternProperties") {
        let rewritten = |(pattern, schema): (String, _)| (javascript::to_unicode_syntax(&pattern), schema);
        *schemas = std::mem::take(schemas).into_iter().map(rewritten).collect();
    }
}

/// In draft 4 the exclusive keyword is a flag on the inclusive one.
fn rewrite_exclusive_flag(keywords: &mut Map<String, Value>, exclusive: &str, inclusive: &str) {
    if keywords.get(exclusive).is_some_and(Value::is_boolean) && keywords.remove(exclusive) == Some(json!(true)) {
        rename(keywords, inclusive, exclusive);
    }
}

fn allow_null(keywords: &mut Map<String, Value>) {
    if let Some(kind @ Value::String(_)) = keywords.get_mut("type") {
        *kind = json!([kind]);
    }
    for (keyword, null) in [("type", json!("null")), ("enum", Value::Null)] {
        if let Some(Value::Array(allowed)) = keywords.get_mut(keyword)
            && !allowed.contains(&null)
        {
            allowed.push(null);
        }
    }
    let others: Map<_, _> = APPLY_TO_NULL.iter().filter_map(|keyword| keywords.remove_entry(*keyword)).collect();
    if !others.is_empty() {
        keywords.insert("anyOf".to_owned(), json!([others, {"type": "null"}]));
    }
}

/// Generators put a definition's name in a `$ref` without the escapes of a URI or of a JSON Pointer.
fn reference(target: &str, draft: Draft, root: &Value) -> String {
    let Some(raw) = target.strip_prefix('#').filter(|pointer| pointer.starts_with('/')) else {
        return target.to_owned();
    };
    let decoded = percent_decode_str(raw).decode_utf8_lossy();
    let as_one_name = |pointer: &str| {
        ["/$defs", "/definitions"]
            .iter()
            .find_map(|folder| Some(member_path(folder, pointer.strip_prefix(folder)?.strip_prefix('/')?)))
    };
    let readings = [Some(decoded.to_string()), Some(raw.to_owned()), as_one_name(&decoded), as_one_name(raw)];
    let Some(pointer) = readings.into_iter().flatten().find(|pointer| root.pointer(pointer).is_some()) else {
        return target.to_owned();
    };
    let pointer = if draft == Draft::Draft202012 { through_prefix_items(&pointer, root) } else { pointer };
    format!("#{}", utf8_percent_encode(&pointer, NOT_IN_FRAGMENT))
}

/// A tuple's `items` is renamed, so a pointer into it must follow.
fn through_prefix_items(pointer: &str, root: &Value) -> String {
    let mut here = Some(root);
    let follow = |segment: &str| {
        here = here.and_then(|value| value.pointer(&format!("/{segment}")));
        format!("/{}", if segment == "items" && here.is_some_and(Value::is_array) { "prefixItems" } else { segment })
    };
    pointer.split('/').skip(1).map(follow).collect()
}
