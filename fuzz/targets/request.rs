//! The lenient reader accepts only JSON, and the scanners of `zam_core::json` agree with a parser.
#![no_main]

use serde_json::Value;
use zam_core::json;
use zam_wire::lenient::{from_json, json_text};
use zam_wire::{ApiKeyInput, NewOrder, ProviderInput, SourceInput};

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let accepted = [
        from_json::<NewOrder>(body).is_ok(),
        from_json::<ProviderInput>(body).is_ok(),
        from_json::<ApiKeyInput>(body).is_ok(),
        from_json::<SourceInput>(body).is_ok(),
    ];
    let Ok(text) = json_text(body).map(|text| text.get()) else { return assert!(!accepted.contains(&true)) };
    let Ok(value) = serde_json::from_str::<Value>(text) else { return };
    assert_eq!(serde_json::from_slice::<Value>(&Vec::from_iter(json::compact(text.as_bytes()))).unwrap(), value);
    if let Value::Array(items) = value {
        let split = json::array_items(text).into_iter().map(|item| serde_json::from_str::<Value>(item).unwrap());
        assert_eq!(Vec::from_iter(split), items);
    }
});
