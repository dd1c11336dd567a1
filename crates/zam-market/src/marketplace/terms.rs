//! Turns text into search terms. It is done here and not by the databases, so that both find the same.
//!
//! A term starts with a digit for the place where its word stands. An index can then answer "in the title" by itself.

use std::collections::BTreeSet;

use rust_stemmers::{Algorithm, Stemmer};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::Result;
use crate::auth::tokens;
use crate::providers::Record;

const MAX_WORD_CHARS: usize = 40;

/// Each place includes the one before it.
#[derive(Debug, Clone, Copy)]
pub(super) enum Place {
    Title = 1,
    TitleOrTags = 2,
    Anywhere = 3,
}

impl Place {
    pub fn term(self, word: &str) -> String {
        format!("{}{word}", self as u8)
    }
}

/// The same text without case or accents.
pub(crate) fn folded(text: &str) -> String {
    let mut plain = String::new();
    for character in text.trim().nfkd().filter(|character| !is_combining_mark(*character)).flat_map(char::to_lowercase)
    {
        // These have no decomposition, but people type them without their strokes and ligatures.
        match character {
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' => plain.push('d'),
            'ı' => plain.push('i'),
            'ς' => plain.push('σ'),
            _ => plain.push(character),
        }
    }
    plain
}

/// In scripts that are written without spaces, each character counts as a word.
pub(super) fn words(text: &str) -> Vec<String> {
    let stands_alone = |character| matches!(character, '\u{0E00}'..='\u{0EFF}' | '\u{3040}'..='\u{9FFF}');
    let spaced = folded(text)
        .chars()
        .flat_map(|c| if stands_alone(c) { vec![' ', c, ' '] } else { vec![c] })
        .collect::<String>();
    let words = spaced.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(|word| word.chars().take(MAX_WORD_CHARS).collect()).collect()
}

pub(super) fn stem(word: &str) -> String {
    Stemmer::create(Algorithm::English).stem(word).into_owned()
}

pub(super) fn category(name: &str) -> String {
    label(4, name)
}

pub(super) fn tag(name: &str) -> String {
    label(5, name)
}

/// A whole label as one term, whatever characters it has.
fn label(kind: u8, name: &str) -> String {
    format!("{kind}{:.20}", hex::encode(tokens::hash(&folded(name))))
}

/// Each word is kept as written too, since a prefix may be longer than the stem.
pub(crate) fn of(record: &Record) -> Result<Vec<String>> {
    use Place::*;
    let (row, tags) = (&record.row, record.tags()?);
    let mut terms: BTreeSet<_> =
        tags.iter().map(|name| tag(name)).chain(row.category.as_deref().map(category)).collect();
    for (text, places) in [
        (row.title.as_str(), &[Title, TitleOrTags, Anywhere][..]),
        (&tags.join(" "), &[TitleOrTags, Anywhere]),
        (row.description.as_deref().unwrap_or_default(), &[Anywhere]),
    ] {
        for form in words(text).into_iter().flat_map(|word| [stem(&word), word]) {
            terms.extend(places.iter().map(|place| place.term(&form)));
        }
    }
    Ok(terms.into_iter().collect())
}

/// The words behind a record's terms, in the same order.
pub(crate) fn words_in(terms: &[String]) -> Vec<&str> {
    let mark = Place::Anywhere.term("");
    terms.iter().filter_map(|term| term.strip_prefix(&mark)).collect()
}
