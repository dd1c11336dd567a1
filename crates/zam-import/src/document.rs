//! A parsed document: follows its references, and counts the work that they cause.

use std::cell::Cell;

use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};
use zam_core::text;

/// A reference makes one part count many times, so the bytes that are copied have a bound of their own.
const MAX_WORK: usize = 400 << 20;
/// What copying a value costs, beside its text.
const WORK_PER_VALUE: usize = 32;
const MAX_REFERENCE_CHAIN: usize = 32;
const MAX_QUOTED_CHARS: usize = 200;

/// Why an operation has no listing.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The other operations go on.
    Skip(String),
    /// The whole document is refused.
    Multiplies,
}

impl From<String> for Stop {
    fn from(reason: String) -> Self {
        Self::Skip(reason)
    }
}

pub(crate) struct Document<'a> {
    pub root: &'a Value,
    work: &'a Cell<usize>,
}

impl<'a> Document<'a> {
    pub fn new(root: &'a Value, work: &'a Cell<usize>) -> Self {
        Self { root, work }
    }

    pub fn spend(&self, work: usize) -> Result<(), Stop> {
        self.work.set(self.work.get().saturating_add(work));
        if self.work.get() > MAX_WORK { Err(Stop::Multiplies) } else { Ok(()) }
    }

    pub fn copy(&self, value: &Value) -> Result<Value, Stop> {
        self.spend(weight(value)).map(|()| value.clone())
    }

    /// What a `$ref` names, if that is in this document. Generators do not always escape a name.
    pub fn target(&self, reference: &str) -> Option<&'a Value> {
        let raw = reference.strip_prefix('#')?;
        let decoded = percent_decode_str(raw).decode_utf8_lossy();
        let by_name = |folder| self.root.pointer(folder)?.get(decoded.strip_prefix(folder)?.strip_prefix('/')?);
        let found = self.root.pointer(&decoded).or_else(|| self.root.pointer(raw));
        found.or_else(|| ["/components/schemas", "/definitions", "/$defs"].into_iter().find_map(by_name))
    }

    /// The value itself, or what its chain of references ends in.
    pub fn resolve<'b>(&self, mut value: &'b Value) -> Result<&'b Value, String>
    where
        'a: 'b,
    {
        for _ in 0..MAX_REFERENCE_CHAIN {
            let Some(reference) = string(value, "$ref") else { return Ok(value) };
            value = self.target(reference).ok_or_else(|| unresolved(reference))?;
        }
        Err("Its references form a circle.".to_owned())
    }
}

pub(crate) fn unresolved(reference: &str) -> String {
    let why = if reference.starts_with('#') { "leads nowhere" } else { "is to another document, which is not fetched" };
    format!("The reference {} {why}.", quoted(reference))
}

fn weight(value: &Value) -> usize {
    WORK_PER_VALUE
        + match value {
            Value::String(text) => text.len(),
            Value::Array(items) => items.iter().map(weight).sum(),
            Value::Object(members) => members.iter().map(|(key, member)| key.len() + weight(member)).sum(),
            _ => 0,
        }
}

/// A document's own text, fit for a message.
pub(crate) fn quoted(text: &str) -> String {
    text::excerpt(text, MAX_QUOTED_CHARS)
}

pub(crate) fn string<'a>(value: &'a Value, key: &str) -> Option<&'a str> {
    value.get(key)?.as_str().filter(|text| !text.trim().is_empty())
}

pub(crate) fn is_set(value: &Value, key: &str) -> bool {
    value.get(key) == Some(&Value::Bool(true))
}

pub(crate) fn list<'a>(value: &'a Value, key: &str) -> &'a [Value] {
    value.get(key).and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

pub(crate) fn entries<'a>(value: &'a Value, key: &str) -> impl Iterator<Item = (&'a String, &'a Value)> + use<'a> {
    value.get(key).and_then(Value::as_object).into_iter().flat_map(Map::iter)
}
