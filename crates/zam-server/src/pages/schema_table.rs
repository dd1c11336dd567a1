//! Turns a JSON Schema into rows that a person can read. It shows the common keywords, within a bound on its work; the
//! page has the schema's own text for the rest.

use zam_core::text;
use zam_wire::RawJson;

use super::schema_shape::{Reader, Schemas, Shape};

const MAX_ROWS: usize = 100;
const MAX_DEPTH: usize = 5;
const MAX_CHARS: usize = 400;
const RULES: [(&str, &str); 11] = [
    ("format", "format"),
    ("pattern", "matches"),
    ("minimum", "at least"),
    ("exclusiveMinimum", "over"),
    ("maximum", "at most"),
    ("exclusiveMaximum", "under"),
    ("minLength", "min. length"),
    ("maxLength", "max. length"),
    ("minItems", "min. items"),
    ("maxItems", "max. items"),
    ("default", "default"),
];

#[derive(Default)]
pub(super) struct Table {
    pub rows: Vec<Row>,
    pub is_partial: bool,
}

pub(super) struct Row {
    pub name: String,
    pub kind: String,
    pub required: bool,
    pub about: String,
    pub rules: Vec<(&'static str, String)>,
}

pub(super) fn of(schema: &RawJson) -> Table {
    let (mut table, mut reader) = (Table::default(), Reader::new(schema));
    table.add(&mut reader, &Schemas::One(schema.clone()), "", true, 0);
    table.is_partial |= reader.is_partial;
    // The root needs a row only when it has no fields to show.
    if table.rows.len() > 1 && table.rows.first().is_some_and(|root| matches!(root.kind.as_str(), "object" | "any")) {
        table.rows.remove(0);
    }
    table
}

impl Table {
    fn add(&mut self, reader: &mut Reader<'_>, schemas: &Schemas, path: &str, required: bool, depth: usize) {
        if self.rows.len() >= MAX_ROWS || depth > MAX_DEPTH {
            self.is_partial = true;
            return;
        }
        let shape = reader.shape(schemas);
        let kind = match shape.types.as_deref() {
            None => "any".to_owned(),
            Some([]) => "none".to_owned(),
            Some(types) => text::excerpt(&types.join(" or "), MAX_CHARS),
        };
        self.rows.push(Row {
            name: if path.is_empty() { "(the whole value)".to_owned() } else { text::excerpt(path, MAX_CHARS) },
            kind,
            required,
            about: shape.keyword("description").map(shown).unwrap_or_default(),
            rules: rules(&shape),
        });
        let separator = if path.is_empty() { "" } else { "." };
        for (name, field) in &shape.fields {
            self.add(reader, field, &format!("{path}{separator}{name}"), shape.required.contains(name), depth + 1);
        }
        if let Some(items) = &shape.items {
            self.add(reader, items, &format!("{path}[]"), false, depth + 1);
        }
    }
}

fn rules(shape: &Shape) -> Vec<(&'static str, String)> {
    let values = shape.values.as_ref().map(|values| {
        let listed = values.iter().map(RawJson::as_str).collect::<Vec<_>>().join(", ");
        (if values.len() == 1 { "exactly" } else { "one of" }, text::excerpt(&listed, MAX_CHARS))
    });
    let others = RULES.into_iter().filter_map(|(keyword, label)| Some((label, shown(shape.keyword(keyword)?))));
    values.into_iter().chain(others).collect()
}

fn shown(value: &RawJson) -> String {
    text::excerpt(&value.as_string().unwrap_or_else(|| value.as_str().to_owned()), MAX_CHARS)
}
