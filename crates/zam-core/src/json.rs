//! Scans JSON text without parsing it into a tree, so that memory use stays constant.

/// Yields each byte, and whether it is outside every string.
fn scan(json: &[u8]) -> impl Iterator<Item = (u8, bool)> {
    let (mut in_string, mut escaped) = (false, false);
    json.iter().map(move |&byte| {
        let outside = !in_string;
        in_string ^= byte == b'"' && !escaped;
        escaped = in_string && byte == b'\\' && !escaped;
        (byte, outside)
    })
}

/// How deeply arrays and objects are nested.
pub fn depth(json: &[u8]) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    for scanned in scan(json) {
        match scanned {
            (b'[' | b'{', true) => depth += 1,
            (b']' | b'}', true) => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// About how many values there are: each but the first follows a comma or an opening bracket.
pub fn values(json: &[u8]) -> usize {
    scan(json).filter(|scanned| matches!(scanned, (b',' | b'[' | b'{', true))).count()
}

/// The items of a valid array, each with the white space around it.
pub fn array_items(array: &str) -> Vec<&str> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (position, (byte, _)) in scan(array.as_bytes()).enumerate().filter(|(_, (_, outside))| *outside) {
        if depth == 1 && matches!(byte, b',' | b']') {
            items.extend(array.get(start..position).filter(|item| !item.trim().is_empty()));
        }
        if (depth, byte) == (0, b'[') || (depth, byte) == (1, b',') {
            start = position + 1;
        }
        depth =
            (depth + usize::from(matches!(byte, b'[' | b'{'))).saturating_sub(usize::from(matches!(byte, b']' | b'}')));
    }
    items
}

/// The text without the white space between its tokens.
pub fn compact(json: &[u8]) -> impl Iterator<Item = u8> {
    scan(json).filter(|(byte, outside)| !(*outside && byte.is_ascii_whitespace())).map(|(byte, _)| byte)
}

/// Whether a reader that keeps numbers as doubles, as JavaScript does, would change one of them.
pub fn has_inexact_number(json: &str) -> bool {
    let digits = |number: &str| {
        let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
        mantissa.replace(['-', '.'], "").trim_matches('0').to_owned()
    };
    let is_of_number = |byte: u8| byte.is_ascii_digit() || b"+-.eE".contains(&byte);
    let numbers: String = scan(json.as_bytes())
        .map(|(byte, outside)| if outside && is_of_number(byte) { byte.into() } else { ' ' })
        .collect();
    let is_inexact =
        |text: &str| text.parse::<f64>().is_ok_and(|double| digits(&format!("{double:e}")) != digits(text));
    numbers.split_whitespace().any(is_inexact)
}

/// `pointer` extended by one object key or array index.
pub fn pointer_to(pointer: &str, key: &str) -> String {
    format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_inexact_if_a_double_would_round_it() {
        assert!(!has_inexact_number(r#"[0, -1.10, 1e23, 0.1, 9007199254740992, true, "98765432109876543210123"]"#));
        for number in ["9007199254740993", "98765432109876543210123", "0.12345678901234567890", "1e400", "1e-400"] {
            assert!(has_inexact_number(&format!(r#"{{"a":{number}}}"#)), "{number}");
        }
    }

    #[test]
    fn brackets_and_spaces_in_strings_are_text() {
        let json = br#"{ "a [\"[": ["\\", { }] }"#;
        assert_eq!(depth(json), 3);
        assert_eq!(compact(json).collect::<Vec<_>>(), br#"{"a [\"[":["\\",{}]}"#);
    }
}
