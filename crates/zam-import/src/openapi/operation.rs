//! Makes the listing for one operation. Its input is one object: each parameter by its name, and the body under `body`.

use serde_json::{Map, Value, json};
use url::Url;
use zam_core::{BodyEncoding, Method, limits, path_template};
use zam_schema::Direction;
use zam_wire::{Patch, ProviderInput, RunContractInput};

use super::body::Body;
use super::parameters::{self, Input};
use super::paths::Paths;
use super::place::Place;
use super::response::Response;
use crate::document::{Document, Stop, is_set, list, string};
use crate::prose::Prose;
use crate::schemas::{Converted, Schemas, Usage};
use crate::{Context, examples};

const BODY: &str = "body";
/// An output schema only informs, so it gets this share of the room of an input schema.
const OUTPUT_SHARE: usize = 4;

pub(super) struct OperationReader<'a> {
    pub document: &'a Document<'a>,
    pub schemas: Schemas<'a>,
    pub context: &'a Context,
    pub api_title: &'a str,
    pub paths: &'a Paths,
}

/// An input object, while its properties are added.
#[derive(Default)]
struct InputObject {
    properties: Map<String, Value>,
    required: Vec<String>,
    example: Map<String, Value>,
    rest: Converted,
}

impl InputObject {
    fn add(
        &mut self,
        name: &str,
        mut converted: Converted,
        description: Option<&str>,
        is_required: bool,
        example: Option<Value>,
    ) {
        if let (Value::Object(keywords), Some(description)) = (&mut converted.schema, description) {
            keywords.insert("description".to_owned(), json!(description));
        }
        self.properties.insert(name.to_owned(), converted.schema);
        self.required.extend(is_required.then(|| name.to_owned()));
        self.example.extend(example.map(|example| (name.to_owned(), example)));
        self.rest.references.append(&mut converted.references);
        self.rest.warnings.append(&mut converted.warnings);
    }

    /// The schema and an example. An unknown property is refused, since it would not be sent.
    fn finish(self) -> (Converted, Option<Value>) {
        let is_complete = self.required.iter().all(|name| self.example.contains_key(name));
        let mut schema = json!({"type": "object", "properties": self.properties, "additionalProperties": false});
        if let (Value::Object(keywords), false) = (&mut schema, self.required.is_empty()) {
            keywords.insert("required".to_owned(), json!(self.required));
        }
        (Converted { schema, ..self.rest }, is_complete.then_some(Value::Object(self.example)))
    }
}

impl OperationReader<'_> {
    pub fn listing(
        &mut self,
        place: &Place<'_>,
        server: &Url,
        schema_bytes: usize,
        warnings: &mut Vec<String>,
    ) -> Result<ProviderInput, Stop> {
        let (document, operation) = (self.document, place.operation);
        let method: Method =
            place.method.parse().map_err(|_| format!("{} cannot be sold.", place.method.to_uppercase()))?;
        if place.path.len() > limits::URL_BYTES {
            return Err(format!("Its path is longer than {} bytes.", limits::URL_BYTES).into());
        }
        let declared = parameters::declared(document, place)?;
        let body = Body::of(document, place, &declared, warnings)?;
        let (path, inputs) =
            parameters::inputs(document, place, &declared, self.context, body.as_ref().map(|_| BODY), warnings)?;
        let usage = if body.as_ref().is_some_and(|body| body.encoding == BodyEncoding::Multipart) {
            Usage::Upload
        } else {
            Usage::Input
        };

        let mut object = InputObject::default();
        for Input { parameter, declaration, schema, is_required } in &inputs {
            let example = document.example(declaration, schema, *is_required, Direction::Input)?;
            let description = string(declaration, "description");
            document.spend(description.map_or(0, str::len))?;
            object.add(
                parameter.property(),
                self.schemas.convert_resolved(schema, usage)?,
                description,
                *is_required,
                example,
            );
        }
        if let Some(body) = &body {
            object.add(
                BODY,
                self.schemas.convert_resolved(&body.schema, usage)?,
                body.description,
                body.is_required,
                body.example.clone(),
            );
        }
        let (input_schema, request_example) = object.finish();
        let response = Response::of(document, operation)?;
        let output_schema = response.schema.map(|schema| {
            let converted = self.schemas.convert_resolved(schema, Usage::Output)?;
            self.schemas.bundle(converted, Usage::Output, schema_bytes / OUTPUT_SHARE, warnings)
        });

        let base = server.path().trim_end_matches('/');
        let reserved: Vec<_> =
            self.paths.spellable_from(place.path, document)?.iter().map(|other| format!("{base}{other}")).collect();
        let contract = RunContractInput {
            method: Patch::Set(method),
            endpoint_path: Patch::Set(endpoint(server, &path)?),
            input_schema: Patch::Set(self.schemas.bundle(input_schema, usage, schema_bytes, warnings)?),
            output_schema: output_schema.transpose()?.into(),
            request_example_json: examples::as_field(request_example),
            response_example_json: examples::as_field(response.example),
            parameters: Patch::Set(inputs.into_iter().map(|input| input.parameter).collect()),
            body_from: body.as_ref().map(|_| BODY.to_owned()).into(),
            body_encoding: Patch::Set(body.as_ref().map_or(BodyEncoding::None, |body| body.encoding)),
            content_type: body.as_ref().and_then(|body| body.content_type.clone()).into(),
            form_fields: body.map(|body| body.form_fields).filter(|fields| !fields.is_empty()).into(),
            reserved_paths: Some(reserved).filter(|paths| !paths.is_empty()).into(),
            ..RunContractInput::default()
        };
        warnings.extend(is_set(operation, "deprecated").then(|| "The document calls it deprecated.".to_owned()));
        let text = |key| string(operation, key).or_else(|| string(place.item, key));
        let prose = Prose {
            api_title: self.api_title,
            name: &place.id,
            summary: text("summary"),
            description: text("description"),
            tags: list(operation, "tags").iter().take(limits::TAGS).filter_map(Value::as_str).collect(),
        };
        Ok(ProviderInput { run_contract: Patch::Set(contract), ..prose.into_listing() })
    }
}

/// The path is set on the parsed server, so nothing in it can change the host.
fn endpoint(server: &Url, path: &str) -> Result<String, String> {
    let without_fragment = path.split('#').next().unwrap_or_default();
    let (own_path, query) =
        without_fragment.split_once('?').map_or((without_fragment, None), |(path, query)| (path, Some(query)));
    if query.is_some_and(|query| query.contains('{')) {
        return Err("Its path has a variable in its query, which OpenAPI does not allow.".to_owned());
    }
    let mut url = server.clone();
    url.set_path(&format!("{}/{}", server.path().trim_end_matches('/'), own_path.trim_start_matches('/')));
    url.set_query(query.or(server.query()));
    Ok(path_template::restore_variables(url.as_str(), own_path))
}
