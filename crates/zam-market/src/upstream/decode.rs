//! Turns the bytes of a seller's reply into an order's result.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use encoding_rs::{Encoding, UTF_8};
use mime::Mime;
use zam_core::{ResultEncoding, json, limits};
use zam_wire::RawJson;

/// Each takes six bytes in JSON, so text with more is better sent as base64.
const MAX_CONTROL_CHARS: usize = 100_000;

/// The result as JSON text, or none for an empty reply.
pub(super) fn result(content_type: Option<&str>, body: &[u8]) -> Option<(ResultEncoding, RawJson)> {
    if body.is_empty() {
        return None;
    }
    let declared = content_type.and_then(|text| text.parse::<Mime>().ok());
    let readable = if declared.as_ref().is_some_and(is_binary) { None } else { strict_text(declared.as_ref(), body) };
    let Some(text) = readable else { return Some((ResultEncoding::Base64, RawJson::of(&STANDARD.encode(body)).ok()?)) };
    // Many sellers mislabel their JSON, but a plain-text `123` is meant as text.
    let meant_as_json = declared.as_ref().is_none_or(is_json) || text.trim_start().starts_with(['{', '[']);
    // Deeper JSON would break the parsers of those who read the order, so they get it as a string.
    let parsed = (meant_as_json && json::depth(text.as_bytes()) <= limits::JSON_DEPTH).then(|| RawJson::parse(&text));
    match parsed {
        Some(Ok(json)) => Some((ResultEncoding::Json, json)),
        _ => Some((ResultEncoding::Text, RawJson::of(&text).ok()?)),
    }
}

/// An error reply as text, whatever it holds.
pub(super) fn lossy_text<'a>(content_type: Option<&str>, body: &'a [u8]) -> Cow<'a, str> {
    charset(content_type.and_then(|text| text.parse::<Mime>().ok()).as_ref()).decode(body).0
}

fn strict_text<'a>(declared: Option<&Mime>, body: &'a [u8]) -> Option<Cow<'a, str>> {
    let (text, _, had_errors) = charset(declared).decode(body);
    // Without a declared text type, control characters mark bytes that merely happen to decode.
    let says_text = declared
        .is_some_and(|mime| mime.type_() == mime::TEXT || mime.get_param(mime::CHARSET).is_some() || is_json(mime));
    let controls = text.bytes().filter(|byte| *byte < b' ' && !byte.is_ascii_whitespace()).count();
    (!had_errors && controls <= if says_text { MAX_CONTROL_CHARS } else { 0 }).then_some(text)
}

fn charset(declared: Option<&Mime>) -> &'static Encoding {
    let label = declared.and_then(|mime| mime.get_param(mime::CHARSET));
    label.and_then(|label| Encoding::for_label_no_replacement(label.as_str().as_bytes())).unwrap_or(UTF_8)
}

fn is_json(mime: &Mime) -> bool {
    mime.subtype() == mime::JSON || mime.suffix() == Some(mime::JSON)
}

fn is_binary(mime: &Mime) -> bool {
    let media =
        [mime::IMAGE, mime::AUDIO, mime::VIDEO, mime::FONT].contains(&mime.type_()) && mime.suffix() != Some(mime::XML);
    media || mime.subtype() == mime::PDF
}

/// The file that a stored result stands for. Text is in UTF-8, whatever its seller used.
pub(crate) fn result_file(encoding: ResultEncoding, result: &RawJson) -> Option<Vec<u8>> {
    match encoding {
        ResultEncoding::Base64 => STANDARD.decode(result.as_str().trim_matches('"')).ok(),
        ResultEncoding::Text => result.as_string().map(String::into_bytes),
        _ => Some(result.as_str().into()),
    }
}

/// The size of that file.
pub(crate) fn result_bytes(encoding: ResultEncoding, result: &RawJson) -> usize {
    match encoding {
        ResultEncoding::Base64 => result.as_str().trim_matches(['"', '=']).len() * 3 / 4,
        _ => result_file(encoding, result).map_or(0, |file| file.len()),
    }
}
