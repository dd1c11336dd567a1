//! Writes a JSON value as text in OpenAPI's styles. Keys keep their order, and numbers their spelling.

use indexmap::IndexMap;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use zam_core::json::pointer_to;
use zam_core::{ParameterStyle, limits, text};
use zam_wire::{Detail, Parameter, RawJson};

/// All but the unreserved characters of RFC 3986.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
/// JSON that is this many times as long as the limit is refused unread. Even with escapes, its text would be too long.
const JSON_PER_TEXT: usize = 8;
const MAX_DEEP_OBJECT_LEVELS: usize = 8;
const TOO_LONG: &str = "this makes the request to the seller too long";

pub(super) type Members = IndexMap<String, RawJson>;
/// Why a value cannot be written.
pub(super) type Why = &'static str;

/// The most that a body may take for this value. A form takes three bytes for each one outside ASCII.
pub(super) fn max_body_bytes(value: &RawJson) -> usize {
    4 * value.as_str().len().max(limits::REQUEST_BYTES)
}

pub(super) fn refusal(property: &str, message: &str) -> Detail {
    Detail { path: pointer_to("", &text::excerpt(property, 100)), message: message.to_owned() }
}

pub(super) fn members(value: &RawJson) -> Result<Members, Detail> {
    let refused = || Detail { path: String::new(), message: "this listing takes an object".to_owned() };
    value.members().map(Members::from_iter).ok_or_else(refused)
}

pub(super) fn is_null(value: &RawJson) -> bool {
    value.as_str() == "null"
}

pub(super) fn value_of<'a>(parameter: &'a Parameter, properties: &'a Members) -> Option<&'a RawJson> {
    properties.get(parameter.property()).filter(|value| !is_null(value)).or(parameter.default.as_ref())
}

/// The items other than null, if the value is an array.
pub(super) fn items(value: &RawJson) -> Option<Vec<RawJson>> {
    let items: Vec<RawJson> = serde_json::from_str(value.as_str()).ok()?;
    Some(items.into_iter().filter(|item| !is_null(item)).collect())
}

/// A string's own text, and the JSON of any other value.
pub(super) fn text_of(value: &RawJson) -> Result<String, Why> {
    if !value.as_str().starts_with('"') {
        return Ok(value.as_str().to_owned());
    }
    value.as_string().ok_or("this text holds half of a surrogate pair")
}

pub(super) fn escape(text: &str) -> String {
    utf8_percent_encode(text, ESCAPED).to_string()
}

/// A value as the styles see it. What is nested deeper is JSON text, and a null inside is left out.
pub(super) enum Shape {
    Scalar(String),
    List(Vec<String>),
    Object(Vec<(String, String)>),
}

impl Shape {
    pub fn of(value: &RawJson, style: Option<ParameterStyle>, max_bytes: usize) -> Result<Self, Why> {
        if value.as_str().len() > JSON_PER_TEXT * max_bytes {
            return Err(TOO_LONG);
        }
        if style == Some(ParameterStyle::Json) {
            return Ok(Self::Scalar(value.as_str().to_owned()));
        }
        if let Some(items) = items(value) {
            return items.iter().map(text_of).collect::<Result<_, _>>().map(Self::List);
        }
        let Some(members) = value.members() else { return text_of(value).map(Self::Scalar) };
        let present = members.into_iter().filter(|(_, member)| !is_null(member));
        present.map(|(key, member)| Ok((key, text_of(&member)?))).collect::<Result<_, _>>().map(Self::Object)
    }

    /// Every text in it, an object's keys included.
    pub fn texts(&self) -> Vec<&str> {
        match self {
            Self::Scalar(text) => vec![text],
            Self::List(items) => items.iter().map(String::as_str).collect(),
            Self::Object(members) => members.iter().flat_map(|(key, text)| [key.as_str(), text]).collect(),
        }
    }

    fn joined(&self, separator: &str, escape: fn(&str) -> String) -> String {
        self.texts().into_iter().map(escape).collect::<Vec<_>>().join(separator)
    }

    /// For a path or a header: the styles `simple`, `label` and `matrix`.
    pub fn in_one_piece(&self, parameter: &Parameter, escape: fn(&str) -> String) -> String {
        let (start, separator, name) = match parameter.style {
            Some(ParameterStyle::Label) => (".", ".", String::new()),
            Some(ParameterStyle::Matrix) => (";", ";", format!("{}=", escape(&parameter.name))),
            _ => ("", ",", String::new()),
        };
        let pieces = match (self, parameter.explode) {
            (Self::List(items), Some(true)) => items.iter().map(|item| format!("{name}{}", escape(item))).collect(),
            (Self::Object(members), Some(true)) => {
                members.iter().map(|(key, text)| format!("{}={}", escape(key), escape(text))).collect()
            }
            _ => vec![format!("{name}{}", self.joined(",", escape))],
        };
        format!("{start}{}", pieces.join(separator))
    }
}

/// A query or a form, while it is written.
pub(super) struct Pairs {
    pub text: String,
    pub max_bytes: usize,
}

impl Pairs {
    /// Without a style, a list repeats its name and an object is JSON text.
    pub fn add_plain(&mut self, name: &str, value: &RawJson) -> Result<(), Why> {
        if value.as_str().len() > JSON_PER_TEXT * self.max_bytes {
            return Err(TOO_LONG);
        }
        let (name, items) = (escape(name), items(value).unwrap_or_else(|| vec![value.clone()]));
        items.iter().try_for_each(|item| self.push(&name, &escape(&text_of(item)?)))
    }

    /// An exploded object's keys become names, so each must pass `check_key`.
    pub fn add_styled(
        &mut self,
        name: &str,
        value: &RawJson,
        (style, explode): (ParameterStyle, Option<bool>),
        check_key: impl Fn(&str) -> Result<(), Why>,
    ) -> Result<(), Why> {
        let (name, shape) = (escape(name), Shape::of(value, Some(style), self.max_bytes)?);
        let separator = match style {
            ParameterStyle::DeepObject => return self.add_deep(&name, value, MAX_DEEP_OBJECT_LEVELS),
            ParameterStyle::SpaceDelimited => "%20",
            ParameterStyle::PipeDelimited => "%7C",
            _ => ",",
        };
        match (&shape, explode.unwrap_or(style == ParameterStyle::Form)) {
            (Shape::List(items), true) => items.iter().try_for_each(|item| self.push(&name, &escape(item))),
            (Shape::Object(members), true) => members.iter().try_for_each(|(key, text)| {
                check_key(key)?;
                self.push(&escape(key), &escape(text))
            }),
            _ if shape.texts().is_empty() => Ok(()),
            _ => self.push(&name, &shape.joined(separator, escape)),
        }
    }

    /// OpenAPI defines one level. The servers that take more, and lists, read `a[b][0]=c`.
    fn add_deep(&mut self, name: &str, value: &RawJson, levels: usize) -> Result<(), Why> {
        let numbered =
            || Some(items(value)?.into_iter().zip(0..).map(|(item, index)| (format!("{index}"), item)).collect());
        let Some(members) = value.members().or_else(numbered) else {
            return self.push(name, &escape(&text_of(value)?));
        };
        let levels = levels.checked_sub(1).ok_or("this is nested more than 8 levels deep")?;
        for (key, member) in members.iter().filter(|(_, member)| !is_null(member)) {
            // Empty members write nothing, so the length of the whole would not bound the work on their names.
            if name.len() + key.len() > limits::URL_BYTES {
                return Err(TOO_LONG);
            }
            self.add_deep(&format!("{name}[{}]", escape(key)), member, levels)?;
        }
        Ok(())
    }

    fn push(&mut self, name: &str, value: &str) -> Result<(), Why> {
        self.text.extend([if self.text.is_empty() { "" } else { "&" }, name, "=", value]);
        if self.text.len() > self.max_bytes { Err(TOO_LONG) } else { Ok(()) }
    }
}
