//! Makes self-contained schemas in draft 2020-12 from those of a document. Each takes along the definitions that it
//! reaches, and keeps them behind `$ref`, so that recursion stays finite.

mod convert;
mod expansion;
mod usage;

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::rc::Rc;

use serde_json::Value;
use zam_wire::RawJson;

pub(crate) use self::usage::{Converted, Usage, file_schema};
use crate::document::{Document, Stop, string};

const MAX_NAME_CHARS: usize = 80;
/// What a definition takes in `$defs` beside its name and its text.
const BYTES_PER_DEFINITION: usize = 8;

/// A converted definition, as JSON text.
struct Definition {
    text: String,
    references: Vec<String>,
    warnings: Vec<String>,
}

pub(crate) struct Schemas<'a> {
    document: &'a Document<'a>,
    definitions: HashMap<(Usage, String), Rc<Definition>>,
    /// The name in `$defs` for each of the document's references.
    names: HashMap<String, String>,
    used_names: HashSet<String>,
    expansions: HashMap<String, usize>,
}

impl<'a> Schemas<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        let (definitions, names, used_names, expansions) = Default::default();
        Self { document, definitions, names, used_names, expansions }
    }

    /// Converts what a schema refers to in place of a bare `$ref`, so that a reader sees its properties at once.
    pub fn convert_resolved(&mut self, schema: &Value, usage: Usage) -> Result<Converted, Stop> {
        let is_note = |keyword: &String| ["$ref", "title", "description", "summary"].contains(&keyword.as_str());
        let is_bare = |schema: &Value| schema.as_object().is_some_and(|keywords| keywords.keys().all(is_note));
        let target =
            string(schema, "$ref").filter(|_| is_bare(schema)).and_then(|reference| self.document.target(reference));
        self.convert(target.unwrap_or(schema), usage)
    }

    /// Adds the definitions, the nearest first. Those that do not fit in `max_bytes` accept any value.
    pub fn bundle(
        &mut self,
        root: Converted,
        usage: Usage,
        max_bytes: usize,
        warnings: &mut Vec<String>,
    ) -> Result<RawJson, Stop> {
        let Converted { schema, references, warnings: own } = root;
        warnings.extend(own);
        let text = schema.to_string();
        let (mut waiting, mut bytes) = (VecDeque::from(references), text.len());
        let mut included: BTreeMap<String, Option<Rc<Definition>>> = BTreeMap::new();
        while let Some(reference) = waiting.pop_front() {
            let name = self.name(&reference);
            self.document.spend(reference.len())?;
            if included.contains_key(&name) {
                continue;
            }
            let definition = self.definition(reference, usage)?;
            let room_for_names = definition.references.len() * MAX_NAME_CHARS;
            let fits = bytes + definition.text.len() + room_for_names <= max_bytes;
            bytes += name.len() + BYTES_PER_DEFINITION + if fits { definition.text.len() } else { 0 };
            if fits {
                waiting.extend(definition.references.iter().cloned());
                warnings.extend(definition.warnings.iter().cloned());
            }
            included.insert(name, fits.then_some(definition));
        }
        let left_out = included.values().filter(|definition| definition.is_none()).count();
        if left_out > 0 {
            warnings.push(format!(
                "Its {} schema is large, so {left_out} of its deepest definitions accept any value.",
                usage.noun()
            ));
        }
        let member = |(name, definition): (&String, &Option<Rc<Definition>>)| {
            format!("\"{name}\":{}", definition.as_ref().map_or("{}", |definition| &definition.text))
        };
        let members: Vec<_> = included.iter().map(member).collect();
        let whole = match text.strip_suffix('}') {
            Some(open) if !members.is_empty() => format!("{open},\"$defs\":{{{}}}}}", members.join(",")),
            _ => text,
        };
        self.document.spend(whole.len())?;
        Ok(RawJson::parse(&whole).map_err(|error| format!("Its schema cannot be written: {error}."))?)
    }

    fn definition(&mut self, reference: String, usage: Usage) -> Result<Rc<Definition>, Stop> {
        let key = (usage, reference);
        if let Some(known) = self.definitions.get(&key) {
            return Ok(Rc::clone(known));
        }
        let target = self.document.target(&key.1).unwrap_or(&Value::Null);
        let Converted { schema, references, warnings } = self.convert(target, usage)?;
        let definition = Rc::new(Definition { text: schema.to_string(), references, warnings });
        self.definitions.insert(key, Rc::clone(&definition));
        Ok(definition)
    }

    /// The last part of the reference, in characters that need no escape.
    fn name(&mut self, reference: &str) -> String {
        if let Some(name) = self.names.get(reference) {
            return name.clone();
        }
        let safe = |character: char| {
            if character.is_ascii_alphanumeric() || "-.".contains(character) { character } else { '_' }
        };
        let mut name: String =
            reference.rsplit('/').next().unwrap_or_default().chars().take(MAX_NAME_CHARS).map(safe).collect();
        while !self.used_names.insert(name.clone()) {
            name = format!("{name}_{}", self.names.len());
        }
        self.names.insert(reference.to_owned(), name.clone());
        name
    }
}
