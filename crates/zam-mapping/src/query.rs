//! Adds an input's properties to the query, after the names that the seller sets itself.

use std::collections::HashSet;

use serde_json::Value;
use url::Url;
use zam_core::json::pointer_to;
use zam_core::{Method, ParameterLocation, ParameterStyle, limits};
use zam_wire::{Detail, Parameter, RunContract, UpstreamQuery};

use super::style::{Members, Pairs, Why, escape, is_null, refusal, value_of};

pub(super) enum QueryMapping {
    /// For a GET without `parameters`: every property that the path does not take.
    AllProperties,
    /// Each parameter, with the keys that the input schema lists for it.
    Parameters(Vec<(Parameter, HashSet<String>)>),
}

pub fn with_query(mut url: Url, own: &UpstreamQuery) -> Url {
    let added = own.0.iter().map(|(name, value)| format!("{}={}", escape(name), escape(value)));
    let pairs: Vec<_> = url.query().map(str::to_owned).into_iter().chain(added).collect();
    url.set_query((!pairs.is_empty()).then(|| pairs.join("&")).as_deref());
    url
}

/// Whether a server may take two names for one. Some ignore letter case, and some read `a[b]` as a part of `a`.
pub(super) fn overrides(given: &str, own: &str) -> bool {
    given.eq_ignore_ascii_case(own) || given.split_once('[').is_some_and(|(stem, _)| stem.eq_ignore_ascii_case(own))
}

impl QueryMapping {
    /// None if no input goes in the query.
    pub fn of(contract: &RunContract) -> Option<Self> {
        let Some(parameters) = &contract.parameters else {
            return (contract.method == Method::Get).then_some(Self::AllProperties);
        };
        let mut in_query = parameters.iter().filter(|one| one.location == ParameterLocation::Query).peekable();
        in_query.peek()?;
        let schema = contract.input_schema.as_ref().and_then(|text| serde_json::from_str::<Value>(text.as_str()).ok());
        let listed_keys = |parameter: &Parameter| {
            let pointer = format!("{}/properties", pointer_to("/properties", parameter.property()));
            Some(schema.as_ref()?.pointer(&pointer)?.as_object()?.keys().cloned().collect())
        };
        Some(Self::Parameters(in_query.map(|one| (one.clone(), listed_keys(one).unwrap_or_default())).collect()))
    }

    pub fn fill(&self, url: &mut Url, properties: &Members, taken: &[String]) -> Result<(), Detail> {
        let own_names: Vec<_> = url.query_pairs().map(|(name, _)| name.into_owned()).collect();
        let check_name = |name: &str| -> Result<(), Why> {
            let is_free = !own_names.iter().any(|own| overrides(name, own));
            is_free.then_some(()).ok_or("the seller sets this parameter itself; leave it out")
        };
        let mut query = Pairs { text: url.query().unwrap_or_default().to_owned(), max_bytes: limits::QUERY_BYTES };
        match self {
            Self::AllProperties => {
                for (name, value) in properties.iter().filter(|(name, value)| !taken.contains(name) && !is_null(value))
                {
                    check_name(name).and_then(|()| query.add_plain(name, value)).map_err(|why| refusal(name, why))?;
                }
            }
            Self::Parameters(parameters) => {
                for (parameter, listed_keys) in parameters {
                    let Some(value) = value_of(parameter, properties) else { continue };
                    let check_key = |key: &str| {
                        let is_allowed = listed_keys.contains(key) || parameter.explode == Some(true);
                        let mut others = parameters.iter().filter(|(other, _)| other.name != parameter.name);
                        if !is_allowed || others.any(|(other, _)| overrides(key, &other.name)) {
                            return Err("this object has a key that the listing does not take in its query");
                        }
                        check_name(key)
                    };
                    let style = (parameter.style.unwrap_or(ParameterStyle::Form), parameter.explode);
                    check_name(&parameter.name)
                        .and_then(|()| query.add_styled(&parameter.name, value, style, check_key))
                        .map_err(|why| refusal(parameter.property(), why))?;
                }
            }
        }
        url.set_query(Some(query.text.as_str()).filter(|text| !text.is_empty()));
        Ok(())
    }
}
