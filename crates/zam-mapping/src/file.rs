//! Reads a file in an input, and writes files and fields as `multipart/form-data`.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use http::HeaderValue;
use serde::Deserialize;
use sha2::{Digest, Sha256};
use zam_core::limits;
use zam_wire::RawJson;

use super::style::{Why, items, max_body_bytes, text_of};

pub(super) const OCTET_STREAM: &str = "application/octet-stream";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct File {
    filename: Option<String>,
    content_type: Option<String>,
    base64: String,
}

impl File {
    pub fn of(value: &RawJson) -> Option<Self> {
        value.as_str().starts_with('{').then(|| serde_json::from_str(value.as_str()).ok())?
    }

    /// The `base64` command breaks its output into lines, so white space is allowed.
    pub fn bytes(&self) -> Result<Vec<u8>, Why> {
        let digits: String = self.base64.split_ascii_whitespace().collect();
        STANDARD_PAD_INDIFFERENT.decode(digits).map_err(|_| "this file's base64 is not valid")
    }

    pub fn content_type(&self) -> Result<HeaderValue, Why> {
        let given = self.content_type.as_deref().map(str::trim).filter(|text| !text.is_empty()).unwrap_or(OCTET_STREAM);
        let is_valid = given.len() <= limits::NAME_CHARS && given.parse::<mime::Mime>().is_ok();
        HeaderValue::try_from(given).ok().filter(|_| is_valid).ok_or("this file's contentType is not a media type")
    }
}

pub(super) struct Multipart {
    pub boundary: String,
    bytes: Vec<u8>,
    max_bytes: usize,
}

impl Multipart {
    /// The boundary is a digest of the input, so no input can contain it.
    pub fn new(input: &RawJson) -> Self {
        Self {
            boundary: hex::encode(Sha256::digest(input)).split_off(24),
            bytes: Vec::new(),
            max_bytes: max_body_bytes(input),
        }
    }

    /// A list repeats its name, and an object that is no file is JSON.
    pub fn add(&mut self, name: &str, value: &RawJson) -> Result<(), Why> {
        for item in items(value).unwrap_or_else(|| vec![value.clone()]) {
            let head = format!("--{}\r\nContent-Disposition: form-data; name=\"{}\"", self.boundary, quoted(name));
            self.bytes.extend(head.bytes());
            let content = if let Some(file) = File::of(&item) {
                // Without a file name, servers take a part for a text field.
                let filename = file.filename.as_deref().filter(|name| !name.is_empty()).unwrap_or("file");
                self.bytes.extend(format!("; filename=\"{}\"\r\nContent-Type: ", quoted(filename)).bytes());
                self.bytes.extend(file.content_type()?.as_bytes());
                file.bytes()?
            } else {
                if item.as_str().starts_with(['{', '[']) {
                    self.bytes.extend(b"\r\nContent-Type: application/json");
                }
                text_of(&item)?.into_bytes()
            };
            self.bytes.extend([b"\r\n\r\n".as_slice(), &content, b"\r\n"].concat());
            if self.bytes.len() > self.max_bytes {
                return Err("this makes the request to the seller too long");
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.extend(format!("--{}--\r\n", self.boundary).bytes());
        self.bytes
    }
}

/// Escapes what could end a quoted name, as browsers do, and the backslash, which some parsers take for an escape.
fn quoted(name: &str) -> String {
    let escaped = |character: char| match character {
        '"' | '\\' | '\0'..='\u{1f}' => format!("%{:02X}", u32::from(character)),
        _ => character.to_string(),
    };
    name.chars().map(escaped).collect()
}
