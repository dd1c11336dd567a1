//! The JSON Schemas of the wire types, as the OpenAPI document and `/v1/zam-schema` publish them.

mod contract;
mod refine;

pub(crate) use self::contract::contract_schema;
pub(crate) use self::refine::refine;
