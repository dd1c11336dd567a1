//! Terse ways to build JSON and to assert on it.

use serde_json::{Value, json};

pub trait JsonExt {
    /// Asserts that every field of the pattern is present and matches. Objects may have more fields; arrays may not
    /// have more items.
    fn has(&self, pattern: Value) -> &Self;
    /// Asserts that the field is a string, and gives it.
    fn text(&self, field: &str) -> String;
    /// Asserts that this is an array, and gives one field of each item.
    fn each(&self, field: &str) -> Vec<Value>;
    /// Asserts that this is a provider whose review failed at the named check, and gives the reason.
    fn rejected_by(&self, check: &str) -> String;
}

impl JsonExt for Value {
    #[track_caller]
    fn has(&self, pattern: Value) -> &Self {
        assert!(matches(self, &pattern), "expected {pattern}\n      in {:.3000}", self.to_string());
        self
    }

    #[track_caller]
    fn text(&self, field: &str) -> String {
        let Some(text) = self[field].as_str() else { panic!("no text at `{field}` in {self}") };
        text.to_owned()
    }

    #[track_caller]
    fn each(&self, field: &str) -> Vec<Value> {
        let Some(items) = self.as_array() else { panic!("not an array: {self}") };
        items.iter().map(|item| item[field].clone()).collect()
    }

    #[track_caller]
    fn rejected_by(&self, check: &str) -> String {
        self.has(json!({"providerState": "pending_review", "listingId": null, "zid": null}));
        let failed = json!({"name": check, "status": "failed"});
        assert!(self["reviewChecks"].as_array().unwrap().iter().any(|made| matches(made, &failed)), "{self}");
        self.text("reviewRejectionReason")
    }
}

fn matches(value: &Value, pattern: &Value) -> bool {
    match (value, pattern) {
        (Value::Object(fields), Value::Object(wanted)) => {
            wanted.iter().all(|(name, pattern)| fields.get(name).is_some_and(|field| matches(field, pattern)))
        }
        (Value::Array(items), Value::Array(wanted)) => {
            items.len() == wanted.len() && items.iter().zip(wanted).all(|(item, pattern)| matches(item, pattern))
        }
        _ => value == pattern,
    }
}

/// Applies a JSON merge patch: objects merge, `null` removes, and all else replaces.
pub fn merged(base: Value, patch: Value) -> Value {
    match (base, patch) {
        (Value::Object(mut fields), Value::Object(changes)) => {
            for (name, change) in changes {
                let old = fields.remove(&name).unwrap_or_default();
                if !change.is_null() {
                    fields.insert(name, merged(old, change));
                }
            }
            Value::Object(fields)
        }
        (_, patch) => patch,
    }
}

/// JSON text of this depth.
pub fn nested_arrays(depth: usize) -> String {
    "[".repeat(depth) + &"]".repeat(depth)
}
