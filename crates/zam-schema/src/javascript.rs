//! Rewrites a pattern that JavaScript takes without the `u` flag (ECMA-262, Annex B) into the syntax that it takes with
//! that flag, which is what the validator reads. What means the same in both is left alone.

use std::sync::LazyLock;

use regex::{Captures, Regex};

const ANY: &str = r"[\s\S]";
const NOTHING: &str = r"[^\s\S]";
const SYNTAX: &str = r"^$\.*+?()[]{}|/";
/// The letters that mean something after a backslash, in JavaScript or in the patterns of other languages.
const ESCAPE_LETTERS: &str = "bBcdDfknpPrsStuUvwWxAzZ";

/// In one half of a pair. The halves multiply, and the largest patterns for emoji have about 40.
const MAX_SURROGATE_RANGES: usize = 64;

const ESCAPE: &str = r"\\(?:[pPux]\{[^{}]*\}|u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|(?s:.))";
const HIGH: &str = r"\\u[dD][89abAB][0-9a-fA-F]{2}";
const LOW: &str = r"\\u[dD][c-fC-F][0-9a-fA-F]{2}";

/// The tokens outside a class that may need rewriting, and the quantifiers whose braces must stay.
static TOKEN: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let half = |name: &str, unit: &str| format!(r"(?<{name}>{unit}|\[(?:{unit}(?:-{unit})?)+\])");
    let (high, low) = (half("high", HIGH), half("low", LOW));
    let class = r"\[(?<negated>\^)?(?<items>(?:\\(?s:.)|[^\\\]])*)\]";
    Regex::new(&format!(r"{high}{low}|{class}|(?<escape>{ESCAPE})|\{{[0-9]+(?:,[0-9]*)?\}}|(?<bracket>[{{}}\]])")).ok()
});

static CLASS_ITEM: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let atom = format!(r"{HIGH}{LOW}|{ESCAPE}|(?s:.)");
    Regex::new(&format!("(?<first>{atom})(?:-(?<last>{atom}))?")).ok()
});

pub(crate) fn to_unicode_syntax(pattern: &str) -> String {
    let rewrite = |token: &Captures<'_>| {
        let part = |name| token.name(name).map(|found| found.as_str());
        if let Some((high, low)) = part("high").zip(part("low")) {
            surrogate_pairs(high, low)
        } else if let Some(items) = part("items") {
            class(part("negated").is_some(), items)
        } else if let Some(escape) = part("escape") {
            if is_surrogate(code_point(escape)) { NOTHING.to_owned() } else { atom(escape) }
        } else {
            part("bracket").map_or_else(|| token.get_match().as_str().to_owned(), |bracket| format!(r"\{bracket}"))
        }
    };
    TOKEN.as_ref().map_or_else(|| pattern.to_owned(), |tokens| tokens.replace_all(pattern, rewrite).into_owned())
}

/// A backslash before a character that has no special meaning stands for that character.
fn atom(text: &str) -> String {
    match text.strip_prefix('\\').and_then(|rest| rest.parse::<char>().ok()) {
        Some(plain) if !plain.is_ascii_digit() && !SYNTAX.contains(plain) && !ESCAPE_LETTERS.contains(plain) => {
            literal(plain.into())
        }
        _ => text.to_owned(),
    }
}

fn literal(code_point: u32) -> String {
    match char::from_u32(code_point) {
        Some(character) if !character.is_ascii() || character.is_ascii_alphanumeric() => character.into(),
        _ => format!(r"\u{code_point:04X}"),
    }
}

fn class(is_negated: bool, items: &str) -> String {
    let each = CLASS_ITEM.iter().flat_map(|item| item.captures_iter(items));
    let rewritten: String = each
        .map(|item| {
            let part = |name| item.name(name).map(|found| found.as_str());
            class_item(part("first").unwrap_or_default(), part("last"))
        })
        .collect();
    match (rewritten.is_empty(), is_negated) {
        (true, true) => ANY.to_owned(),
        (true, false) => NOTHING.to_owned(),
        (false, _) => format!("[{}{rewritten}]", if is_negated { "^" } else { "" }),
    }
}

fn class_item(first: &str, last: Option<&str>) -> String {
    let is_set =
        |text: &str| [r"\d", r"\w", r"\s", r"\p{"].iter().any(|set| text.to_ascii_lowercase().starts_with(set));
    let in_class = |text: &str| if text == r"\-" { text.to_owned() } else { atom(text) };
    let bounds = code_point(first).zip(code_point(last.unwrap_or(first)));
    match (bounds, last) {
        (Some((start, end)), _) if end >= 0xD800 && start <= end => range_of_code_units(start, end),
        // A set cannot bound a range, so the hyphen is a character.
        (_, Some(last)) if is_set(first) || is_set(last) => {
            [first, r"\-", if last == "-" { r"\-" } else { last }].map(in_class).concat()
        }
        (_, Some(last)) => format!("{}-{}", in_class(first), in_class(last)),
        (_, None) => in_class(first),
    }
}

/// JavaScript sees a character above U+FFFF as two surrogates. Here a class has the character if it has the first.
fn range_of_code_units(start: u32, end: u32) -> String {
    let (first_high, last_high) = (start.max(0xD800), end.min(0xDBFF));
    let paired = (first_high <= last_high).then(|| (pair(first_high, 0xDC00), pair(last_high, 0xDFFF)));
    [(start, end.min(0xD7FF)), (start.max(0xE000), end)].into_iter().chain(paired).map(range).collect()
}

fn range((start, end): (u32, u32)) -> String {
    if start <= end { format!("{}-{}", literal(start), literal(end)) } else { String::new() }
}

/// The class of the characters whose first surrogate `high` matches, and whose second `low` does.
fn surrogate_pairs(high: &str, low: &str) -> String {
    let ranges = |half: &str| -> Vec<(u32, u32)> {
        let spaced = half.trim_matches(['[', ']']).replace('\\', r" \").replace("- ", "-");
        let bounds =
            |item: &str| item.split('-').next().and_then(code_point).zip(item.rsplit('-').next().and_then(code_point));
        spaced.split_whitespace().filter_map(bounds).take(MAX_SURROGATE_RANGES).collect()
    };
    let mut items = String::new();
    for (first_high, last_high) in ranges(high) {
        for (first_low, last_low) in ranges(low) {
            // A range of several first surrogates is exact with all second ones, and else a little too wide.
            items.push_str(&range((pair(first_high, first_low), pair(last_high, last_low))));
        }
    }
    if items.is_empty() { NOTHING.to_owned() } else { format!("[{items}]") }
}

fn pair(high: u32, low: u32) -> u32 {
    0x10000 + ((high & 0x3FF) << 10) + (low & 0x3FF)
}

fn is_surrogate(code_point: Option<u32>) -> bool {
    matches!(code_point, Some(0xD800..=0xDFFF))
}

/// Of a plain character, or of one that is written in hex.
fn code_point(text: &str) -> Option<u32> {
    let hex = |digits| u32::from_str_radix(digits, 16).ok();
    match text.strip_prefix(r"\u").or(text.strip_prefix(r"\x")) {
        Some(digits) => match digits.split_once(r"\u") {
            Some((high, low)) => Some(pair(hex(high)?, hex(low)?)),
            None => hex(digits),
        },
        None => text.parse::<char>().ok().map(u32::from),
    }
}
