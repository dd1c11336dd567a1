//! One pass over JSON text that bounds its depth and refuses repeated keys, keeping only the keys of open objects.
//!
//! This is not a serde visitor because `serde_json` stops at `1e400` and at a lone surrogate, which are valid JSON
//! and must pass where there is no schema. The grammar is left to the parser: broken text must just not panic.

use std::borrow::Cow;
use std::fmt;

use memchr::memmem;
use serde::Deserializer as _;
use serde::de::Visitor;
use zam_core::json;

use crate::finding::{Finding, MAX_PATH_BYTES, clip, member_path};
use crate::limits::MAX_DEPTH;

/// A number without an exponent needs at least this many digits to leave the range of `f64`.
const F64_DIGITS: usize = 309;
const MAX_QUOTED_KEY_BYTES: usize = 100;

/// `serde_json` gives keys with this prefix a meaning of their own when it builds a `Value`.
const RESERVED_KEY_PREFIX: &[u8] = b"$serde_json::";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scalars {
    Any,
    /// Refuses the strings and numbers that a validator could not see as they were written.
    Checkable,
}

/// What the cost of checking a document depends on.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Shape {
    pub bytes: usize,
    /// Keys count too, since `propertyNames` checks them.
    pub values: usize,
    pub depth: usize,
    pub has_reserved_key: bool,
}

impl Shape {
    /// Bounds `values` without parsing: each value but the first follows one of these marks. Leaves `depth` and
    /// `has_reserved_key` unset.
    pub(crate) fn upper_bound(json: &[u8]) -> Shape {
        let marks = json.iter().filter(|byte| matches!(byte, b',' | b':' | b'[' | b'{')).count();
        Shape { bytes: json.len(), values: marks + 1, ..Shape::default() }
    }
}

/// An array or object whose end has not been reached yet.
enum Container<'a> {
    Array { index: usize },
    Object { keys: Vec<Cow<'a, [u8]>>, wants_key: bool },
}

pub(crate) fn scan(json: &[u8], scalars: Scalars) -> Result<Shape, Finding> {
    let mut shape = Shape { bytes: json.len(), ..Shape::default() };
    let mut open = Vec::new();
    let mut rest = json;
    while let Some((token, after)) = split_token(rest) {
        rest = after;
        match token {
            [b']' | b'}'] => {
                if let Some(Container::Object { keys, .. }) = open.pop() {
                    refuse_repeats(keys, &open)?;
                }
                continue;
            }
            [b','] => {
                match open.last_mut() {
                    Some(Container::Array { index }) => *index += 1,
                    Some(Container::Object { wants_key, .. }) => *wants_key = true,
                    None => {}
                }
                continue;
            }
            [b':'] => continue,
            [b'[' | b'{'] if open.len() == MAX_DEPTH => {
                let message = format!("arrays and objects nest more than {MAX_DEPTH} deep; flatten the value");
                return Err(Finding::new(&path_of(&open), message));
            }
            [b'['] => open.push(Container::Array { index: 0 }),
            [b'{'] => open.push(Container::Object { keys: Vec::new(), wants_key: true }),
            _ => {
                if let Some(Container::Object { keys, wants_key: wants_key @ true }) = open.last_mut() {
                    let key = unescape(token);
                    shape.has_reserved_key |= key.starts_with(RESERVED_KEY_PREFIX);
                    keys.push(key);
                    *wants_key = false;
                }
                if scalars == Scalars::Checkable
                    && let Some(message) = why_uncheckable(token)
                {
                    return Err(Finding::new(&path_of(&open), message));
                }
            }
        }
        shape.values += 1;
        shape.depth = shape.depth.max(open.len());
    }
    Ok(shape)
}

/// The next punctuation mark, string, number or literal, and the text after it.
fn split_token(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let text = text.trim_ascii_start();
    let (first, tail) = text.split_first()?;
    let tail_len = match first {
        b'[' | b']' | b'{' | b'}' | b',' | b':' => 0,
        b'"' => json::string_len(text) - 1,
        _ => tail.iter().position(|byte| matches!(byte, b',' | b']' | b'}' | ..=b' ')).unwrap_or(tail.len()),
    };
    text.split_at_checked(text.len().min(1 + tail_len))
}

/// A string token's content. A lone surrogate becomes bytes that are not UTF-8, so that it still compares exactly.
fn unescape(token: &[u8]) -> Cow<'_, [u8]> {
    struct Content;

    impl Visitor<'_> for Content {
        type Value = Vec<u8>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a string")
        }

        fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
            Ok(bytes.to_vec())
        }
    }

    match token {
        [b'"', content @ .., b'"'] if !content.contains(&b'\\') => Cow::Borrowed(content),
        _ => serde_json::Deserializer::from_slice(token).deserialize_bytes(Content).map_or(token.into(), Cow::Owned),
    }
}

fn why_uncheckable(token: &[u8]) -> Option<&'static str> {
    match token.first()? {
        b'"' if memmem::find(token, br"\u").is_some() && str::from_utf8(&unescape(token)).is_err() => {
            Some(r"the text has half of a surrogate pair (an escape from \ud800 to \udfff); complete or remove it")
        }
        b'-' | b'0'..=b'9'
            if (token.len() >= F64_DIGITS || token.iter().any(|byte| matches!(byte, b'e' | b'E')))
                && serde_json::from_slice::<f64>(token).is_err() =>
        {
            Some("the number is too large for a schema check; keep it within ±1.797e308")
        }
        _ => None,
    }
}

fn refuse_repeats(mut keys: Vec<Cow<'_, [u8]>>, ancestors: &[Container<'_>]) -> Result<(), Finding> {
    keys.sort_unstable();
    let Some([key, _]) = keys.array_windows().find(|[a, b]| a == b) else { return Ok(()) };
    let key = String::from_utf8_lossy(key);
    let message = format!("the key \"{}\" is repeated in its object; keep one", clip(&key, MAX_QUOTED_KEY_BYTES));
    Err(Finding::new(&member_path(&path_of(ancestors), &key), message))
}

fn path_of(open: &[Container<'_>]) -> String {
    let mut path = String::new();
    for container in open {
        path = match container {
            _ if path.len() > MAX_PATH_BYTES => break,
            Container::Array { index } => format!("{path}/{index}"),
            Container::Object { keys, .. } => {
                member_path(&path, &String::from_utf8_lossy(keys.last().map_or(&[], |k| k)))
            }
        };
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refused_at(json: &str, scalars: Scalars) -> Option<String> {
        scan(json.as_bytes(), scalars).err().map(|finding| finding.path)
    }

    #[test]
    fn depth_stops_at_the_limit() {
        let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
        assert_eq!(refused_at(&nested(MAX_DEPTH), Scalars::Any), None);
        assert_eq!(refused_at(&nested(MAX_DEPTH + 1), Scalars::Any), Some("/0".repeat(MAX_DEPTH)));
        assert!(refused_at(&nested(500_000), Scalars::Any).is_some());
    }

    #[test]
    fn a_repeated_key_is_found_however_it_is_spelled() {
        for (json, path) in [
            (r#"{"a":1,"b":2,"a":3}"#, "/a"),
            (r#"[0, {"x/y": [{"a": {}, "\u0061": []}]}]"#, "/1/x~1y/0/a"),
            (r#"{"😀":1,"\ud83d\ude00":2}"#, "/😀"),
            (r#"{"\\":1e400,"\u005c":2}"#, "/\\"),
            (r#"{"":1,"":2}"#, "/"),
        ] {
            assert_eq!(refused_at(json, Scalars::Any).as_deref(), Some(path), "{json}");
        }
        assert!(refused_at(r#"{"\ud800":1,"\uD800":2}"#, Scalars::Any).is_some());
    }

    #[test]
    fn what_only_looks_repeated_passes() {
        for json in [r#"{"a":"a","b":{"a":["a","a"]}}"#, r#"{"a":"\",\"a\":{["}"#, r#"{"\ud800":1,"\ud801":2}"#] {
            assert_eq!(refused_at(json, Scalars::Any), None, "{json}");
        }
    }

    #[test]
    fn scalars_that_no_value_holds_matter_only_under_a_schema() {
        for scalar in ["1e400", "-1E+400", &"9".repeat(309), r#""\ud800""#, r#""\udc00x""#, r#""\ud800\n""#] {
            let json = format!(r#"{{"a":[1,{scalar}]}}"#);
            assert_eq!(refused_at(&json, Scalars::Any), None, "{scalar}");
            assert_eq!(refused_at(&json, Scalars::Checkable).as_deref(), Some("/a/1"), "{scalar}");
        }
        let fine = r#"[123456789012345678901234567890, 1e-400, 1.10, true, "\u0000\ud83d\ude00\\ud800"]"#;
        assert_eq!(refused_at(fine, Scalars::Checkable), None);
    }

    #[test]
    fn broken_text_does_not_panic() {
        let json = br#"]}{"a\u00e9":[1e4,{"b":"\\"}],,:{[}"#;
        for end in 0..=json.len() {
            for start in 0..end {
                let _ = scan(&json[start..end], Scalars::Checkable);
            }
        }
    }
}
