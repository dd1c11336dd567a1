//! Maps an input to a URL, headers and a body, as a run contract says. It does no I/O. No input can change the host, leave
//! the path's template, add a header, or set a name that the seller sets itself.
//!
//! This crate is internal to zam: any release may change its API.

mod body;
mod check;
mod file;
mod path;
mod query;
mod style;
#[cfg(test)]
mod tests;

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderName, HeaderValue};
use url::Url;
use zam_core::{Method, ParameterLocation, limits};
use zam_wire::{Detail, Parameter, RawJson, RunContract, UpstreamQuery};

use self::body::BodyMapping;
pub use self::check::check_mapping;
use self::path::PathMapping;
use self::query::QueryMapping;
pub use self::query::with_query;
use self::style::{Members, Shape, members, refusal, value_of};

pub struct Mapping {
    /// With the seller's own query.
    pub url: Url,
    path: Option<PathMapping>,
    query: Option<QueryMapping>,
    headers: Vec<Parameter>,
    /// The properties that parameters take, and that are therefore no part of the body.
    taken: Vec<String>,
    body: Option<BodyMapping>,
    pub signs_query: bool,
}

/// A request that lacks only the seller's own headers and the signature.
pub struct Mapped {
    pub url: Url,
    pub headers: HeaderMap,
    pub body: Option<Bytes>,
}

impl Mapping {
    pub fn new(contract: &RunContract, own_query: &UpstreamQuery) -> Result<Self, url::ParseError> {
        let url = with_query(Url::parse(&contract.endpoint_path)?, own_query);
        let (path, query) = (PathMapping::of(contract), QueryMapping::of(contract));
        let declared = || contract.parameters.iter().flatten();
        let in_path = path.iter().flat_map(PathMapping::parameters);
        Ok(Self {
            headers: declared().filter(|parameter| parameter.location == ParameterLocation::Header).cloned().collect(),
            taken: declared().chain(in_path).map(|parameter| parameter.property().to_owned()).collect(),
            body: BodyMapping::of(contract),
            signs_query: contract.method == Method::Get || query.is_some() || !own_query.0.is_empty(),
            url,
            path,
            query,
        })
    }

    pub fn signs_path(&self) -> bool {
        self.path.is_some()
    }

    pub fn apply(&self, input: &RawJson) -> Result<Mapped, Detail> {
        let (mut url, mut headers, mut rest) = (self.url.clone(), HeaderMap::new(), None);
        if !self.taken.is_empty() || self.query.is_some() {
            let mut properties = members(input)?;
            if let Some(path) = &self.path {
                path.fill(&mut url, &properties)?;
            }
            if let Some(query) = &self.query {
                query.fill(&mut url, &properties, &self.taken)?;
            }
            headers = self.headers(&properties)?;
            properties.retain(|name, _| !self.taken.contains(name));
            rest = Some(properties);
        }
        let body = self.body.as_ref().map(|body| body.encode(input, rest)).transpose()?.flatten();
        let (content_type, body) = body.unzip();
        headers.extend(content_type.map(|content_type| (CONTENT_TYPE, content_type)));
        Ok(Mapped { url, headers, body })
    }

    fn headers(&self, properties: &Members) -> Result<HeaderMap, Detail> {
        let (mut headers, mut bytes) = (HeaderMap::new(), 0);
        for parameter in &self.headers {
            let Some(value) = value_of(parameter, properties) else { continue };
            let refused = |message: &str| refusal(parameter.property(), message);
            let shape = Shape::of(value, parameter.style, limits::PARAMETER_BYTES).map_err(refused)?;
            let text = shape.in_one_piece(parameter, str::to_owned);
            bytes += text.len();
            if bytes > limits::PARAMETER_BYTES {
                return Err(refused("the input makes more than 8 KiB of headers"));
            }
            let name = HeaderName::try_from(&parameter.name).map_err(|_| refused("this cannot be a header"))?;
            let value = HeaderValue::try_from(text.trim_matches(' '));
            headers.insert(
                name,
                value.map_err(|_| refused("this goes in a header, so it can hold only printable ASCII"))?,
            );
        }
        Ok(headers)
    }
}
