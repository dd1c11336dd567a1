//! Adds to an operation what follows from the API's conventions, so that no route has to repeat it.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use utoipa::openapi::header::HeaderBuilder;
use utoipa::openapi::path::{Operation, ParameterBuilder, ParameterIn};
use utoipa::openapi::security::SecurityRequirement;
use utoipa::openapi::{Components, ContentBuilder, Object, Ref, RefOr, Required, Response, ResponseBuilder, Type};
use zam_core::{RequestId, Uuid};
use zam_market::Error;
use zam_wire::ErrorCode::{self, *};

use crate::http::error_body;

/// The OpenAPI extension in which a route lists the error codes that no convention implies.
const ERROR_CODES_EXTENSION: &str = "x-error-codes";
const EXAMPLE_ID: Uuid = Uuid::from_u128(0x019b5233_4d70_7277_a3b4_af2a3b4c5d67);

pub(super) fn apply(method: &str, path: &str, operation: &mut Operation, components: &mut Components) {
    operation.operation_id = operation.operation_id.as_deref().map(camel_case);
    let own = operation.extensions.take().and_then(|mut extensions| extensions.remove(ERROR_CODES_EXTENSION));
    let mut codes: Vec<ErrorCode> = own.and_then(|codes| serde_json::from_value(codes).ok()).unwrap_or_default();
    let parameters = json!(operation.parameters);
    let has_parameter = |field: &str, value: &str| {
        parameters.as_array().into_iter().flatten().any(|given| given.get(field) == Some(&json!(value)))
    };
    if has_parameter("name", "cursor") {
        describe_link(operation);
    }
    for (applies, implied) in [
        (true, &[RateLimited, Unavailable][..]),
        (method != "GET", &[OutcomeUnknown]),
        (path.contains('{'), &[NotFound]),
        (has_parameter("in", "query"), &[InvalidRequest]),
        (operation.request_body.is_some(), &[InvalidRequest, RequestTimeout, PayloadTooLarge]),
        (operation.security.is_some(), &[Unauthorized]),
        (describe_scopes(operation), &[MissingScope]),
        (describe_role(operation), &[MissingScope]),
    ] {
        codes.extend(implied.iter().filter(|_| applies));
    }
    describe_path(path, operation);
    describe_errors(&codes, operation, components);
}

fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let capitalized =
        |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect::<String>();
    words.next().unwrap_or_default().to_owned() + &words.map(capitalized).collect::<String>()
}

/// Adds the bearer token as an alternative to `x-zam-api-key`, and names the required scopes in the description.
/// Returns whether the operation requires any.
fn describe_scopes(operation: &mut Operation) -> bool {
    let Some(requirements) = &mut operation.security else { return false };
    let declared = json!(requirements);
    let by_key =
        declared.as_array().into_iter().flatten().filter_map(|requirement| requirement.get("apiKey")?.as_array());
    let mut scopes = Vec::new();
    for needed in by_key {
        let needed: Vec<_> = needed.iter().filter_map(Value::as_str).collect();
        scopes.extend(needed.iter().map(|scope| format!("`{scope}`")));
        requirements.push(SecurityRequirement::new("bearerKey", needed));
    }
    if let Some(text) = operation.description.as_mut().filter(|_| !scopes.is_empty()) {
        *text += &format!("\n\nTakes the scope {}.", scopes.join(" or "));
    }
    !scopes.is_empty()
}

/// Moves the role that a route names for an operator's token into the description and `x-role`, since generated clients
/// would take it for a scope. Returns whether there is one.
fn describe_role(operation: &mut Operation) -> bool {
    let declared = json!(operation.security);
    let Some(role) = declared.pointer("/0/adminToken/0").and_then(Value::as_str) else { return false };
    let or_admin = if role == "admin" { "" } else { " or `admin`" };
    *operation.description.get_or_insert_default() += &format!("\n\nTakes the role `{role}`{or_admin}.");
    operation.security = Some(vec![SecurityRequirement::new("adminToken", [""; 0])]);
    operation.extensions.get_or_insert_default().insert("x-role".to_owned(), role.into());
    true
}

fn describe_path(path: &str, operation: &mut Operation) {
    let names = path.split('/').filter_map(|segment| segment.strip_prefix('{')?.strip_suffix('}'));
    let takes_zid = path.contains("/listings/") || path.contains("/providers/");
    let in_path = names.map(|name| {
        let about = match name {
            "id" if takes_zid => "Its id, or the listing's ZID.",
            "token" => "The end of the call's `X-ZAM-Callback-Url`.",
            "host" => "The host's name or IP address.",
            _ => "Its id.",
        };
        let parameter = ParameterBuilder::new().name(name).parameter_in(ParameterIn::Path).required(Required::True);
        parameter.description(Some(about)).schema(Some(Object::with_type(Type::String))).build().into()
    });
    let others = operation
        .parameters
        .take()
        .into_iter()
        .flatten()
        .filter(|given| json!(given).get("in") != Some(&json!("path")));
    operation.parameters = Some(in_path.chain(others).collect::<Vec<_>>()).filter(|all| !all.is_empty());
}

fn describe_link(operation: &mut Operation) {
    if let Some(RefOr::T(page)) = operation.responses.responses.get_mut("200") {
        let link = HeaderBuilder::new().description(Some("`<…>; rel=\"next\"`, while more follows."));
        page.headers.insert("Link".to_owned(), link.schema(Some(Object::with_type(Type::String))).build().into());
    }
}

/// Each status refers to one shared response for its set of codes.
fn describe_errors(codes: &[ErrorCode], operation: &mut Operation, components: &mut Components) {
    let mut by_status = BTreeMap::<u16, Vec<ErrorCode>>::new();
    for code in ErrorCode::ALL.iter().filter(|code| codes.contains(code)) {
        by_status.entry(code.status()).or_default().push(*code);
    }
    for (status, codes) in by_status {
        let name = codes.iter().map(|code| code.as_str()).collect::<Vec<_>>().join("-");
        operation.responses.responses.insert(status.to_string(), RefOr::Ref(Ref::from_response_name(&name)));
        components.responses.entry(name).or_insert_with(|| error_response(status, &codes).into());
    }
}

fn error_response(status: u16, codes: &[ErrorCode]) -> Response {
    let meanings: Vec<_> = codes.iter().map(|code| format!("`{}`: {}", code.as_str(), code.meaning())).collect();
    let example = codes.first().map(|code| json!(error_body(Error::new(*code, code.meaning()), RequestId(EXAMPLE_ID))));
    let content = ContentBuilder::new().schema(Some(Ref::from_schema_name("ErrorBody"))).example(example).build();
    let mut response = ResponseBuilder::new().description(meanings.join("\n\n")).content("application/json", content);
    if matches!(status, 429 | 503) {
        let wait =
            HeaderBuilder::new().description(Some("Seconds to wait.")).schema(Some(Object::with_type(Type::Integer)));
        response = response.header("Retry-After", wait.build());
    }
    response.build()
}
