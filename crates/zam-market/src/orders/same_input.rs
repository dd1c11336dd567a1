//! Whether a repeated order has the same input. White space and the order of an object's keys make no difference.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use zam_core::{OrderId, json};

use crate::vault::Vault;

pub(super) fn is_same_input(stored: &[u8], repeated: &[u8]) -> bool {
    stored == repeated || canonical(stored) == canonical(repeated)
}

/// What stands for an erased input. It is keyed, so that a reader of the database cannot test guesses at that input.
pub(super) fn input_digest(vault: &Vault, order: OrderId, input: &[u8]) -> String {
    let message = [order.0.as_bytes().as_slice(), &canonical(input)].concat();
    hex::encode(vault.lasting_mac(order.0, "input", &message)).split_off(32)
}

fn canonical(input: &[u8]) -> Vec<u8> {
    let mut text = Vec::with_capacity(input.len());
    write_sorted(String::from_utf8_lossy(input).trim(), &mut text);
    text
}

/// Numbers keep their text, since parsing would make long ones equal that are not.
fn write_sorted(value: &str, text: &mut Vec<u8>) {
    let members =
        value.starts_with('{').then(|| serde_json::from_str::<BTreeMap<String, &RawValue>>(value).ok()).flatten();
    if let Some(members) = members {
        text.push(b'{');
        for (name, member) in members {
            text.extend(format!("{name:?}:").as_bytes());
            write_sorted(member.get(), text);
        }
        text.push(b'}');
    } else if value.starts_with('[') && value.contains('{') {
        text.push(b'[');
        json::array_items(value).into_iter().for_each(|item| write_sorted(item.trim(), text));
        text.push(b']');
    } else {
        text.extend(json::compact(value.as_bytes()));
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
}
