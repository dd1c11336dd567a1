//! Refuses references that multiply. A schema that applies another twice, which applies a third twice, and so on, takes
//! exponential time to check even the smallest value.

use serde_json::Value;

use super::Schemas;
use crate::document::{Stop, list, string};

/// How many schemas one value may meet.
const MAX_SCHEMAS: usize = 100_000;
const MAX_NESTING: usize = 200;

impl Schemas<'_> {
    /// Counts the schemas that apply to the same value as this one.
    pub(super) fn expansion(&mut self, schema: &Value, nesting: usize) -> Result<usize, Stop> {
        if nesting > MAX_NESTING {
            return Err(Stop::Multiplies);
        }
        let mut count = 1;
        let lists = ["allOf", "anyOf", "oneOf"].into_iter().flat_map(|keyword| list(schema, keyword));
        for inner in lists.chain(["not", "if", "then", "else"].into_iter().filter_map(|keyword| schema.get(keyword))) {
            count += self.expansion(inner, nesting + 1)?;
        }
        if let Some(reference) = string(schema, "$ref") {
            count += self.expansion_of(reference, nesting + 1)?;
        }
        if count > MAX_SCHEMAS { Err(Stop::Multiplies) } else { Ok(count) }
    }

    pub(super) fn expansion_of(&mut self, reference: &str, nesting: usize) -> Result<usize, Stop> {
        if let Some(known) = self.expansions.get(reference) {
            return Ok(*known);
        }
        // A circle, such as a base type that lists its subtypes, is followed once.
        self.expansions.insert(reference.to_owned(), 0);
        let count = self.expansion(self.document.target(reference).unwrap_or(&Value::Null), nesting)?;
        self.expansions.insert(reference.to_owned(), count);
        Ok(count)
    }
}
