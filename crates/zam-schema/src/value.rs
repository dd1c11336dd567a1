//! Builds the `Value` that a validator sees. `Value`'s own reader would take `{"$serde_json::private::RawValue": "…"}`
//! for the JSON inside the string, and so check something other than what the seller gets.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::finding::Finding;

/// Reads text that has passed [`crate::scan::scan`], which checks depth and repeated keys.
pub(crate) fn parse(json: &[u8]) -> Result<Value, Finding> {
    let mut reader = serde_json::Deserializer::from_slice(json);
    PlainValue.deserialize(&mut reader).and_then(|value| reader.end().map(|()| value)).map_err(not_json)
}

pub(crate) fn not_json(error: serde_json::Error) -> Finding {
    Finding::new("", format_args!("this is not valid JSON: {error}"))
}

struct PlainValue;

impl<'de> DeserializeSeed<'de> for PlainValue {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<Value, D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for PlainValue {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = source.next_element_seed(PlainValue)? {
            items.push(item);
        }
        Ok(Value::Array(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> Result<Value, A::Error> {
        let mut members = Map::new();
        while let Some(key) = source.next_key()? {
            members.insert(key, source.next_value_seed(PlainValue)?);
        }
        // Should `preserve_order` be on, comparing objects whose keys differ in order doubles in cost with each level.
        members.sort_keys();
        Ok(Value::Object(members))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_raw_value_key_is_a_plain_key() {
        let value = parse(br#"{"$serde_json::private::RawValue":"[1]"}"#).unwrap();
        assert_eq!(value["$serde_json::private::RawValue"], "[1]");
    }

    #[test]
    fn trailing_text_is_refused() {
        assert!(parse(b"{} {}").is_err());
    }
}
