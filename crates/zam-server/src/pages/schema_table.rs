//! Turns a JSON Schema into rows that a person can read. It shows the common keywords, within a bound on its work; the
//! page has the schema's own text for the rest.

use zam_core::text;
use zam_wire::RawJson;

const MAX_ROWS: usize = 100;
const MAX_DEPTH: usize = 5;
/// Bounds the work, since the target of a `$ref` is parsed again at each use.
const MAX_BYTES_READ: usize = 2 << 20;
const MAX_CHARS: usize = 400;
const RULES: [(&str, &str); 13] = [
    ("enum", "one of"),
    ("const", "exactly"),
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

/// A schema's keywords in their own order.
#[derive(Default)]
struct Keywords(Vec<(String, RawJson)>);

impl Keywords {
    fn get(&self, name: &str) -> Option<&RawJson> {
        self.0.iter().find(|(keyword, _)| keyword == name).map(|(_, value)| value)
    }

    fn list<T: serde::de::DeserializeOwned>(&self, name: &str) -> Vec<T> {
        self.get(name).and_then(|value| serde_json::from_str(value.as_str()).ok()).unwrap_or_default()
    }
}

struct TableBuilder<'a> {
    root: &'a RawJson,
    bytes_read: usize,
    table: Table,
}

pub(super) fn of(schema: &RawJson) -> Table {
    let mut builder = TableBuilder { root: schema, bytes_read: 0, table: Table::default() };
    builder.visit(schema, "", true, 0);
    // The root needs a row only when it has no fields to show.
    if builder.table.rows.len() > 1 && builder.table.rows.first().is_some_and(|root| root.kind == "object") {
        builder.table.rows.remove(0);
    }
    builder.table
}

impl TableBuilder<'_> {
    fn visit(&mut self, schema: &RawJson, path: &str, required: bool, depth: usize) {
        if self.table.rows.len() >= MAX_ROWS || depth > MAX_DEPTH || self.bytes_read > MAX_BYTES_READ {
            self.table.is_partial = true;
            return;
        }
        let own = self.resolved(schema);
        let branches: Vec<RawJson> =
            ["anyOf", "oneOf", "allOf"].into_iter().flat_map(|keyword| own.list(keyword)).collect();
        let mut forms = vec![own];
        forms.extend(branches.iter().take(MAX_ROWS).map(|branch| self.resolved(branch)));
        let first = |keyword| forms.iter().find_map(|form| form.get(keyword));
        let mut kinds: Vec<String> = forms
            .iter()
            .flat_map(|form| form.get("type").and_then(RawJson::as_string).into_iter().chain(form.list("type")))
            .collect();
        kinds.dedup();
        let shown =
            |value: &RawJson| text::excerpt(&value.as_string().unwrap_or_else(|| value.as_str().to_owned()), MAX_CHARS);
        self.table.rows.push(Row {
            name: if path.is_empty() { "(the whole value)".to_owned() } else { text::excerpt(path, MAX_CHARS) },
            kind: if kinds.is_empty() { "any".to_owned() } else { text::excerpt(&kinds.join(" or "), MAX_CHARS) },
            required,
            about: first("description").map(shown).unwrap_or_default(),
            rules: RULES.into_iter().filter_map(|(keyword, label)| Some((label, shown(first(keyword)?)))).collect(),
        });
        for (index, form) in forms.iter().enumerate() {
            let needed: Vec<String> = form.list("required");
            for (name, field) in
                form.get("properties").and_then(RawJson::members).unwrap_or_default().iter().take(MAX_ROWS + 1)
            {
                let separator = if path.is_empty() { "" } else { "." };
                self.visit(field, &format!("{path}{separator}{name}"), index == 0 && needed.contains(name), depth + 1);
            }
            if let Some(items) = form.get("items").filter(|items| items.as_str().starts_with('{')) {
                self.visit(items, &format!("{path}[]"), false, depth + 1);
            }
        }
    }

    /// Returns a schema's own keywords, followed by those of its `$ref`'s target.
    fn resolved(&mut self, schema: &RawJson) -> Keywords {
        let mut keywords = self.read(schema);
        let pointer = keywords.get("$ref").and_then(RawJson::as_string).unwrap_or_default();
        if let Some(steps) = pointer.strip_prefix('#').filter(|steps| steps.is_empty() || steps.starts_with('/')) {
            let (root, names) = (self.root.clone(), steps.split('/').skip(1));
            let target = names
                .map(|name| name.replace("~1", "/").replace("~0", "~"))
                .try_fold(root, |at, name| self.read(&at).get(&name).cloned());
            keywords.0.extend(target.map(|target| self.read(&target).0).unwrap_or_default());
        }
        keywords
    }

    fn read(&mut self, object: &RawJson) -> Keywords {
        self.bytes_read += object.as_str().len();
        Keywords((self.bytes_read <= MAX_BYTES_READ).then(|| object.members()).flatten().unwrap_or_default())
    }
}
