//! The formats that take more than their RFCs allow, because common libraries write more, and those that older drafts
//! lack though tools write them there.

use std::sync::LazyLock;

use jsonschema::Validator;
use regex::bytes::{Regex, RegexBuilder};
use serde_json::json;
use url::Url;

type Check = fn(&str) -> bool;

/// Whether text has the format as draft 2020-12 defines it.
macro_rules! strictly {
    ($format:literal, $text:expr) => {{
        static VALIDATOR: LazyLock<Option<Validator>> = LazyLock::new(|| asserting($format));
        VALIDATOR.as_ref().is_some_and(|validator| validator.is_valid(&json!($text)))
    }};
}

pub(crate) const OWN: [(&str, Check); 7] = [
    ("date-time", is_date_time),
    ("time", is_time),
    ("duration", is_duration),
    ("uri", |text| Url::parse(text).is_ok() || strictly!("uri", text)),
    ("iri", |text| Url::parse(text).is_ok() || strictly!("iri", text)),
    ("uri-reference", |text| Url::parse(text).is_ok() || strictly!("uri-reference", text)),
    ("uuid", |text| strictly!("uuid", text)),
];

fn asserting(format: &str) -> Option<Validator> {
    jsonschema::options().should_validate_formats(true).build(&json!({ "format": format })).ok()
}

fn is_date_time(text: &str) -> bool {
    text.split_once(['T', 't']).is_some_and(|(date, time)| strictly!("date", date) && is_time(time))
}

/// The seconds and the zone may be left out.
fn is_time(text: &str) -> bool {
    let (clock, zone) = text.find(['Z', 'z', '+', '-']).map_or((text, "Z"), |start| text.split_at(start));
    let seconds = if clock.len() == "00:00".len() { ":00" } else { "" };
    strictly!("time", format!("{clock}{seconds}{zone}"))
}

/// ISO 8601's, which has a sign, fractions, and any choice of units.
fn is_duration(text: &str) -> bool {
    static DURATION: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let units = |units: &str| units.chars().map(|unit| format!(r"(\d+([.,]\d+)?{unit})?")).collect::<String>();
        RegexBuilder::new(&format!("^[-+]?P{}(T{})?$", units("YMWD"), units("HMS"))).unicode(false).build().ok()
    });
    !text.ends_with(['P', 'T']) && DURATION.as_ref().is_some_and(|duration| duration.is_match(text.as_bytes()))
}
