//! The parts of a run contract that say where in a request an input's properties go.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{ParameterLocation, ParameterStyle};

use crate::RawJson;

/// A property of the input that goes in the path, the query or a header. A null is left out.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Parameter {
    /// The name that the seller knows.
    #[schema(example = "city")]
    pub name: String,
    #[serde(rename = "in")]
    pub location: ParameterLocation,
    /// The input's property, by default `name`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// By default `form` in the query, and `simple` elsewhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub style: Option<ParameterStyle>,
    /// By default true for the style `form`. An object's keys become names in the query only if this is given as true,
    /// or `inputSchema` lists them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explode: Option<bool>,
    /// Lets a value in the path hold a slash, which is sent as `%2F`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub allow_slash: Option<bool>,
    /// What is sent if the input has no value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub default: Option<RawJson>,
}

impl Parameter {
    pub fn new(name: impl Into<String>, location: ParameterLocation) -> Self {
        Self { name: name.into(), location, from: None, style: None, explode: None, allow_slash: None, default: None }
    }

    /// The input's property that has the value.
    pub fn property(&self) -> &str {
        self.from.as_deref().unwrap_or(&self.name)
    }
}

/// How one field of a `form` body is written. Without this a list repeats its name, and an object is JSON text.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct FormField {
    #[schema(example = "metadata")]
    pub name: String,
    pub style: ParameterStyle,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explode: Option<bool>,
}

impl FormField {
    pub fn new(name: impl Into<String>, style: ParameterStyle) -> Self {
        Self { name: name.into(), style, explode: None }
    }
}
