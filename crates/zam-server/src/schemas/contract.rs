//! The JSON Schema of a service's `/contract`, made from the same types that read it.

use serde_json::{Map, Value, json};
use utoipa::{PartialSchema, ToSchema};
use zam_wire::ProviderInput;

use super::refine::refine_fields;

pub(crate) fn contract_schema() -> Value {
    let mut parts = vec![(ProviderInput::name().into_owned(), ProviderInput::schema())];
    ProviderInput::schemas(&mut parts);
    parts.iter_mut().for_each(|(_, schema)| refine_fields(schema));
    let definitions: Map<_, _> = parts.into_iter().map(|(name, schema)| (name, json!(schema))).collect();
    let record = json!({"$ref": "#/components/schemas/ProviderInput", "required": ["title"]});
    let schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A service's /contract",
        "description": "One record, wrapped in `provider` or `listing`. Its URLs may be relative to the service's base.",
        "type": "object",
        "properties": {"provider": record, "listing": record, "runContract": {"$ref": "#/components/schemas/RunContractInput"}},
        "anyOf": [{"required": ["provider"]}, {"required": ["listing"]}],
        "$defs": definitions,
    });
    serde_json::from_str(&schema.to_string().replace("#/components/schemas/", "#/$defs/")).unwrap_or(schema)
}
