//! Looks a JSON Pointer up without building the whole document, which may be large.

use std::collections::HashMap;

use serde_json::value::RawValue;

/// The JSON text of the value, unless there is none or it is null.
pub(super) fn look_up<'a>(json: &'a str, pointer: &str) -> Option<&'a str> {
    let step = |parent: &'a str, token: &str| {
        let child = if parent.trim_start().starts_with('[') {
            serde_json::from_str::<Vec<&RawValue>>(parent).ok()?.get(token.parse::<usize>().ok()?).copied()
        } else {
            serde_json::from_str::<HashMap<String, &RawValue>>(parent)
                .ok()?
                .remove(&token.replace("~1", "/").replace("~0", "~"))
        };
        child.map(RawValue::get)
    };
    pointer.split('/').skip(1).try_fold(json, step).map(str::trim).filter(|value| *value != "null")
}
