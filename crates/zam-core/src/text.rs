//! Validates and sanitises untrusted text, so that it cannot control a terminal or forge a log line.

/// Whether a character can move a cursor or reorder what a reader sees. Tabs and line ends cannot.
pub fn is_deceptive(character: char) -> bool {
    (character.is_control() && !matches!(character, '\t' | '\n' | '\r'))
        || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// What [`is_name`] asks for, in words.
pub const NAME_RULE: &str = "expected 1 to 255 characters, with no control characters";

/// Whether text can be an idempotency key, a transfer's reference or a key's name.
pub fn is_name(text: &str) -> bool {
    (1..=crate::limits::NAME_CHARS).contains(&text.chars().count())
        && !text.chars().any(|character| character.is_control() || is_deceptive(character))
}

/// At most `max_chars` of `text`, on one line, and safe for a message, a log or a text column.
pub fn excerpt(text: &str, max_chars: usize) -> String {
    let harmless = |character| match character {
        '\t' | '\n' | '\r' => ' ',
        _ if is_deceptive(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    let mut characters = text.chars();
    let mut excerpt: String = characters.by_ref().take(max_chars).map(harmless).collect();
    excerpt.extend(characters.next().map(|_| '…'));
    excerpt
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_excerpt_is_short_and_has_no_control_characters() {
        assert_eq!(super::excerpt("a\0\n\u{1b}\u{202e}éb", 6), "a\u{fffd} \u{fffd}\u{fffd}é…");
    }
}
