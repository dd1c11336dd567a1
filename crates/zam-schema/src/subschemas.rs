//! Finds the schemas inside a schema, and passes over data that only looks like one.

use serde_json::Value;

const ONE_OR_A_LIST: [&str; 16] = [
    "additionalItems",
    "additionalProperties",
    "allOf",
    "anyOf",
    "contains",
    "contentSchema",
    "else",
    "if",
    "items",
    "not",
    "oneOf",
    "prefixItems",
    "propertyNames",
    "then",
    "unevaluatedItems",
    "unevaluatedProperties",
];
const BY_NAME: [&str; 6] =
    ["$defs", "definitions", "dependencies", "dependentSchemas", "patternProperties", "properties"];

/// Visits the schemas directly below this one, each with the keyword that holds it.
pub fn for_each_subschema(schema: &mut Value, mut visit: impl FnMut(&str, &mut Value)) {
    for (keyword, value) in schema.as_object_mut().into_iter().flatten() {
        match value {
            Value::Object(named) if BY_NAME.contains(&keyword.as_str()) => {
                named.values_mut().filter(|inner| !inner.is_array()).for_each(|inner| visit(keyword, inner));
            }
            _ if !ONE_OR_A_LIST.contains(&keyword.as_str()) => {}
            Value::Array(list) => list.iter_mut().for_each(|inner| visit(keyword, inner)),
            inner => visit(keyword, inner),
        }
    }
}
