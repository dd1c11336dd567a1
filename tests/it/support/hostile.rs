//! Schemas and documents that are costly to check.

use serde_json::{Map, Value, json};

use super::MIB;

/// Recursive, so it always goes to a worker.
pub fn nested_lists() -> Value {
    json!({"type": "array", "items": {"$ref": "#"}})
}

/// With [`endless_input`], a check that ends only when its worker is killed: each item starts a match that
/// backtracks for long, but never to the engine's own limit.
pub fn endless_schema() -> Value {
    json!({"items": {"not": {"pattern": r"^(a|aa)+\1(?<!a)$"}}})
}

pub fn endless_input() -> String {
    array_of(&format!("\"{}\"", "a".repeat(22)), MIB / 4)
}

/// `count` definitions, each made of a reference to the next; the root refers to the first.
pub fn chain(count: usize, link: impl Fn(Value) -> Value, last: Value) -> Value {
    let reference = |index| json!({"$ref": format!("#/$defs/d{index}")});
    let mut definitions: Map<_, _> =
        (0..count).map(|index| (format!("d{index}"), link(reference(index + 1)))).collect();
    definitions.insert(format!("d{count}"), last);
    json!({"$defs": definitions, "$ref": "#/$defs/d0"})
}

/// Takes `links` stack frames for each level of its input.
pub fn long_chain(links: usize) -> Value {
    chain(links, |next| json!({"allOf": [next], "minItems": 0}), json!({"items": {"$ref": "#"}}))
}

pub fn doubling(keyword: &str) -> Value {
    chain(60, |next| json!({keyword: [next, next]}), json!({"type": "string"}))
}

/// Finds ten errors in each empty object of a list.
pub fn ten_required() -> Value {
    json!({"items": {"required": ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"]}})
}

/// Short as text, and hundreds of megabytes when compiled.
pub fn huge_patterns() -> Value {
    let patterns: Vec<_> = (0..40).map(|index| json!({"pattern": format!(r"^\p{{L}}{{150}}-{index}")})).collect();
    json!({"allOf": patterns})
}

/// A list of this item, as JSON text of at most `bytes`.
pub fn array_of(item: &str, bytes: usize) -> String {
    format!("[{}{item}]", format!("{item},").repeat((bytes - 1) / (item.len() + 1) - 1))
}
