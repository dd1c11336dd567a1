//! Bounds, from a schema alone, the work of compiling it and of checking a document of a given shape.
//!
//! It errs high, and gives up on all that it cannot follow: recursion, references other than plain pointers, dynamic
//! scope, `unevaluated*`, backtracking patterns and sheer size. Giving up only sends the checks to a worker.

use std::collections::HashMap;

use jsonschema::Draft;
use serde_json::Value;

use crate::compile::draft_of;
use crate::limits::{KIB, MIB};
use crate::pattern::{self, MAX_PATTERN_BYTES};
use crate::scan::Shape;

/// Keywords, subschemas and listed values, with every `$ref` written out.
const MAX_PARTS: usize = 4000;
/// Subschemas within each other, `$ref` included. This bounds the stack, and is what ends a cycle.
const MAX_NESTING: usize = 24;
/// The validator keeps each keyword's location, so long keys cost memory once for all that lies below them.
const MAX_LOCATION_BYTES: usize = 256 * KIB;
const MAX_PATTERNS: usize = 16;
const MAX_PATTERN_STATES: usize = 4096;

/// Work for one check on the calling thread. A unit of work is roughly a nanosecond.
const MAX_INLINE_WORK: usize = 1_000_000;
/// A check is cheap if its work is within this much, plus [`CHEAP_WORK_PER_BYTE`] for each byte of the document.
const CHEAP_BASE_WORK: usize = 10_000_000;
const CHEAP_WORK_PER_BYTE: usize = 256;
const WORK_PER_STEP: usize = 16;
const WORK_PER_STATE: usize = 4;
/// Memory for the errors of one check. Each may hold a path, a part of the schema and a part of the document.
const MAX_ERROR_BYTES: usize = 4 * MIB;
const BYTES_PER_ERROR: usize = KIB;

const COMPILED_BYTES_PER_PART: usize = 256;
const COMPILED_BYTES_PER_PATTERN: usize = 64 * KIB;
const COMPILED_BYTES_PER_STATE: usize = 256;

/// The most that any one value, and any one byte, of a document can cost.
#[derive(Debug, Clone, Copy, Default)]
struct Rate {
    steps_per_value: usize,
    work_per_byte: usize,
    /// `uniqueItems` is quadratic when hashes collide, and a document can make them.
    steps_per_pair: usize,
}

impl Rate {
    fn new(steps_per_value: usize, work_per_byte: usize) -> Rate {
        Rate { steps_per_value, work_per_byte, steps_per_pair: 0 }
    }

    fn join(self, other: Rate, by: fn(usize, usize) -> usize) -> Rate {
        Rate {
            steps_per_value: by(self.steps_per_value, other.steps_per_value),
            work_per_byte: by(self.work_per_byte, other.work_per_byte),
            steps_per_pair: by(self.steps_per_pair, other.steps_per_pair),
        }
    }

    fn plus(self, other: Rate) -> Rate {
        self.join(other, usize::saturating_add)
    }

    fn max(self, other: Rate) -> Rate {
        self.join(other, usize::max)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Cost {
    rate: Rate,
    schema_bytes: usize,
    /// An estimate of the validator's size.
    pub compiled_bytes: usize,
}

impl Cost {
    /// `None` unless the schema is known to be cheap to compile.
    pub(crate) fn of(schema: &Value, schema_bytes: usize) -> Option<Cost> {
        let id_keyword = match draft_of(schema) {
            Draft::Unknown => return None,
            draft => draft.id_keyword(),
        };
        let base_bytes = schema.get(id_keyword).and_then(Value::as_str).map_or(0, str::len);
        let location_bytes =
            total_location_bytes(schema, id_keyword, base_bytes, true).filter(|&sum| sum <= MAX_LOCATION_BYTES)?;
        let mut estimator = Estimator { root: schema, parts: 0, patterns: HashMap::new(), states: 0 };
        let rate = estimator.schema(schema, 0)?;
        let compiled_bytes = 2 * (schema_bytes + location_bytes)
            + estimator.parts * COMPILED_BYTES_PER_PART
            + estimator.patterns.len() * COMPILED_BYTES_PER_PATTERN
            + estimator.states * COMPILED_BYTES_PER_STATE;
        Some(Cost { rate, schema_bytes, compiled_bytes })
    }

    /// Whether the verdict may be reached on the calling thread.
    pub(crate) fn fits_inline(&self, shape: Shape) -> bool {
        self.work(shape) <= MAX_INLINE_WORK
    }

    /// Whether the verdict costs no more than a small multiple of reading the document.
    pub(crate) fn is_cheap(&self, shape: Shape) -> bool {
        self.work(shape) <= CHEAP_WORK_PER_BYTE.saturating_mul(shape.bytes).saturating_add(CHEAP_BASE_WORK)
    }

    fn work(&self, shape: Shape) -> usize {
        let pair_steps = self.rate.steps_per_pair.saturating_mul(shape.values + shape.bytes / 64);
        let steps = self.rate.steps_per_value.saturating_add(pair_steps).saturating_mul(shape.values);
        let byte_work = self.rate.work_per_byte.saturating_mul(shape.bytes);
        steps.saturating_mul(WORK_PER_STEP).saturating_add(byte_work)
    }

    /// Whether all the errors may be listed on the calling thread.
    pub(crate) fn findings_fit_inline(&self, shape: Shape) -> bool {
        let errors = self.rate.steps_per_value.saturating_mul(shape.values);
        errors.saturating_mul(BYTES_PER_ERROR + shape.bytes + self.schema_bytes) <= MAX_ERROR_BYTES
    }
}

/// Sums the length of every location, used or not. Gives `None` if anything could make a `$ref` mean something other
/// than a pointer from the root. Data such as `examples` can trigger that too, which only sends the schema to a worker.
fn total_location_bytes(value: &Value, id_keyword: &str, location_bytes: usize, is_root: bool) -> Option<usize> {
    let below = |total: usize, value, segment_bytes: usize| {
        Some(total + total_location_bytes(value, id_keyword, location_bytes + segment_bytes + 1, false)?)
    };
    match value {
        Value::Array(items) => items.iter().try_fold(location_bytes, |total, item| below(total, item, 3)),
        Value::Object(members) => members.iter().try_fold(location_bytes, |total, (key, member)| {
            let is_plain = match (key.as_str(), member.as_str()) {
                ("$ref", Some(target)) => target.starts_with("#/") && !target.contains('%'),
                ("$dynamicRef" | "$dynamicAnchor" | "$recursiveRef", Some(_)) => false,
                // Checking the schema against its draft parses even the patterns that nothing uses.
                ("pattern", Some(text)) => text.len() <= MAX_PATTERN_BYTES,
                (key, Some(_)) if key == id_keyword || key == "$schema" => is_root,
                _ => key.len() <= MAX_PATTERN_BYTES,
            };
            if is_plain { below(total, member, key.len()) } else { None }
        }),
        _ => Some(location_bytes),
    }
}

struct Estimator<'a> {
    root: &'a Value,
    parts: usize,
    patterns: HashMap<&'a str, usize>,
    states: usize,
}

impl<'a> Estimator<'a> {
    fn schema(&mut self, schema: &'a Value, nesting: usize) -> Option<Rate> {
        self.count(1)?;
        if nesting > MAX_NESTING {
            return None;
        }
        let nesting = nesting + 1;
        let mut own = Rate::new(1, 1);
        // Each member or item meets just one of these subschemas.
        let mut member = Rate::default();
        for (keyword, value) in schema.as_object().into_iter().flatten() {
            self.count(1)?;
            let rate = match (keyword.as_str(), value) {
                ("properties", Value::Object(schemas)) => {
                    member = member.max(self.each(schemas.values(), nesting, Rate::max)?);
                    Rate::new(schemas.keys().map(|key| 1 + key.len() / 64).sum(), 0)
                }
                ("items" | "prefixItems", Value::Array(schemas)) => {
                    member = member.max(self.each(schemas, nesting, Rate::max)?);
                    Rate::new(1, 0)
                }
                ("items" | "additionalItems" | "additionalProperties", _) => {
                    member = member.max(self.schema(value, nesting)?);
                    Rate::new(1, 0)
                }
                ("patternProperties", Value::Object(schemas)) => {
                    let keys =
                        schemas.keys().try_fold(Rate::default(), |sum, key| Some(sum.plus(self.pattern(key)?)))?;
                    // `additionalProperties` may match the keys once more.
                    keys.plus(keys).plus(self.each(schemas.values(), nesting, Rate::plus)?)
                }
                ("allOf", Value::Array(schemas)) => self.each(schemas, nesting, Rate::plus)?,
                ("anyOf" | "oneOf", Value::Array(schemas)) => {
                    // A failed union runs its alternatives again to explain itself.
                    let once = self.each(schemas, nesting, Rate::plus)?;
                    once.plus(once)
                }
                ("dependencies" | "dependentSchemas", Value::Object(schemas)) => {
                    self.listed(value)?.plus(self.each(schemas.values(), nesting, Rate::plus)?)
                }
                ("not" | "if" | "then" | "else" | "contains" | "propertyNames", _) => self.schema(value, nesting)?,
                ("$ref", _) => self.schema(self.root.pointer(value.as_str()?.strip_prefix('#')?)?, nesting)?,
                ("const" | "enum" | "required" | "dependentRequired", _) => self.listed(value)?,
                ("pattern", _) => self.pattern(value.as_str()?)?,
                ("format", _) if matches!(value.as_str()?, "regex" | "idn-email" | "idn-hostname") => return None,
                ("format" | "contentEncoding" | "contentMediaType", _) => Rate::new(4, 32),
                ("multipleOf", _) => Rate::new(64, 0),
                ("uniqueItems", _) => Rate { steps_per_pair: 1, ..Rate::new(1, 1) },
                ("unevaluatedItems" | "unevaluatedProperties", _) => return None,
                ("title" | "description" | "default" | "examples" | "$defs" | "definitions", _) => continue,
                // What is left takes constant time, or is unknown and so ignored.
                _ => Rate::new(1, 0),
            };
            own = own.plus(rate);
        }
        Some(own.plus(member))
    }

    fn each(
        &mut self,
        schemas: impl IntoIterator<Item = &'a Value>,
        nesting: usize,
        join: fn(Rate, Rate) -> Rate,
    ) -> Option<Rate> {
        schemas.into_iter().try_fold(Rate::default(), |total, schema| Some(join(total, self.schema(schema, nesting)?)))
    }

    /// Data that the document is compared with.
    fn listed(&mut self, data: &Value) -> Option<Rate> {
        let parts = count_parts(data);
        self.count(parts)?;
        Some(Rate::new(parts, 0))
    }

    fn pattern(&mut self, pattern: &'a str) -> Option<Rate> {
        if !self.patterns.contains_key(pattern) {
            let states = pattern::states(pattern)?;
            self.states = self.states.checked_add(states).filter(|&total| total <= MAX_PATTERN_STATES)?;
            self.patterns.insert(pattern, states);
        }
        let states = self.patterns.get(pattern).filter(|_| self.patterns.len() <= MAX_PATTERNS)?;
        Some(Rate::new(4, states * WORK_PER_STATE))
    }

    fn count(&mut self, parts: usize) -> Option<()> {
        self.parts += parts;
        (self.parts <= MAX_PARTS).then_some(())
    }
}

fn count_parts(data: &Value) -> usize {
    1 + match data {
        Value::String(text) => text.len() / 64,
        Value::Array(items) => items.iter().map(count_parts).sum(),
        Value::Object(members) => members.iter().map(|(key, member)| key.len() / 64 + count_parts(member)).sum(),
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Map, json};

    use super::*;
    use crate::scan::{Scalars, scan};

    fn cost(schema: &Value) -> Option<Cost> {
        Cost::of(schema, schema.to_string().len())
    }

    fn shape(input: Value) -> Shape {
        scan(input.to_string().as_bytes(), Scalars::Any).unwrap()
    }

    #[test]
    fn what_cannot_be_followed_has_no_bound() {
        let mut doubling = Map::from_iter([("d20".to_owned(), json!({}))]);
        for level in 0..20 {
            let next = json!({"$ref": format!("#/$defs/d{}", level + 1)});
            doubling.insert(format!("d{level}"), json!({"allOf": [next, next]}));
        }
        for schema in [
            json!({"$defs": doubling, "$ref": "#/$defs/d10"}),
            json!({"items": {"$ref": "#"}}),
            json!({"$defs": {"a": {"items": {"$ref": "#/$defs/a"}}}, "$ref": "#/$defs/a"}),
            json!({"$defs": {"a": {}, "b": {"$id": "b", "$ref": "#/$defs/a"}}, "$ref": "#/$defs/b"}),
            json!({"$defs": {"%61": {}, "a": {}}, "$ref": "#/$defs/%61"}),
            json!({"$dynamicRef": "#a"}),
            json!({"unevaluatedProperties": false}),
            json!({"pattern": "(a{100}){100}"}),
            json!({"patternProperties": {"(?=a)": {}}}),
            json!({"format": "regex"}),
            json!({"properties": {"k".repeat(500): {"allOf": vec![json!({}); 1000]}}}),
            json!({"$defs": {"unused": {"pattern": "(".repeat(10_000)}}}),
            json!({"$schema": "https://json-schema.org/draft/2020-12/meta/core"}),
        ] {
            assert!(cost(&schema).is_none(), "{schema}");
        }
    }

    #[test]
    fn a_large_document_is_cheap_only_under_a_linear_and_modest_schema() {
        let rows = json!(vec![json!({"id": 12345, "name": "abcdefgh"}); 30_000]).to_string();
        let is_cheap = |schema| cost(&schema).unwrap().is_cheap(Shape::upper_bound(rows.as_bytes()));
        let row =
            |name| json!({"items": {"properties": {"id": {"type": "integer"}, "name": name}, "required": ["id"]}});
        assert!(is_cheap(row(json!({"type": "string", "pattern": "^[a-z]+$", "format": "hostname"}))));
        assert!(!is_cheap(row(json!({"pattern": "a.{500}b"}))));
        assert!(!is_cheap(json!({"uniqueItems": true})));
    }

    #[test]
    fn the_budget_shrinks_as_the_document_grows() {
        let required = cost(&json!({"items": {"required": ["a", "b", "c", "d", "e", "f", "g", "h"]}})).unwrap();
        let objects = |count| shape(json!(vec![json!({}); count]));
        assert!(required.findings_fit_inline(objects(10)));
        assert!(required.fits_inline(objects(1000)) && !required.findings_fit_inline(objects(1000)));
        assert!(!required.fits_inline(objects(20_000)));
        assert!(!cost(&json!({"uniqueItems": true})).unwrap().fits_inline(objects(1000)));
        assert!(!cost(&json!({"pattern": "a.{500}b"})).unwrap().fits_inline(shape(json!("a".repeat(1000)))));
    }
}
