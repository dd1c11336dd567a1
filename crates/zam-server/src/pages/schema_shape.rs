//! Works out what a JSON Schema allows at one place, through `$ref`, `allOf`, `anyOf` and `oneOf`, within a bound on
//! its work.

use std::collections::HashSet;

use serde::de::DeserializeOwned;
use zam_wire::RawJson;

/// Bounds the work, since the target of a `$ref` is parsed again at each use.
const MAX_BYTES_READ: usize = 2 << 20;
const MAX_SCHEMAS_READ: usize = 2000;
const MAX_NESTING: usize = 12;
const MAX_FIELDS: usize = 101;

/// The schemas that describe one value.
#[derive(Clone)]
pub(super) enum Schemas {
    One(RawJson),
    All(Vec<Schemas>),
    Any(Vec<Schemas>),
}

#[derive(Default)]
pub(super) struct Shape {
    /// None if any type will do.
    pub types: Option<Vec<String>>,
    /// The only values that it may have, if it lists them.
    pub values: Option<Vec<RawJson>>,
    pub fields: Vec<(String, Schemas)>,
    pub required: Vec<String>,
    pub items: Option<Schemas>,
    keywords: Vec<(String, RawJson)>,
}

impl Shape {
    pub fn keyword(&self, name: &str) -> Option<&RawJson> {
        self.keywords.iter().find(|(keyword, _)| keyword == name).map(|(_, value)| value)
    }

    fn list<T: DeserializeOwned>(&self, name: &str) -> Option<Vec<T>> {
        serde_json::from_str(self.keyword(name)?.as_str()).ok()
    }

    fn allows(&self, kind: &str) -> bool {
        let covers = |own: &String| own == kind || (own == "number" && kind == "integer");
        self.types.as_ref().is_none_or(|types| types.iter().any(covers))
    }

    fn is_null(&self) -> bool {
        self.types.as_ref().is_some_and(|types| types == &["null"])
    }

    /// What fits both shapes.
    fn and(mut self, other: Self) -> Self {
        let shared = |one: &Self, other: &Self| -> Vec<String> {
            one.types.iter().flatten().filter(|kind| other.allows(kind)).cloned().collect()
        };
        if self.types.is_some() || other.types.is_some() {
            self.types = Some(distinct([shared(&self, &other), shared(&other, &self)].concat()));
        }
        self.values = match (self.values.take(), &other.values) {
            (Some(own), Some(others)) => {
                let others: HashSet<_> = others.iter().map(RawJson::as_str).collect();
                Some(own.into_iter().filter(|value| others.contains(value.as_str())).collect())
            }
            (own, others) => own.or_else(|| others.clone()),
        };
        self.required.extend(other.required);
        self.keywords.extend(other.keywords);
        self.with_children(other.fields, other.items, Schemas::All)
    }

    /// What fits either shape. A rule of one alternative is no rule of the whole, unless the other is only `null`.
    fn or(mut self, mut other: Self) -> Self {
        self.required = match (self.allows("object"), other.allows("object")) {
            (true, true) => self.required.into_iter().filter(|name| other.required.contains(name)).collect(),
            (true, false) => self.required,
            (false, _) => other.required.clone(),
        };
        if self.is_null() {
            (self.keywords, self.values) = (other.keywords, other.values);
        } else if !other.is_null() {
            self.keywords.clear();
            self.values = self.values.zip(other.values).map(|(own, others)| [own, others].concat());
        }
        self.types = self.types.zip(other.types.take()).map(|(own, others)| distinct([own, others].concat()));
        self.with_children(other.fields, other.items, Schemas::Any)
    }

    fn with_children(
        mut self,
        fields: Vec<(String, Schemas)>,
        items: Option<Schemas>,
        join: fn(Vec<Schemas>) -> Schemas,
    ) -> Self {
        for (name, schemas) in fields {
            match self.fields.iter_mut().find(|(known, _)| *known == name) {
                Some((_, known)) => *known = join(vec![std::mem::replace(known, Schemas::All(Vec::new())), schemas]),
                None => self.fields.push((name, schemas)),
            }
        }
        self.fields.truncate(MAX_FIELDS);
        self.items = self.items.into_iter().chain(items).reduce(|own, others| join(vec![own, others]));
        self
    }
}

pub(super) struct Reader<'a> {
    root: &'a RawJson,
    bytes_read: usize,
    schemas_read: usize,
    /// Whether a bound has left something unread.
    pub is_partial: bool,
}

impl<'a> Reader<'a> {
    pub fn new(root: &'a RawJson) -> Self {
        Self { root, bytes_read: 0, schemas_read: 0, is_partial: false }
    }

    pub fn shape(&mut self, schemas: &Schemas) -> Shape {
        self.nested(schemas, 0)
    }

    fn nested(&mut self, schemas: &Schemas, depth: usize) -> Shape {
        let shape = match schemas {
            Schemas::One(schema) => Some(self.single(schema, depth)),
            Schemas::All(parts) => parts.iter().map(|part| self.nested(part, depth)).reduce(Shape::and),
            Schemas::Any(parts) => parts.iter().map(|part| self.nested(part, depth)).reduce(Shape::or),
        };
        shape.unwrap_or_default()
    }

    fn single(&mut self, schema: &RawJson, depth: usize) -> Shape {
        self.schemas_read += 1;
        if depth > MAX_NESTING || self.schemas_read > MAX_SCHEMAS_READ {
            self.is_partial = true;
            return Shape::default();
        }
        let own = own_shape(self.members(schema));
        let branches = |keyword| -> Option<Vec<_>> { Some(own.list(keyword)?.into_iter().map(Schemas::One).collect()) };
        let target = own.keyword("$ref").and_then(RawJson::as_string).and_then(|pointer| self.target(&pointer));
        let parts = [
            target.map(Schemas::One),
            branches("allOf").map(Schemas::All),
            branches("anyOf").map(Schemas::Any),
            branches("oneOf").map(Schemas::Any),
        ];
        let is_nullable = own.keyword("nullable").is_some_and(|flag| flag.as_str() == "true");
        let mut shape = parts.iter().flatten().fold(own, |shape, part| shape.and(self.nested(part, depth + 1)));
        if is_nullable {
            shape.types = shape.types.map(|types| distinct([types, vec!["null".to_owned()]].concat()));
        }
        shape
    }

    fn target(&mut self, pointer: &str) -> Option<RawJson> {
        let steps = pointer.strip_prefix('#').filter(|steps| steps.is_empty() || steps.starts_with('/'))?;
        let mut names = steps.split('/').skip(1).map(|name| name.replace("~1", "/").replace("~0", "~"));
        names.try_fold(self.root.clone(), |at, name| {
            self.members(&at).into_iter().find(|(known, _)| *known == name).map(|(_, value)| value)
        })
    }

    fn members(&mut self, object: &RawJson) -> Vec<(String, RawJson)> {
        self.bytes_read += object.as_str().len();
        self.is_partial |= self.bytes_read > MAX_BYTES_READ;
        (self.bytes_read <= MAX_BYTES_READ).then(|| object.members()).flatten().unwrap_or_default()
    }
}

/// What a schema says itself, without the schemas that it refers to or combines.
fn own_shape(keywords: Vec<(String, RawJson)>) -> Shape {
    let own = Shape { keywords, ..Shape::default() };
    let values = own.keyword("const").map(|only| vec![only.clone()]).or_else(|| own.list("enum"));
    let named = own.keyword("type").and_then(RawJson::as_string).map(|kind| vec![kind]).or_else(|| own.list("type"));
    let fields = own.keyword("properties").and_then(RawJson::members).unwrap_or_default();
    Shape {
        types: named.or_else(|| Some(values.as_ref()?.iter().map(type_of).collect())).map(distinct),
        fields: fields.into_iter().take(MAX_FIELDS).map(|(name, field)| (name, Schemas::One(field))).collect(),
        required: own.list("required").unwrap_or_default().into_iter().take(MAX_FIELDS).collect(),
        items: own.keyword("items").filter(|items| items.as_str().starts_with('{')).cloned().map(Schemas::One),
        values,
        ..own
    }
}

fn type_of(value: &RawJson) -> String {
    let kind = match value.as_str().chars().next() {
        Some('"') => "string",
        Some('{') => "object",
        Some('[') => "array",
        Some('t' | 'f') => "boolean",
        Some('n') => "null",
        _ if value.as_str().contains(['.', 'e', 'E']) => "number",
        _ => "integer",
    };
    kind.to_owned()
}

/// Keeps the first of each name, in their order.
fn distinct(mut names: Vec<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    names
}
