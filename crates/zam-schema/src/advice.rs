//! Finds what a schema's author probably meant otherwise.

use serde_json::Value;

use crate::finding::clip;
use crate::scan::{Scalars, scan};
use crate::{compile, for_each_subschema};

const MAX_NAME_BYTES: usize = 100;

/// Whether a schema describes what a service takes, or what it gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    /// The keyword with which OpenAPI marks a property that never travels this way.
    pub fn excluding_keyword(self) -> &'static str {
        match self {
            Self::Input => "readOnly",
            Self::Output => "writeOnly",
        }
    }
}

/// Describes each required property that other tools would let a document leave out, though JSON Schema does not.
pub fn misleading_requirements(schema: &str, direction: Direction) -> Vec<String> {
    let mut found = Vec::new();
    if let Ok(mut schema) = scan(schema.as_bytes(), Scalars::Checkable).and_then(|_| compile::read(schema.as_bytes())) {
        collect(&mut schema, direction, &mut found);
    }
    found
}

fn collect(schema: &mut Value, direction: Direction, found: &mut Vec<String>) {
    let (required, keyword) = (schema.get("required").and_then(Value::as_array), direction.excluding_keyword());
    for name in required.into_iter().flatten().filter_map(Value::as_str) {
        let Some(property) = schema.get("properties").and_then(|properties| properties.get(name)) else { continue };
        let name = clip(name, MAX_NAME_BYTES);
        if property.get(keyword) == Some(&Value::Bool(true)) {
            found.push(format!("\"{name}\" is required though it is {keyword}"));
        } else if direction == Direction::Input && property.get("default").is_some() {
            found.push(format!("\"{name}\" is required though it has a default"));
        }
    }
    for_each_subschema(schema, |_, inner| collect(inner, direction, found));
}
