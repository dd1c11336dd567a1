//! Parses requests leniently, but never ignores a mistyped name in silence.
//!
//! A near miss of a known name is an error, read-only fields of our own replies are dropped, and other unknown names
//! are reported. Every error has the JSON Pointer of its cause.

mod names;
mod reader;

use std::cell::RefCell;

use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use zam_core::{json, limits};

use crate::Detail;
use reader::Reader;

/// How deep a user's own JSON can sit in a document of ours: `listing.runContract.inputSchema`.
const WRAPPER_DEPTH: usize = 3;

/// A parsed request, and the JSON Pointers of the unknown names that were ignored.
#[derive(Debug)]
pub struct Read<T> {
    pub value: T,
    pub ignored: Vec<String>,
}

/// The JSON text in `bytes`, which may start with a byte-order mark. An empty body reads as `{}`.
pub fn json_text(bytes: &[u8]) -> Result<&RawValue, Detail> {
    let whole = |message| Detail { path: String::new(), message };
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    if bytes.starts_with(&[0xff, 0xfe]) || bytes.starts_with(&[0xfe, 0xff]) {
        return Err(whole("the JSON is in UTF-16; send it as UTF-8".to_owned()));
    }
    let bytes = if bytes.trim_ascii().is_empty() { b"{}" } else { bytes };
    if json::depth(bytes) > limits::JSON_DEPTH + WRAPPER_DEPTH {
        return Err(whole(format!("the JSON is nested deeper than {} levels", limits::JSON_DEPTH)));
    }
    serde_json::from_slice(bytes).map_err(|error| whole(format!("not valid JSON: {error}")))
}

/// Reads a `T` from a JSON body.
pub fn from_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<Read<T>, Detail> {
    let ignored = RefCell::default();
    let reader = Reader { raw: json_text(bytes)?, path: String::new(), ignored: &ignored };
    let value = T::deserialize(reader).map_err(reader::ReadError::into_detail)?;
    Ok(Read { value, ignored: ignored.into_inner() })
}

/// Reads a `T` from query parameters. One with an empty value is absent, as a blank field of a form is.
pub fn from_query<T: DeserializeOwned>(pairs: &[(String, String)]) -> Result<Read<T>, Detail> {
    let quote = |text: &str| serde_json::Value::from(text).to_string();
    let given = pairs.iter().filter(|(_, value)| !value.is_empty());
    let members: Vec<_> = given.map(|(name, value)| format!("{}:{}", quote(name), quote(value))).collect();
    from_json(format!("{{{}}}", members.join(",")).as_bytes())
}

#[cfg(test)]
mod tests {
    use zam_core::{Method, Millicents};

    use super::*;
    use crate::{NewOrder, PageQuery, Patch, ProviderInput};

    fn error<T: DeserializeOwned + std::fmt::Debug>(json: &str) -> (String, String) {
        let Detail { path, message } = from_json::<T>(json.as_bytes()).unwrap_err();
        (path, message)
    }

    #[test]
    fn a_request_body_keeps_its_bytes() {
        let body = "\u{feff}{\"listingId\":\"x\",\"requestBody\":{\"p\": 1.10},\"maxPriceMillicents\":1e3}";
        let order = from_json::<NewOrder>(body.as_bytes()).unwrap().value;
        assert_eq!(order.request_body.unwrap().as_str(), "{\"p\": 1.10}");
        assert_eq!(order.max_price_millicents, Some(Millicents(1000)));
    }

    #[test]
    fn absent_null_and_set_fields_differ() {
        let body = br#"{"id":"x","colour":1,"category":null,"runContract":{"method":"post","a/b":2}}"#;
        let Read { value, ignored } = from_json::<ProviderInput>(body).unwrap();
        assert_eq!((value.title, value.category), (Patch::Keep, Patch::Clear));
        assert_eq!(value.run_contract.change().flatten().unwrap().method, Patch::Set(Method::Post));
        assert_eq!(ignored, ["/colour", "/runContract/a~1b"]);
    }

    #[test]
    fn errors_have_the_path_of_their_cause() {
        for (json, path, part) in [
            (r#"{"runContract":{"inputschema":{}}}"#, "/runContract/inputschema", "inputSchema"),
            (r#"{"tags":["a",1]}"#, "/tags/1", "expected a string"),
            (r#"{"title":"a\u0000"}"#, "/title", "U+0000"),
            (r#"{"title":"\ud800"}"#, "/title", "surrogate"),
            (r#"{"title":"a","title":"b"}"#, "/title", "twice"),
            (r#"{"invocationLimit":{"calls":1}}"#, "/invocationLimit/periodSeconds", "required"),
            (r#"{"price":{"amountCents":0.0001}}"#, "/price/amountCents", "three decimals"),
            (r#"{"upstreamHeaders":{"a":7}}"#, "/upstreamHeaders/a", "expected a string"),
            ("[]", "", "expected an object"),
            ("{\n\"a\" 1}", "", "line 2 column 5"),
        ] {
            let found = error::<ProviderInput>(json);
            assert!(found.0 == path && found.1.contains(part), "{json} gave {found:?}");
        }
    }

    #[test]
    fn query_values_are_read_as_their_types() {
        let pairs = [("limit".to_owned(), "7".to_owned()), ("cursor".to_owned(), String::new())];
        let page = from_query::<PageQuery>(&pairs).unwrap().value;
        assert_eq!((page.limit, page.cursor), (Some(7), None));
    }
}
