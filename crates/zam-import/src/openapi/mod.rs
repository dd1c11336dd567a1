//! Reads OpenAPI 2.0, 3.0 and 3.1.

mod body;
mod operation;
mod parameters;
mod paths;
mod place;
mod response;
mod servers;

use std::cell::Cell;
use std::collections::HashSet;

use serde_json::Value;
use zam_core::json::pointer_to;
use zam_core::{limits, text};
use zam_wire::Detail;

use self::operation::OperationReader;
use self::place::Place;
use crate::document::{Document, Stop, entries, quoted, string};
use crate::prose::label;
use crate::schemas::Schemas;
use crate::{Api, Context, Operation, parse};

const METHODS: [&str; 9] = ["get", "post", "put", "patch", "delete", "head", "options", "trace", "query"];
/// Of all listings together. In some documents every operation reaches nearly every definition.
const MAX_LISTING_BYTES: usize = 32 << 20;
/// The most that one input schema may take. The next is tried if all of them together are too large.
const SCHEMA_BYTES: [usize; 3] = [224 << 10, 24 << 10, 2 << 10];
const MAX_WARNINGS: usize = 10;

pub fn read_openapi(bytes: &[u8], context: &Context) -> Result<Api, Detail> {
    let (root, work) = (parse::parse(bytes)?, Cell::new(0));
    check_version(&root)?;
    let document = Document::new(&root, &work);
    let mut api = Api {
        title: label(root.get("info").and_then(|info| string(info, "title")).unwrap_or_default()),
        ..Api::default()
    };
    let places = places(&document, &mut api.warnings)?;
    let context = with_security_names(&document, context, &mut api.warnings);
    let all_paths = paths::Paths::new(&places);
    let mut reader = OperationReader {
        document: &document,
        schemas: Schemas::new(&document),
        context: &context,
        api_title: &api.title,
        paths: &all_paths,
    };
    let mut last_place = String::new();
    for schema_bytes in SCHEMA_BYTES {
        match read_all(&mut reader, &places, schema_bytes) {
            Ok(operations) => return Ok(Api { operations, ..api }),
            Err(place) => last_place = place,
        }
    }
    Err(Detail {
        path: last_place,
        message: "the document multiplies through its references, and passes the limit here".to_owned(),
    })
}

/// An error is the place at which a limit was passed.
fn read_all(
    reader: &mut OperationReader<'_>,
    places: &[Place<'_>],
    schema_bytes: usize,
) -> Result<Vec<Operation>, String> {
    let (mut operations, mut bytes) = (Vec::new(), 0);
    for place in places {
        let mut warnings = Vec::new();
        let server = servers::of(reader.document.root, place, reader.context);
        let listing = server
            .clone()
            .map_err(Stop::Skip)
            .and_then(|server| reader.listing(place, &server, schema_bytes, &mut warnings));
        bytes +=
            listing.as_ref().ok().and_then(|listing| serde_json::to_vec(listing).ok()).map_or(0, |json| json.len());
        let listing = match listing {
            Ok(listing) if bytes <= MAX_LISTING_BYTES => Ok(listing),
            Err(Stop::Skip(reason)) => Err(reason),
            _ => return Err(format!("{}/{}", pointer_to("/paths", &quoted(place.path)), place.method)),
        };
        let mut seen = HashSet::new();
        let warnings = warnings.into_iter().filter(|warning| seen.insert(warning.clone())).take(MAX_WARNINGS).collect();
        operations.push(Operation { id: place.id.clone(), server: server.ok(), listing, warnings });
    }
    Ok(operations)
}

fn check_version(root: &Value) -> Result<(), Detail> {
    // In YAML an unquoted `2.0` is a number.
    let version = |key| root.get(key).map(|version| version.to_string().trim_matches('"').to_owned());
    let (path, message) = match (version("openapi"), version("swagger")) {
        (Some(version), _) if version.starts_with('3') => return Ok(()),
        (None, Some(version)) if version.starts_with('2') => return Ok(()),
        (Some(_), _) => ("/openapi", "expected version 3.0 or 3.1"),
        (None, Some(_)) => ("/swagger", "expected version 2.0"),
        (None, None) => ("/openapi", "this is not an OpenAPI document, which has `openapi` or `swagger` at its top"),
    };
    Err(Detail { path: path.to_owned(), message: message.to_owned() })
}

/// Every operation, with an id of its own.
fn places<'a>(document: &Document<'a>, warnings: &mut Vec<String>) -> Result<Vec<Place<'a>>, Detail> {
    let (mut places, mut ids) = (Vec::new(), HashSet::new());
    for (path, item) in entries(document.root, "paths").filter(|(path, _)| !path.starts_with("x-")) {
        let item = match document.resolve(item) {
            Ok(item) => item,
            Err(why) => {
                warnings
                    .extend((warnings.len() < MAX_WARNINGS).then(|| format!("{} is left out. {why}", quoted(path))));
                continue;
            }
        };
        for (method, operation) in METHODS.into_iter().filter_map(|method| Some((method, item.get(method)?))) {
            if places.len() == limits::OPERATIONS_PER_SOURCE {
                let message = format!("a source has at most {} operations", limits::OPERATIONS_PER_SOURCE);
                return Err(Detail { path: pointer_to("/paths", &quoted(path)), message });
            }
            let own_id =
                string(operation, "operationId").filter(|id| text::is_name(id) && *id != "*" && !ids.contains(*id));
            let by_route = || text::excerpt(&format!("{} {path}", method.to_uppercase()), limits::NAME_CHARS);
            let id = own_id.map_or_else(by_route, str::to_owned);
            if ids.insert(id.clone()) {
                places.push(Place { id, path, method, item, operation });
            }
        }
    }
    Ok(places)
}

/// Adds the names of the document's API keys to those that are no inputs.
fn with_security_names(document: &Document<'_>, given: &Context, warnings: &mut Vec<String>) -> Context {
    let (mut context, mut wanted) = (given.clone(), Vec::new());
    let components = document.root.get("components").unwrap_or(&Value::Null);
    let schemes = entries(components, "securitySchemes").chain(entries(document.root, "securityDefinitions"));
    for scheme in schemes.take(limits::PARAMETERS).filter_map(|(_, scheme)| document.resolve(scheme).ok()) {
        let name =
            string(scheme, "name").filter(|_| string(scheme, "type") == Some("apiKey")).unwrap_or("Authorization");
        let (names, place) = match string(scheme, "in") {
            Some("query") => (&mut context.query_names, "query parameter"),
            Some("cookie") => (&mut Vec::new(), "cookie"),
            _ => (&mut context.header_names, "header"),
        };
        names.push(name.to_owned());
        wanted.extend(Some(format!("the {place} {}", quoted(name))).filter(|one| !wanted.contains(one)));
    }
    if !wanted.is_empty() && given.header_names.is_empty() && given.query_names.is_empty() {
        wanted.truncate(MAX_WARNINGS);
        warnings.push(format!("The API may need credentials, and none were given: {}.", wanted.join(", or ")));
    }
    context
}
