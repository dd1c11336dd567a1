//! Refuses a run contract whose mapping cannot work, or would let a buyer set what is not theirs to set.

use std::collections::HashSet;

use http::{HeaderName, HeaderValue};
use url::Url;
use zam_core::{BodyEncoding, Method, ParameterLocation, ParameterStyle, limits, path_template, text};
use zam_wire::{Detail, Parameter, RunContract};

use super::query::overrides;
use super::style::Why;

const QUERY_STYLES: [ParameterStyle; 5] = [
    ParameterStyle::Form,
    ParameterStyle::SpaceDelimited,
    ParameterStyle::PipeDelimited,
    ParameterStyle::DeepObject,
    ParameterStyle::Json,
];
const MAX_FIXED_PROPERTIES: usize = 64;

/// The names are those of the seller's own headers and query.
pub fn check_mapping(contract: &RunContract, header_names: &[String], query_names: &[String]) -> Result<(), Detail> {
    let refused = |field: &str, why: &str| Detail { path: format!("/runContract/{field}"), message: why.to_owned() };
    check_body(contract).map_err(|(field, why)| refused(field, why))?;
    let mut own_query = query_names.to_vec();
    own_query.extend(
        Url::parse(&contract.endpoint_path).iter().flat_map(Url::query_pairs).map(|(name, _)| name.into_owned()),
    );
    let mut seen = HashSet::new();
    for (index, parameter) in contract.parameters.iter().flatten().enumerate() {
        let checked = check_parameter(parameter, contract, header_names, &own_query);
        checked.map_err(|(field, why)| refused(&format!("parameters/{index}/{field}"), why))?;
        let is_header = parameter.location == ParameterLocation::Header;
        if !seen.insert((
            parameter.location,
            if is_header { parameter.name.to_lowercase() } else { parameter.name.clone() },
        )) {
            return Err(refused(&format!("parameters/{index}/name"), "this parameter is given twice"));
        }
    }
    match contract.form_fields.iter().flatten().position(|field| !QUERY_STYLES.contains(&field.style)) {
        Some(index) => Err(refused(&format!("formFields/{index}/style"), "a form has the styles of a query")),
        None => Ok(()),
    }
}

/// The field that is wrong, and why.
type Fault = (&'static str, Why);

fn ensure(holds: bool, field: &'static str, why: Why) -> Result<(), Fault> {
    holds.then_some(()).ok_or((field, why))
}

fn check_parameter(
    parameter: &Parameter,
    contract: &RunContract,
    header_names: &[String],
    own_query: &[String],
) -> Result<(), Fault> {
    const OWN: Why = "the endpoint's query, upstreamQuery or upstreamHeaders has this name, so no input may set it";
    let name = parameter.name.as_str();
    ensure(text::is_name(name), "name", text::NAME_RULE)?;
    ensure(text::is_name(parameter.property()), "from", text::NAME_RULE)?;
    let styles: &[ParameterStyle] = match parameter.location {
        ParameterLocation::Path => {
            let is_in_path = path_template::variables(&contract.endpoint_path).any(|variable| variable == name);
            ensure(is_in_path, "name", "the path of endpointPath does not have this name in braces")?;
            &[ParameterStyle::Simple, ParameterStyle::Label, ParameterStyle::Matrix, ParameterStyle::Json]
        }
        ParameterLocation::Query => {
            ensure(!own_query.iter().any(|own| overrides(name, own)), "name", OWN)?;
            &QUERY_STYLES
        }
        ParameterLocation::Header => {
            let header = HeaderName::try_from(name).map_err(|_| ("name", "this is not a header's name"))?;
            // Servers of the CGI kind read an underscore as a hyphen.
            let as_read = |name: &str| name.to_ascii_lowercase().replace('_', "-");
            let is_ours = zam_core::headers::is_framing(header.as_str())
                || ["x-zam-", "mcp-"].iter().any(|start| as_read(name).starts_with(start));
            ensure(!is_ours, "name", "the marketplace sets this header itself")?;
            ensure(!header_names.iter().any(|own| as_read(own) == as_read(name)), "name", OWN)?;
            &[ParameterStyle::Simple, ParameterStyle::Json]
        }
        _ => return Err(("in", "expected path, query or header")),
    };
    ensure(
        parameter.style.is_none_or(|style| styles.contains(&style)),
        "style",
        "this style does not go with this `in`",
    )
}

fn check_body(contract: &RunContract) -> Result<(), Fault> {
    let usual = if contract.method == Method::Get { BodyEncoding::None } else { BodyEncoding::Json };
    let encoding = contract.body_encoding.unwrap_or(usual);
    ensure(
        BodyEncoding::ALL.contains(&encoding),
        "bodyEncoding",
        "expected json, form, multipart, text, binary or none",
    )?;
    let has_body = contract.method != Method::Get && encoding != BodyEncoding::None;
    ensure(
        has_body || matches!(encoding, BodyEncoding::None | BodyEncoding::Json),
        "bodyEncoding",
        "a GET has no body",
    )?;
    ensure(has_body || contract.body_from.is_none(), "bodyFrom", "this call has no body")?;
    if let Some(fixed) = &contract.fixed_input {
        let is_small = fixed.as_str().len() <= limits::FIXED_INPUT_BYTES;
        let fits = is_small && fixed.members().is_some_and(|members| members.len() <= MAX_FIXED_PROPERTIES);
        ensure(fits, "fixedInput", "expected an object of at most 64 properties and 64 KiB")?;
        let has_fields = has_body && !matches!(encoding, BodyEncoding::Text | BodyEncoding::Binary);
        ensure(has_fields, "fixedInput", "this needs a json, form or multipart body")?;
    }
    if let Some(given) = &contract.content_type {
        let is_valid = given.parse::<mime::Mime>().is_ok() && HeaderValue::try_from(given).is_ok();
        ensure(is_valid, "contentType", "expected a media type, such as application/merge-patch+json")?;
        ensure(encoding != BodyEncoding::Multipart, "contentType", "a multipart body has its own, with a boundary")?;
    }
    let suits_tool =
        contract.method == Method::Post && encoding == BodyEncoding::Json && contract.content_type.is_none();
    ensure(suits_tool || contract.mcp_tool.is_none(), "mcpTool", "an MCP server is called with POST and plain JSON")
}
