//! Writes a JSON Schema as a short type, such as `{city: string, days?: integer}`. An ellipsis marks what is left out.

use serde_json::Value;
use zam_core::text;
use zam_wire::RawJson;

const MAX_CHARS: usize = 500;
/// Each object, list, choice and reference takes one.
const MAX_DEPTH: usize = 5;
const MAX_ITEMS: usize = 8;
/// References can multiply the parts to write.
const MAX_PARTS: usize = 60;

pub(super) fn signature(schema: &RawJson) -> Option<String> {
    let root: Value = serde_json::from_str(schema.as_str()).ok()?;
    Some(text::excerpt(&Writer { root: &root, parts_left: MAX_PARTS }.write(&root, MAX_DEPTH), MAX_CHARS))
}

struct Writer<'a> {
    root: &'a Value,
    parts_left: usize,
}

impl Writer<'_> {
    fn write(&mut self, schema: &Value, depth: usize) -> String {
        let Some((depth, parts_left)) = depth.checked_sub(1).zip(self.parts_left.checked_sub(1)) else {
            return "…".to_owned();
        };
        self.parts_left = parts_left;
        let list = |name| schema.get(name).and_then(Value::as_array);
        if let Some(target) = schema.get("$ref").and_then(|to| self.root.pointer(to.as_str()?.strip_prefix('#')?)) {
            return self.write(target, depth);
        }
        if let Some(values) = list("enum").map(Vec::as_slice).or(schema.get("const").map(std::slice::from_ref)) {
            return joined(values.iter(), " | ", Value::to_string);
        }
        if let Some(properties) = schema.get("properties").and_then(Value::as_object) {
            let is_required =
                |name: &str| list("required").is_some_and(|names| names.iter().any(|other| other == name));
            let (required, optional): (Vec<_>, Vec<_>) = properties.iter().partition(|(name, _)| is_required(name));
            let member = |(name, property): (&String, _)| {
                format!("{name}{}: {}", if is_required(name) { "" } else { "?" }, self.write(property, depth))
            };
            return format!("{{{}}}", joined(required.into_iter().chain(optional), ", ", member));
        }
        if let Some((parts, sign)) = [("anyOf", " | "), ("oneOf", " | "), ("allOf", " & ")]
            .into_iter()
            .find_map(|(name, sign)| Some((list(name)?, sign)))
        {
            return joined(parts.iter(), sign, |part| self.write(part, depth));
        }
        match (schema.get("items"), schema.get("type"), schema.get("format").and_then(Value::as_str)) {
            (Some(item), ..) => format!("[{}]", self.write(item, depth)),
            (_, Some(Value::String(name)), Some(format)) => format!("{name} ({format})"),
            (_, Some(Value::String(name)), None) => name.clone(),
            (_, Some(Value::Array(names)), _) => joined(names.iter().filter_map(Value::as_str), " | ", str::to_owned),
            _ => "any".to_owned(),
        }
    }
}

fn joined<T>(mut items: impl Iterator<Item = T>, separator: &str, write: impl FnMut(T) -> String) -> String {
    let mut texts: Vec<_> = items.by_ref().take(MAX_ITEMS).map(write).collect();
    texts.extend(items.next().map(|_| "…".to_owned()));
    texts.join(separator)
}
