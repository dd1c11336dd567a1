//! Whether a repeated order has the same input. White space and the order of an object's keys make no difference.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use zam_core::{OrderId, json};

use crate::vault::Vault;

/// Each level of nesting costs a pass over the input. So a large input is sorted only as deep as this many bytes of
/// passes reach, but at least [`SORTED_LEVELS`] deep.
const SORTED_BYTES: usize = 4 << 20;
const SORTED_LEVELS: usize = 4;

pub(super) fn is_same_input(stored: &[u8], repeated: &[u8]) -> bool {
    stored == repeated || canonical(stored) == canonical(repeated)
}

/// What stands for an erased input. It is keyed, so that a reader of the database cannot test guesses at that input.
pub(super) fn input_digest(vault: &Vault, order: OrderId, input: &[u8]) -> String {
    let message = [order.0.as_bytes().as_slice(), &canonical(input)].concat();
    hex::encode(vault.lasting_mac(order.0, "input", &message)).split_off(32)
}

fn canonical(input: &[u8]) -> Vec<u8> {
    let compact = Vec::from_iter(json::compact(input));
    let levels = (SORTED_BYTES / compact.len().max(1)).max(SORTED_LEVELS);
    let mut text = Vec::with_capacity(compact.len());
    write_sorted(&String::from_utf8_lossy(&compact), levels, &mut text);
    text
}

/// Numbers keep their text, since parsing would make long ones equal that are not.
fn write_sorted(value: &str, levels: usize, text: &mut Vec<u8>) {
    let opens = |bracket| levels > 0 && value.starts_with(bracket);
    if let Some(members) = opens('{').then(|| serde_json::from_str::<BTreeMap<String, &RawValue>>(value).ok()).flatten()
    {
        text.push(b'{');
        for (name, member) in members {
            text.extend(format!("{name:?}:").as_bytes());
            write_sorted(member.get(), levels - 1, text);
        }
        text.push(b'}');
    } else if opens('[') && value.contains('{') {
        text.push(b'[');
        json::array_items(value).into_iter().for_each(|item| write_sorted(item, levels - 1, text));
        text.push(b']');
    } else {
        text.extend(value.as_bytes());
    }
    text.push(b',');
}

#[cfg(test)]
mod tests {
    use super::is_same_input;

    #[test]
    fn only_white_space_and_the_order_of_keys_make_no_difference() {
        let first = br#"{"a": 1, "b": [2, {"c": "x y", "d": 12345678901234567890123}]}"#;
        assert!(is_same_input(first, br#"{"b":[2,{"d":12345678901234567890123,"c":"x y"}],"a":1}"#));
        for other in [
            r#"{"a":1,"b":[{"c":"x y","d":12345678901234567890123},2]}"#,
            r#"{"a":1,"b":[2,{"c":"xy","d":12345678901234567890123}]}"#,
            r#"{"a":1,"b":[2,{"c":"x y","d":12345678901234567890124}]}"#,
            r#"{"a":"1","b":[2,{"c":"x y","d":12345678901234567890123}]}"#,
        ] {
            assert!(!is_same_input(first, other.as_bytes()), "{other}");
        }
    }

    #[test]
    fn deep_in_a_large_input_only_white_space_makes_no_difference() {
        let nested = |pad: usize, inner: &str| {
            format!(r#"{{"pad":"{}","a":[[[[[[{inner}]]]]]]}}"#, "x".repeat(pad)).into_bytes()
        };
        let is_same = |pad, inner| is_same_input(&nested(pad, r#"{"a":1,"b":2}"#), &nested(pad, inner));
        assert!(is_same(100_000, r#"{"b":2,"a":1}"#) && is_same(1 << 20, r#"{"a": 1, "b": 2}"#));
        assert!(!is_same(1 << 20, r#"{"b":2,"a":1}"#));
    }
}
