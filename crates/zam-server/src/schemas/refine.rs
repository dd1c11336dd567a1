//! Corrects the derived schemas where a Rust `Option` says less than the API promises, since clients are generated from
//! them.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use utoipa::openapi::schema::AnyOfBuilder;
use utoipa::openapi::{Components, Object, RefOr, Schema};

const REFERENCE_PREFIX: &str = "#/components/schemas/";
const ANY_JSON: &str = "RawJson";
/// The only fields that a reply leaves out when they have no value.
const SOMETIMES_ABSENT: [(&str, &str); 3] =
    [("ErrorBody", "orderId"), ("Order", "listingTitle"), ("Listing", "warnings")];

pub(crate) fn refine(components: &mut Components, request_bodies: &Value) {
    let mut in_requests = BTreeSet::new();
    collect_references(request_bodies, components, &mut in_requests);
    for (name, schema) in &mut components.schemas {
        refine_fields(schema);
        if !in_requests.contains(name) {
            let always_sent = |field: &&String| !SOMETIMES_ABSENT.contains(&(name.as_str(), field.as_str()));
            for record in object_schemas(schema) {
                record.required = record.properties.keys().filter(always_sent).cloned().collect();
            }
        }
    }
}

/// Makes the corrections that apply to both requests and replies.
pub(super) fn refine_fields(schema: &mut RefOr<Schema>) {
    for field in object_schemas(schema).into_iter().flat_map(|record| record.properties.values_mut()) {
        drop_null_default(field);
        allow_null_in_raw_json(field);
    }
}

/// Returns a schema's object schemas. A type with a `serde(flatten)` field has several, under `allOf`.
fn object_schemas(schema: &mut RefOr<Schema>) -> Vec<&mut Object> {
    match schema {
        RefOr::T(Schema::Object(record)) => vec![record],
        RefOr::T(Schema::AllOf(parts)) => parts.items.iter_mut().flat_map(object_schemas).collect(),
        _ => Vec::new(),
    }
}

/// Collects the names of the schemas that `part` refers to, directly or indirectly.
fn collect_references(part: &Value, components: &Components, names: &mut BTreeSet<String>) {
    match part {
        Value::Array(items) => items.iter().for_each(|item| collect_references(item, components, names)),
        Value::Object(fields) => fields.values().for_each(|field| collect_references(field, components, names)),
        Value::String(text) => {
            if let Some(name) = text.strip_prefix(REFERENCE_PREFIX).filter(|name| names.insert((*name).to_owned())) {
                collect_references(&json!(components.schemas.get(name)), components, names);
            }
        }
        _ => {}
    }
}

/// In a PATCH, `null` clears a field, so a generated client must not send `null` as a default.
fn drop_null_default(field: &mut RefOr<Schema>) {
    let default = match field {
        RefOr::Ref(reference) => &mut reference.default,
        RefOr::T(Schema::Object(schema)) => &mut schema.default,
        RefOr::T(Schema::Array(schema)) => &mut schema.default,
        RefOr::T(Schema::OneOf(schema)) => &mut schema.default,
        RefOr::T(_) => return,
    };
    default.take_if(|value| value.is_null());
}

/// Replaces `oneOf` with `anyOf` for an optional `RawJson`. `null` matches both branches, so `oneOf` would reject it.
fn allow_null_in_raw_json(field: &mut RefOr<Schema>) {
    let RefOr::T(Schema::OneOf(choice)) = field else { return };
    let is_any_json = |item: &RefOr<Schema>| matches!(item, RefOr::Ref(to) if to.ref_location.strip_prefix(REFERENCE_PREFIX) == Some(ANY_JSON));
    if choice.items.iter().any(is_any_json) {
        let mut either = AnyOfBuilder::new().description(choice.description.take()).build();
        either.items = std::mem::take(&mut choice.items);
        either.examples = std::mem::take(&mut choice.examples);
        either.example = choice.example.take();
        *field = Schema::AnyOf(either).into();
    }
}
