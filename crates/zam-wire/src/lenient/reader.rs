//! A serde deserializer over JSON text that tracks its JSON Pointer and checks the names of a struct's fields.
//! No message repeats a value, since a value may be a secret.

use std::cell::RefCell;
use std::fmt;

use serde::de::value::StringDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use zam_core::json::pointer_to;
use zam_core::{decimal, text};

use super::names;
use crate::Detail;

/// The most members of an object or array of ours. Users' own JSON is never taken apart here.
const MAX_MEMBERS: usize = 1000;
const MAX_NAME_CHARS: usize = 100;

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct ReadError {
    path: Option<String>,
    /// The field that caused the error, while the path of its object is not known yet.
    member: Option<&'static str>,
    message: String,
}

impl ReadError {
    fn at(mut self, path: &str) -> Self {
        self.path.get_or_insert_with(|| self.member.map_or(path.to_owned(), |member| pointer_to(path, member)));
        self
    }

    pub(super) fn into_detail(self) -> Detail {
        let Self { path, message, .. } = self.at("");
        Detail { path: path.unwrap_or_default(), message }
    }
}

impl de::Error for ReadError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { path: None, member: None, message: message.to_string() }
    }

    fn missing_field(field: &'static str) -> Self {
        Self { member: Some(field), ..Self::custom("this field is required") }
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self { member: Some(field), ..Self::custom("this field is given twice") }
    }

    fn invalid_value(_: de::Unexpected<'_>, _: &dyn de::Expected) -> Self {
        Self::custom("this number is out of range")
    }
}

fn error(message: impl fmt::Display) -> ReadError {
    de::Error::custom(message)
}

pub(super) struct Reader<'a, 'de> {
    pub raw: &'de RawValue,
    pub path: String,
    pub ignored: &'a RefCell<Vec<String>>,
}

impl<'a, 'de> Reader<'a, 'de> {
    fn child(&self, key: &str, raw: &'de RawValue) -> Self {
        Self { raw, path: pointer_to(&self.path, &text::excerpt(key, MAX_NAME_CHARS)), ignored: self.ignored }
    }

    fn read<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, ReadError> {
        let path = self.path.clone();
        seed.deserialize(self).map_err(|error| error.at(&path))
    }

    /// Strips the quotes that a query parameter, or a careless client, puts around a number or a boolean.
    fn unquoted(&self) -> &'de str {
        self.raw.get().trim_matches('"').trim()
    }

    fn members(&self, opening: char, expected: &str) -> Result<Members<'a, 'de>, ReadError> {
        if !self.raw.get().starts_with(opening) {
            return Err(error(expected));
        }
        let split = serde_json::Deserializer::from_str(self.raw.get()).deserialize_any(Split);
        let split = split.map_err(|_| error(format!("expected at most {MAX_MEMBERS} members, with readable names")))?;
        let members: Vec<_> = split.into_iter().map(|(key, raw)| (self.child(&key, raw), key)).collect();
        Ok(Members { rest: members.into_iter(), value: None })
    }
}

macro_rules! whole_numbers {
    ($($method:ident)+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
            let number = decimal::scaled(self.unquoted(), 0);
            visitor.visit_i64(number.ok_or_else(|| error("expected a whole number of at most 18 digits"))?)
        }
    )+};
}

impl<'de> Deserializer<'de> for Reader<'_, 'de> {
    type Error = ReadError;

    /// Tells enums to refuse a value that they do not know.
    fn is_human_readable(&self) -> bool {
        false
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        self.raw.deserialize_any(visitor).map_err(|_| error("this value has the wrong type"))
    }

    whole_numbers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_i32 deserialize_i64);

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        match self.unquoted().to_ascii_lowercase().as_str() {
            "true" | "1" => visitor.visit_bool(true),
            "false" | "0" => visitor.visit_bool(false),
            _ => Err(error("expected true or false")),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        if !self.raw.get().starts_with('"') {
            return Err(error("expected a string"));
        }
        match serde_json::from_str::<String>(self.raw.get()) {
            // PostgreSQL refuses this character in text, so no field of ours takes it.
            Ok(string) if string.contains('\0') => Err(error("remove the character U+0000 from this text")),
            Ok(string) => visitor.visit_string(string),
            Err(_) => Err(error("this text holds half of a surrogate pair, which is no character")),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        if self.raw.get() == "null" { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    /// Only `RawValue` comes this way; our own newtypes are transparent.
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        self.raw.deserialize_newtype_struct(name, visitor).map_err(error)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_seq(self.members('[', "expected an array")?)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_map(self.members('{', "expected an object")?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        let members = self.members('{', "expected an object")?;
        for (member, key) in members.rest.as_slice() {
            if key == "metadata" && fields.contains(&"metadata") && is_foreign_metadata(member.raw.get()) {
                self.ignored.borrow_mut().push(member.path.clone());
            }
            if fields.contains(&key.as_str()) || names::is_read_only(name, key) {
                continue;
            }
            if let Some(meant) = names::near_miss(key, fields) {
                return Err(error(format!("there is no such name; did you mean `{meant}`?")).at(&member.path));
            }
            self.ignored.borrow_mut().push(member.path.clone());
        }
        visitor.visit_map(members)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i128 u128 f32 f64 char str bytes byte_buf unit unit_struct tuple tuple_struct enum identifier
    }
}

/// Takes an object or array apart by one level. An array's keys are its indexes.
struct Split;

impl<'de> Visitor<'de> for Split {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object or array")
    }

    // Stopping early leaves input unread, which serde_json reports as an error.
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).take(MAX_MEMBERS).collect()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Self::Value, A::Error> {
        let items = std::iter::from_fn(|| seq.next_element().transpose()).take(MAX_MEMBERS);
        items.enumerate().map(|(index, item)| Ok((index.to_string(), item?))).collect()
    }
}

struct Members<'a, 'de> {
    rest: std::vec::IntoIter<(Reader<'a, 'de>, String)>,
    value: Option<Reader<'a, 'de>>,
}

impl<'de> MapAccess<'de> for Members<'_, 'de> {
    type Error = ReadError;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, ReadError> {
        let Some((value, key)) = self.rest.next() else { return Ok(None) };
        self.value = Some(value);
        seed.deserialize(StringDeserializer::new(key)).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, ReadError> {
        self.value.take().ok_or_else(|| error("a value was read before its name"))?.read(seed)
    }
}

impl<'de> SeqAccess<'de> for Members<'_, 'de> {
    type Error = ReadError;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, ReadError> {
        self.rest.next().map(|(item, _)| item.read(seed)).transpose()
    }
}

fn is_foreign_metadata(json: &str) -> bool {
    json != "null" && crate::read_metadata(json).is_none()
}
