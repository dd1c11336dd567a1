//! Scans JSON text without parsing it into a tree, so that memory use stays constant.

use memchr::memchr2;

/// The length of the string that `text` starts with, quotes included, or all of `text` if the string never ends.
pub fn string_len(text: &[u8]) -> usize {
    let mut end = 1;
    while let Some(found) = text.get(end..).and_then(|rest| memchr2(b'"', b'\\', rest)) {
        end += found + 1;
        if text.get(end - 1) == Some(&b'"') {
            return end;
        }
        end += 1;
    }
    text.len()
}

/// Yields each string whole and every other byte alone, with its position.
pub fn pieces(json: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut rest = json;
    std::iter::from_fn(move || {
        let (position, length) = (json.len() - rest.len(), if *rest.first()? == b'"' { string_len(rest) } else { 1 });
        rest.split_off(..length).map(|piece| (position, piece))
    })
}

/// How deeply arrays and objects are nested.
pub fn depth(json: &[u8]) -> usize {
    let (mut depth, mut deepest) = (0, 0);
    for (_, piece) in pieces(json) {
        depth = depth_after(piece, depth);
        deepest = deepest.max(depth);
    }
    deepest
}

fn depth_after(piece: &[u8], depth: usize) -> usize {
    match piece {
        b"[" | b"{" => depth + 1,
        b"]" | b"}" => depth.saturating_sub(1),
        _ => depth,
    }
}

/// About how many values there are: each but the first follows a comma or an opening bracket.
pub fn values(json: &[u8]) -> usize {
    pieces(json).filter(|(_, piece)| matches!(*piece, b"," | b"[" | b"{")).count()
}

/// The items of a valid array, each with the white space around it.
pub fn array_items(array: &str) -> Vec<&str> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    for (position, piece) in pieces(array.as_bytes()) {
        if matches!((depth, piece), (1, b"," | b"]")) {
            items.extend(array.get(start..position).filter(|item| !item.trim().is_empty()));
        }
        if matches!((depth, piece), (0, b"[") | (1, b",")) {
            start = position + 1;
        }
        depth = depth_after(piece, depth);
    }
    items
}

/// The text without the white space between its tokens.
pub fn compact(json: &[u8]) -> impl Iterator<Item = u8> {
    pieces(json).flat_map(|(_, piece)| piece.trim_ascii_start()).copied()
}

/// Whether a reader that keeps numbers as doubles, as JavaScript does, would change one of them.
pub fn has_inexact_number(json: &str) -> bool {
    let digits = |number: &str| {
        let mantissa = number.split(['e', 'E']).next().unwrap_or_default();
        mantissa.replace(['-', '.'], "").trim_matches('0').to_owned()
    };
    let numbers: String = pieces(json.as_bytes())
        .map(|(_, piece)| match piece {
            [byte @ (b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E')] => char::from(*byte),
            _ => ' ',
        })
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
