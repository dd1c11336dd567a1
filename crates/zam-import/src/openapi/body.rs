//! Chooses how an operation's body is sent, among the media types that it takes.

use serde_json::{Map, Value, json};
use zam_core::{BodyEncoding, ParameterStyle, limits};
use zam_schema::Direction;
use zam_wire::FormField;

use super::parameters;
use super::place::Place;
use crate::document::{Document, Stop, entries, is_set, list, quoted, string};
use crate::schemas::file_schema;

const JSON: &str = "application/json";
const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

pub(super) struct Body<'a> {
    pub encoding: BodyEncoding,
    /// None if it is the encoding's usual one.
    pub content_type: Option<String>,
    pub form_fields: Vec<FormField>,
    pub schema: Value,
    pub description: Option<&'a str>,
    pub is_required: bool,
    pub example: Option<Value>,
}

impl<'a> Body<'a> {
    pub fn of(
        document: &Document<'a>,
        place: &Place<'a>,
        declared: &[&'a Value],
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>, Stop> {
        let body = match place.operation.get("requestBody") {
            Some(request) => Self::of_request(document, document.resolve(request)?)?,
            None => Self::of_swagger(document, place, declared)?,
        };
        match body {
            Some(body) if place.method == "get" && body.is_required => {
                Err("It needs a body with GET.".to_owned().into())
            }
            Some(_) if place.method == "get" => {
                warnings.push("Its body is left out, since a GET has none.".to_owned());
                Ok(None)
            }
            body => Ok(body),
        }
    }

    fn of_request(document: &Document<'a>, request: &'a Value) -> Result<Option<Self>, Stop> {
        let offered = entries(request, "content").take(limits::PARAMETERS);
        let Some((media_type, media)) = offered.min_by_key(|(media_type, _)| preference(media_type)) else {
            return Ok(None);
        };
        let mut body = Self::new(document, media_type, media, request)?;
        for (name, declaration) in entries(media, "encoding").take(limits::PARAMETERS) {
            body.add_form_field(document, name, declaration)?;
        }
        Ok(Some(body))
    }

    /// Version 2.0 has one `body` parameter, or one `formData` parameter for each field.
    fn of_swagger(document: &Document<'a>, place: &Place<'a>, declared: &[&'a Value]) -> Result<Option<Self>, Stop> {
        let own_types = list(place.operation, "consumes");
        let types = if own_types.is_empty() { list(document.root, "consumes") } else { own_types };
        let types = || types.iter().take(limits::PARAMETERS).filter_map(Value::as_str);
        let media_type = types().min_by_key(|media_type| preference(media_type)).unwrap_or(JSON);
        let located =
            |location| declared.iter().copied().filter(move |parameter| string(parameter, "in") == Some(location));
        if let Some(parameter) = located("body").next() {
            return Self::new(document, media_type, parameter, parameter).map(Some);
        }
        let fields: Vec<_> = located("formData").filter_map(|field| Some((string(field, "name")?, field))).collect();
        if fields.is_empty() {
            // Some generators say what an operation consumes, and leave out the parameter.
            let takes_any = !own_types.is_empty() && ["post", "put", "patch"].contains(&place.method);
            return takes_any.then(|| Self::new(document, media_type, &Value::Null, &Value::Null)).transpose();
        }
        let has_file = fields.iter().any(|(_, field)| string(field, "type") == Some("file"));
        let is_multipart =
            has_file || (types().any(|offered| offered == MULTIPART) && !types().any(|offered| offered == FORM));
        let properties = fields.iter().map(|(name, field)| Ok(((*name).to_owned(), document.copy(field)?)));
        let media =
            json!({"schema": {"type": "object", "properties": properties.collect::<Result<Map<_, _>, Stop>>()?}});
        let mut body = Self::new(document, if is_multipart { MULTIPART } else { FORM }, &media, &Value::Null)?;
        body.is_required = fields.iter().any(|(_, field)| is_set(field, "required"));
        fields.iter().try_for_each(|(name, field)| body.add_form_field(document, name, field)).map(|()| Some(body))
    }

    fn new(document: &Document<'a>, media_type: &str, media: &Value, request: &'a Value) -> Result<Self, Stop> {
        let (encoding, declared) = (encoding(media_type), media.get("schema").unwrap_or(&Value::Null));
        let (description, is_required) = (string(request, "description"), is_set(request, "required"));
        document.spend(description.map_or(0, str::len))?;
        let example = document.example(media, declared, is_required, Direction::Input)?;
        let (schema, example) = match encoding {
            BodyEncoding::None => {
                return Err(format!("Its body is {}, which is not supported.", quoted(media_type)).into());
            }
            BodyEncoding::Binary => (file_schema(), None),
            BodyEncoding::Text => (
                json!({"type": "string", "description": format!("Sent as {media_type}.")}),
                example.filter(Value::is_string),
            ),
            _ => (document.copy(declared)?, example),
        };
        let is_usual =
            [JSON, FORM].contains(&media_type) || encoding == BodyEncoding::Multipart || media_type.contains('*');
        let content_type = (!is_usual).then(|| media_type.to_owned());
        Ok(Self { encoding, content_type, form_fields: Vec::new(), schema, description, is_required, example })
    }

    fn add_form_field(&mut self, document: &Document<'_>, name: &str, declaration: &Value) -> Result<(), Stop> {
        if self.encoding == BodyEncoding::Form {
            let (style, explode) = parameters::style(document, declaration)?;
            let field = FormField { explode, ..FormField::new(name, style.unwrap_or(ParameterStyle::Form)) };
            self.form_fields.extend((style.is_some() || explode.is_some()).then_some(field));
        }
        Ok(())
    }
}

pub(super) fn is_json(media_type: &str) -> bool {
    encoding(media_type) == BodyEncoding::Json
}

/// `None` stands for a type that cannot be written.
fn encoding(media_type: &str) -> BodyEncoding {
    let essence = media_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase();
    match essence.split_once('/').unwrap_or_default() {
        (_, subtype) if subtype == "json" || subtype.ends_with("+json") || essence == "*/*" => BodyEncoding::Json,
        _ if essence == FORM => BodyEncoding::Form,
        _ if essence == MULTIPART => BodyEncoding::Multipart,
        ("multipart" | "", _) => BodyEncoding::None,
        ("text", _) | (_, "xml" | "sdp" | "graphql" | "yaml" | "x-yaml" | "x-ndjson" | "jsonl" | "sql" | "jwt") => {
            BodyEncoding::Text
        }
        ("application", subtype) if subtype.ends_with("+xml") => BodyEncoding::Text,
        _ => BodyEncoding::Binary,
    }
}

/// Plain JSON comes first, since an input is JSON, and then the encodings in their own order.
fn preference(media_type: &str) -> impl Ord + use<> {
    (media_type != JSON, encoding(media_type), media_type.contains('*'))
}
