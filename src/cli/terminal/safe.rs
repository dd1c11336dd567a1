//! Sanitises untrusted text for a terminal.

use zam_core::text::{excerpt, is_deceptive};

/// Deeper levels are not indented further, so that indenting cannot blow a small reply up.
const MAX_INDENT_DEPTH: usize = 16;

pub fn line(text: &str) -> String {
    excerpt(text, usize::MAX)
}

/// Keeps tabs and line ends. A carriage return on its own could overwrite a line.
pub fn text(text: &str) -> String {
    let lines = text
        .split("\r\n")
        .map(|line| line.replace(|character| character == '\r' || is_deceptive(character), "\u{fffd}"));
    lines.collect::<Vec<_>>().join("\r\n")
}

/// Escapes deceptive characters and drops carriage returns. The value stays the same, because valid JSON has the former
/// only inside strings and the latter only outside them.
pub fn json(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for character in json.chars().filter(|character| *character != '\r') {
        if is_deceptive(character) {
            safe += &format!("\\u{:04x}", u32::from(character));
        } else {
            safe.push(character);
        }
    }
    safe
}

/// Lays valid JSON out without parsing it, so that numbers, escapes and the order of keys stay as they are.
pub fn indented(json: &str) -> String {
    let (mut laid_out, mut depth) = (Vec::with_capacity(json.len()), 0_usize);
    let (mut in_string, mut escaped) = (false, false);
    let new_line = |depth: usize| format!("\n{}", "  ".repeat(depth.min(MAX_INDENT_DEPTH))).into_bytes();
    let mut bytes = zam_core::json::compact(json.as_bytes()).peekable();
    while let Some(byte) = bytes.next() {
        if !in_string && matches!(byte, b'}' | b']') {
            depth = depth.saturating_sub(1);
            laid_out.extend(new_line(depth));
        }
        laid_out.push(byte);
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            _ if in_string => {}
            b':' => laid_out.push(b' '),
            b',' => laid_out.extend(new_line(depth)),
            b'{' | b'[' => match bytes.next_if(|next| matches!(next, b'}' | b']')) {
                Some(close) => laid_out.push(close),
                None => {
                    depth += 1;
                    laid_out.extend(new_line(depth));
                }
            },
            _ => {}
        }
    }
    String::from_utf8_lossy(&laid_out).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indenting_changes_only_the_space_between_tokens() {
        let laid_out = indented(r#"{"z":1.10, "a,{\"\\":[ ],"é":[{},2]}"#);
        assert_eq!(laid_out, "{\n  \"z\": 1.10,\n  \"a,{\\\"\\\\\": [],\n  \"é\": [\n    {},\n    2\n  ]\n}");
    }
}
