//! Converts one schema from the dialect of any OpenAPI version, without following its references.

use std::collections::HashSet;

use serde_json::{Map, Value, json};
use zam_schema::{for_each_subschema, standardize_keywords};

use super::Schemas;
use super::usage::{Converted, Usage, file_schema};
use crate::document::{Stop, entries, is_set, list, string, unresolved};

/// All else is OpenAPI's own, an extension, or an identifier that would change what a `$ref` means.
const KEYWORDS: &str = "$ref type enum const multipleOf maximum exclusiveMaximum minimum exclusiveMinimum maxLength \
    minLength pattern format contentEncoding contentMediaType items prefixItems contains maxContains minContains maxItems \
    minItems uniqueItems properties patternProperties additionalProperties propertyNames maxProperties minProperties \
    required dependentRequired dependentSchemas allOf anyOf oneOf not if then else title description default deprecated examples";
const TYPES: [&str; 7] = ["array", "boolean", "integer", "null", "number", "object", "string"];
/// How many schemas are searched for the properties of one that is composed with `allOf`.
const MAX_PARTS: usize = 64;

impl Schemas<'_> {
    pub fn convert(&mut self, schema: &Value, usage: Usage) -> Result<Converted, Stop> {
        let (mut copy, mut converted) = (self.document.copy(schema)?, Converted::default());
        self.rewrite(&mut copy, usage, &HashSet::new(), &mut converted)?;
        Ok(Converted { schema: copy, ..converted })
    }

    /// `inherited` has the properties that the schema's neighbours in an `allOf` make optional.
    fn rewrite(
        &mut self,
        schema: &mut Value,
        usage: Usage,
        inherited: &HashSet<String>,
        found: &mut Converted,
    ) -> Result<(), Stop> {
        if is_binary(schema) && usage == Usage::Upload {
            let description = schema.get("description").cloned();
            *schema = file_schema();
            schema
                .as_object_mut()
                .into_iter()
                .for_each(|file| file.extend(description.clone().map(|text| ("description".to_owned(), text))));
            return Ok(());
        }
        let mut optional = self.optional_properties(schema, usage)?;
        self.document.spend(inherited.iter().map(String::len).sum())?;
        optional.extend(inherited.iter().cloned());
        let Value::Object(keywords) = schema else {
            if !schema.is_boolean() {
                *schema = json!({});
            }
            return Ok(());
        };
        if let Some(Value::Object(properties)) = keywords.get_mut("properties") {
            properties.retain(|_, property| !self.declares(property, |one| is_set(one, usage.excluding_keyword())));
        }
        to_json_schema(keywords);
        if let Some(Value::Array(required)) = keywords.get_mut("required") {
            let mut seen = HashSet::new();
            required.retain(|name| {
                name.as_str().is_some_and(|name| !optional.contains(name) && seen.insert(name.to_owned()))
            });
        }
        self.redirect_reference(keywords, found)?;
        let (mut outcome, none) = (Ok(()), HashSet::new());
        for_each_subschema(schema, |keyword, inner| {
            if outcome.is_ok() {
                outcome = self.rewrite(inner, usage, if keyword == "allOf" { &optional } else { &none }, found);
            }
        });
        outcome
    }

    fn redirect_reference(&mut self, keywords: &mut Map<String, Value>, found: &mut Converted) -> Result<(), Stop> {
        let Some(Value::String(reference)) = keywords.remove("$ref") else { return Ok(()) };
        if self.document.target(&reference).is_none() {
            found.warnings.push(format!("{} Any value is accepted there.", unresolved(&reference)));
            return Ok(());
        }
        self.expansion_of(&reference, 0)?;
        keywords.insert("$ref".to_owned(), json!(format!("#/$defs/{}", self.name(&reference))));
        found.references.push(reference);
        Ok(())
    }

    /// The properties that never travel this way, and those of an input that have a default.
    fn optional_properties(&self, schema: &Value, usage: Usage) -> Result<HashSet<String>, Stop> {
        let is_optional = |one: &Value| {
            is_set(one, usage.excluding_keyword()) || (usage != Usage::Output && one.get("default").is_some())
        };
        let mut names = HashSet::new();
        let may_require = schema.get("properties").or(schema.get("allOf")).or(schema.get("required")).is_some();
        for (name, property) in
            self.parts(schema).into_iter().filter(|_| may_require).flat_map(|part| entries(part, "properties"))
        {
            self.document.spend(MAX_PARTS + name.len())?;
            names.extend(self.declares(property, is_optional).then(|| name.clone()));
        }
        Ok(names)
    }

    fn declares(&self, schema: &Value, holds: impl Fn(&Value) -> bool) -> bool {
        self.parts(schema).into_iter().any(holds)
    }

    /// A schema, and those that it is composed of by `$ref` and `allOf`.
    pub fn parts<'b>(&'b self, schema: &'b Value) -> Vec<&'b Value> {
        let mut parts = vec![schema];
        for position in 0..MAX_PARTS {
            let Some(part) = parts.get(position).copied() else { break };
            let target = string(part, "$ref").and_then(|reference| self.document.target(reference));
            parts.extend(target.into_iter().chain(list(part, "allOf")).take(MAX_PARTS.saturating_sub(parts.len())));
        }
        parts
    }
}

fn is_binary(schema: &Value) -> bool {
    let is_raw_media = schema.get("contentEncoding").is_none()
        && string(schema, "contentMediaType")
            .is_some_and(|media| !media.contains("json") && !media.starts_with("text/"));
    is_raw_media || string(schema, "format") == Some("binary") || string(schema, "type") == Some("file")
}

fn to_json_schema(keywords: &mut Map<String, Value>) {
    if let Some(nullable) = keywords.remove("x-nullable") {
        keywords.entry("nullable").or_insert(nullable);
    }
    // The alternatives of real documents overlap, and rely on a discriminator that JSON Schema does not have.
    if !keywords.contains_key("anyOf")
        && let Some(alternatives) = keywords.remove("oneOf")
    {
        keywords.insert("anyOf".to_owned(), alternatives);
    }
    standardize_keywords(keywords);
    if let Some(example) = keywords.remove("example") {
        keywords.entry("examples").or_insert(json!([example]));
    }
    keywords.retain(|keyword, value| match (keyword.as_str(), value) {
        ("type", Value::String(name)) => TYPES.contains(&name.as_str()),
        (keyword, _) => KEYWORDS.split(' ').any(|known| known == keyword),
    });
}
