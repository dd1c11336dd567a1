//! Where in a document an operation is.

use serde_json::Value;

pub(super) struct Place<'a> {
    pub id: String,
    pub path: &'a str,
    pub method: &'static str,
    pub item: &'a Value,
    pub operation: &'a Value,
}
