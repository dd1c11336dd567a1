//! Kinds of field that plain serde types cannot express.

use std::str::FromStr;
use std::sync::Arc;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;
use utoipa::openapi::schema::SchemaType;
use utoipa::openapi::{ObjectBuilder, RefOr, Schema};
use zam_core::ParseError;

/// Any JSON, kept byte for byte. Cheap to clone.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct RawJson(Arc<RawValue>);

impl RawJson {
    pub fn parse(text: &str) -> serde_json::Result<Self> {
        serde_json::from_str(text)
    }

    pub fn of(value: &impl Serialize) -> serde_json::Result<Self> {
        serde_json::value::to_raw_value(value).map(|raw| Self(raw.into()))
    }

    pub fn as_str(&self) -> &str {
        self.0.get()
    }

    /// The text inside, if this is a JSON string.
    pub fn as_string(&self) -> Option<String> {
        serde_json::from_str(self.as_str()).ok()
    }

    /// The names and values in their own order, if this is a JSON object.
    pub fn members(&self) -> Option<Vec<(String, Self)>> {
        serde_json::Deserializer::from_str(self.as_str()).deserialize_map(Members).ok()
    }
}

struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(String, RawJson)>;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

impl AsRef<[u8]> for RawJson {
    fn as_ref(&self) -> &[u8] {
        self.as_str().as_bytes()
    }
}

impl utoipa::PartialSchema for RawJson {
    fn schema() -> RefOr<Schema> {
        let any = ObjectBuilder::new().schema_type(SchemaType::AnyValue);
        any.description(Some("Any JSON, kept byte for byte.")).examples([serde_json::json!({"city": "Lisbon"})]).into()
    }
}

impl utoipa::ToSchema for RawJson {}

/// A field of a change: absent keeps the value, and `null` clears it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Patch<T> {
    #[default]
    Keep,
    Clear,
    Set(T),
}

impl<T> Patch<T> {
    pub fn is_keep(&self) -> bool {
        matches!(self, Self::Keep)
    }

    /// The new value, unless the old one stays.
    pub fn change(self) -> Option<Option<T>> {
        match self {
            Self::Keep => None,
            Self::Clear => Some(None),
            Self::Set(value) => Some(Some(value)),
        }
    }
}

/// `None` keeps the value.
impl<T> From<Option<T>> for Patch<T> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Keep, Self::Set)
    }
}

impl<T: Serialize> Serialize for Patch<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Set(value) => serializer.serialize_some(value),
            Self::Keep | Self::Clear => serializer.serialize_none(),
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Patch<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::deserialize(deserializer)?.map_or(Self::Clear, Self::Set))
    }
}

/// Reads a list of names, less `unrecognized`, which an older client sends back in place of a name that it does not know.
pub(crate) fn known_names<'de, D: Deserializer<'de>, T>(list: D) -> Result<Patch<Vec<T>>, D::Error>
where
    T: Deserialize<'de> + FromStr<Err = ParseError>,
{
    let names = Option::<Vec<KnownName<T>>>::deserialize(list)?;
    Ok(names.map_or(Patch::Clear, |names| Patch::Set(names.into_iter().filter_map(|name| name.0).collect())))
}

struct KnownName<T>(Option<T>);

impl<'de, T: Deserialize<'de> + FromStr<Err = ParseError>> Deserialize<'de> for KnownName<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Only the server's request reader says no here, and only it refuses a name.
        if deserializer.is_human_readable() {
            return T::deserialize(deserializer).map(|name| Self(Some(name)));
        }
        let name = String::deserialize(deserializer)?;
        (name != "unrecognized").then(|| name.trim().parse()).transpose().map(Self).map_err(serde::de::Error::custom)
    }
}
