//! Turns an operation's parameters into inputs.

use serde_json::{Value, json};
use url::form_urlencoded;
use zam_core::{ParameterLocation, ParameterStyle, limits, path_template};
use zam_wire::{Parameter, RawJson};

use super::place::Place;
use crate::Context;
use crate::document::{Document, Stop, entries, is_set, list, quoted, string};

/// OpenAPI ignores the first three as parameters. The others would change how a request is framed or where it goes.
const NEVER_INPUTS: &str = "accept authorization content-type accept-encoding connection content-encoding content-length \
    cookie expect host keep-alive te trailer transfer-encoding upgrade x-http-method x-http-method-override x-method-override";

/// A parameter that the buyer gives.
pub(super) struct Input<'a> {
    pub parameter: Parameter,
    pub declaration: &'a Value,
    pub schema: Value,
    pub is_required: bool,
}

/// The operation's own parameters, and those of its path that it does not replace.
pub(super) fn declared<'a>(document: &Document<'a>, place: &Place<'a>) -> Result<Vec<&'a Value>, Stop> {
    let (own, shared) = (list(place.operation, "parameters"), list(place.item, "parameters"));
    if own.len() + shared.len() > limits::PARAMETERS {
        return Err(format!("It has more than {} parameters.", limits::PARAMETERS).into());
    }
    let mut declared: Vec<&Value> = Vec::new();
    for parameter in own.iter().chain(shared) {
        let parameter = document.resolve(parameter)?;
        let (name, location) = (string(parameter, "name").unwrap_or_default(), string(parameter, "in"));
        document.spend(declared.len() * (1 + name.len() / 8))?;
        let is_same = |other: &&Value| {
            let other_name = string(other, "name").unwrap_or_default();
            string(other, "in") == location
                && (other_name == name || (location == Some("header") && other_name.eq_ignore_ascii_case(name)))
        };
        declared.extend((!declared.iter().any(is_same)).then_some(parameter));
    }
    Ok(declared)
}

/// The path, with names that a template can hold, and the inputs. `taken` is a property that the input has already.
pub(super) fn inputs<'a>(
    document: &Document<'a>,
    place: &Place<'a>,
    declared: &[&'a Value],
    context: &Context,
    taken: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<(String, Vec<Input<'a>>), Stop> {
    let (mut path, mut inputs) = (place.path.to_owned(), Vec::<Input<'a>>::new());
    for &declaration in declared {
        let (name, location) =
            (string(declaration, "name").unwrap_or_default(), string(declaration, "in").unwrap_or_default());
        if matches!(location, "body" | "formData") || is_set_by_seller(name, location, place.path, context) {
            let is_given = context.header_names.iter().any(|given| given.eq_ignore_ascii_case(name));
            if name.eq_ignore_ascii_case("authorization") && is_set(declaration, "required") && !is_given {
                warnings.push(
                    "It needs an Authorization header, which no input can set. Give it as a credential.".to_owned(),
                );
            }
            continue;
        }
        match location.parse() {
            Ok(ParameterLocation::Path) if !path.contains(&format!("{{{name}}}")) => {}
            Ok(location) if !name.is_empty() => inputs.push(input(document, declaration, name, location, warnings)?),
            _ if is_set(declaration, "required") => {
                return Err(format!(
                    "It needs the {} parameter {}, which an input cannot set.",
                    quoted(location),
                    quoted(name)
                )
                .into());
            }
            _ => warnings.push(format!("The {} parameter {} is left out.", quoted(location), quoted(name))),
        }
    }
    for name in path_template::variables(place.path) {
        if !inputs
            .iter()
            .any(|input| input.parameter.location == ParameterLocation::Path && input.parameter.name == name)
        {
            let (parameter, schema) =
                (Parameter::new(name, ParameterLocation::Path), json!({"type": ["string", "number"]}));
            inputs.push(Input { parameter, declaration: &Value::Null, schema, is_required: true });
        }
    }
    inputs.sort_by_key(|input| input.parameter.location);
    let mut properties: Vec<_> = taken.map(str::to_owned).into_iter().collect();
    for (position, Input { parameter, .. }) in inputs.iter_mut().enumerate() {
        while properties.iter().any(|property| property == parameter.property()) {
            parameter.from = Some(format!("{}_{}", parameter.property(), parameter.location));
        }
        properties.push(parameter.property().to_owned());
        if parameter.location == ParameterLocation::Path && !path_template::is_variable_name(&parameter.name) {
            path = path.replace(&format!("{{{}}}", parameter.name), &format!("{{value{position}}}"));
            (parameter.from, parameter.name) = (Some(parameter.property().to_owned()), format!("value{position}"));
        }
    }
    if path_template::filled_with(&path, "").contains('{') {
        return Err("Its path has a variable that no parameter describes.".to_owned().into());
    }
    Ok((path, inputs))
}

fn is_set_by_seller(name: &str, location: &str, path: &str, context: &Context) -> bool {
    let has_header = |name: &str| context.header_names.iter().any(|given| given.eq_ignore_ascii_case(name));
    let lower = name.to_ascii_lowercase();
    match location {
        "header" => {
            has_header(name)
                || NEVER_INPUTS.split(' ').any(|never| never == lower)
                || lower.starts_with("x-zam-")
                || lower.starts_with("proxy-")
        }
        "cookie" => has_header("cookie"),
        "query" => {
            let in_path = form_urlencoded::parse(path.split_once('?').unwrap_or_default().1.as_bytes());
            let in_server = context.server_url.iter().flat_map(|server| server.query_pairs());
            let mut fixed =
                in_path.chain(in_server).map(|(name, _)| name.into_owned()).chain(context.query_names.iter().cloned());
            fixed.any(|fixed| fixed.eq_ignore_ascii_case(name))
        }
        _ => false,
    }
}

fn input<'a>(
    document: &Document<'a>,
    declaration: &'a Value,
    name: &str,
    location: ParameterLocation,
    warnings: &mut Vec<String>,
) -> Result<Input<'a>, Stop> {
    let in_content = entries(declaration, "content").next();
    // In version 2.0 a parameter is its own schema.
    let holder = in_content.map_or(declaration, |(_, media)| media);
    let schema = document.copy(holder.get("schema").unwrap_or(holder))?;
    let (style, mut explode) = style(document, declaration)?;
    let style = if in_content.is_some_and(|(media_type, _)| media_type.contains("json")) {
        Some(ParameterStyle::Json)
    } else {
        style
    };
    let target = document.resolve(&schema).unwrap_or(&schema);
    let default = schema.get("default").or(target.get("default")).filter(|default| !default.is_null());
    let is_required = location == ParameterLocation::Path || is_set(declaration, "required");
    let default = default.filter(|_| is_required).and_then(|default| RawJson::of(default).ok());
    if location == ParameterLocation::Query && matches!(style, None | Some(ParameterStyle::Form)) {
        // An explicit `explode` would let a buyer choose any name in the query. Without it, only listed keys are sent.
        explode = explode.filter(|explode| !explode);
        if explode.is_none() && string(target, "type") == Some("object") && target.get("properties").is_none() {
            warnings.push(format!(
                "The query parameter {} lists no properties, so no input can give it any.",
                quoted(name)
            ));
        }
    }
    let is_required = is_required && default.is_none();
    Ok(Input {
        parameter: Parameter { style, explode, default, ..Parameter::new(name, location) },
        declaration,
        schema,
        is_required,
    })
}

/// The `style` and `explode` of a parameter or a form's field. Version 2.0 says both in `collectionFormat`.
pub(super) fn style(
    document: &Document<'_>,
    declaration: &Value,
) -> Result<(Option<ParameterStyle>, Option<bool>), String> {
    let unknown = |style| format!("Its parameter style {} is not supported.", quoted(style));
    if document.root.get("swagger").is_none() {
        let style = string(declaration, "style").map(|style| style.parse().map_err(|_| unknown(style))).transpose()?;
        return Ok((style, declaration.get("explode").and_then(Value::as_bool)));
    }
    match string(declaration, "collectionFormat").unwrap_or("csv") {
        _ if string(declaration, "type") != Some("array") => Ok((None, None)),
        "csv" => Ok((None, Some(false))),
        "multi" => Ok((None, None)),
        "ssv" => Ok((Some(ParameterStyle::SpaceDelimited), Some(false))),
        "pipes" => Ok((Some(ParameterStyle::PipeDelimited), Some(false))),
        other => Err(unknown(other)),
    }
}
