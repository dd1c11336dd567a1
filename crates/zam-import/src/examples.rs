//! Finds the examples that a document gives. None is made up, since a seller's test call sends the example.

use serde_json::{Map, Value};
use zam_schema::Direction;
use zam_wire::{Patch, RawJson};

use crate::document::{Document, Stop, entries, is_set, list};

const MAX_BYTES: usize = 32 << 10;
/// How many levels of objects and lists are put together from the examples of their properties.
const MAX_LEVELS: usize = 3;
const MAX_PROPERTIES: usize = 40;

impl Document<'_> {
    /// `holder` is a parameter or a media type. Its own example comes before those of its schema.
    pub fn example(
        &self,
        holder: &Value,
        schema: &Value,
        is_required: bool,
        direction: Direction,
    ) -> Result<Option<Value>, Stop> {
        let named = || entries(holder, "examples").find_map(|(_, example)| self.resolve(example).ok()?.get("value"));
        match holder.get("example").or_else(|| holder.get("x-example")).or_else(named) {
            Some(example) => self.copy(example).map(Some),
            None => self.example_in(schema, is_required, direction, MAX_LEVELS),
        }
    }

    fn example_in(
        &self,
        schema: &Value,
        is_required: bool,
        direction: Direction,
        levels: usize,
    ) -> Result<Option<Value>, Stop> {
        let target = self.resolve(schema).unwrap_or(schema);
        let given = [schema, target].into_iter().find_map(|one| one.get("example").or(list(one, "examples").first()));
        let implied = target.get("default").or(target.get("const")).or(list(target, "enum").first());
        if let Some(example) = given.or(implied.filter(|_| is_required)) {
            return self.copy(example).map(Some);
        }
        let Some(levels) = levels.checked_sub(1) else { return Ok(None) };
        if let Some(items) = target.get("items") {
            return Ok(self.example_in(items, false, direction, levels)?.map(|item| Value::Array(vec![item])));
        }
        let (mut members, required) = (Map::new(), list(target, "required"));
        for (name, property) in entries(target, "properties").take(MAX_PROPERTIES) {
            self.spend(name.len() + required.len())?;
            let is_required = required.iter().any(|other| other == name);
            if !is_set(property, direction.excluding_keyword()) {
                match self.example_in(property, is_required, direction, levels)? {
                    None if is_required => return Ok(None),
                    example => members.extend(example.map(|example| (name.clone(), example))),
                }
            }
        }
        Ok((!members.is_empty()).then_some(Value::Object(members)))
    }
}

/// An example as a contract takes it: a string that holds the JSON.
pub(crate) fn as_field(example: Option<Value>) -> Patch<RawJson> {
    let text = example.map(|example| example.to_string()).filter(|text| text.len() <= MAX_BYTES);
    text.and_then(|text| RawJson::of(&text).ok()).into()
}
