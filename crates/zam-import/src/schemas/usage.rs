//! What a schema is converted for, and what comes of that.

use serde_json::{Value, json};
use zam_schema::Direction;

/// What a schema describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Usage {
    Input,
    /// An input in which binary text stands for a file.
    Upload,
    Output,
}

impl Usage {
    pub fn noun(self) -> &'static str {
        if self == Self::Output { "output" } else { "input" }
    }

    pub fn excluding_keyword(self) -> &'static str {
        if self == Self::Output { Direction::Output } else { Direction::Input }.excluding_keyword()
    }
}

#[derive(Default)]
pub(crate) struct Converted {
    pub schema: Value,
    /// The document's references that it has, which now point into `$defs`.
    pub references: Vec<String>,
    pub warnings: Vec<String>,
}

pub(crate) fn file_schema() -> Value {
    json!({
        "type": "object",
        "properties": {
            "filename": {"type": "string"},
            "contentType": {"type": "string"},
            "base64": {"type": "string", "description": "The file's bytes."},
        },
        "required": ["base64"],
        "additionalProperties": false,
    })
}
