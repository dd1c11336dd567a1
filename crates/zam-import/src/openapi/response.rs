//! Finds what an operation answers when it succeeds.

use serde_json::Value;
use zam_schema::Direction;

use super::body::is_json;
use crate::document::{Document, Stop, entries, string};

#[derive(Default)]
pub(super) struct Response<'a> {
    pub schema: Option<&'a Value>,
    pub example: Option<Value>,
}

impl<'a> Response<'a> {
    pub fn of(document: &Document<'a>, operation: &'a Value) -> Result<Self, Stop> {
        let with_status = |start| entries(operation, "responses").filter(move |(status, _)| status.starts_with(start));
        let successes: Vec<_> = with_status("2").collect();
        if successes.is_empty() && with_status("default").next().is_none() {
            if with_status("101").next().is_some() {
                return Err("It switches to another protocol, such as WebSocket.".to_owned().into());
            }
            if with_status("30").next().is_some() {
                return Err("It answers only with a redirect, which is not followed.".to_owned().into());
            }
        }
        let Some(response) = successes.first().and_then(|(_, response)| document.resolve(response).ok()) else {
            return Ok(Self::default());
        };
        // Version 2.0 has the schema on the response, and its examples by media type.
        let by_type = |key| entries(response, key).find(|(media_type, _)| is_json(media_type)).map(|(_, found)| found);
        let media = by_type("content").unwrap_or(response);
        let is_file =
            |schema: &Value| string(schema, "type") == Some("file") || string(schema, "format") == Some("binary");
        let schema = media
            .get("schema")
            .filter(|schema| !is_file(schema) && schema.as_object().is_some_and(|keywords| !keywords.is_empty()));
        let example = match by_type("examples") {
            Some(example) => Some(document.copy(example)?),
            None => document.example(media, schema.unwrap_or(&Value::Null), false, Direction::Output)?,
        };
        // One schema cannot describe several kinds of success.
        Ok(Self { schema: schema.filter(|_| successes.len() == 1), example })
    }
}
