//! Splits text into words, the same way for listings and for queries.

use std::collections::HashSet;
use std::sync::LazyLock;

use heck::ToSnakeCase;
use rust_stemmers::{Algorithm, Stemmer};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;

const MAX_WORD_CHARS: usize = 40;
/// English words that only hold a request together, and say nothing of what it is about.
const GRAMMAR: &str = "a an the this that these those some any each such \
    i me my myself we us our you your he him his she her it its they them their \
    i'm i've i'd i'll we're we've you're don't doesn't didn't can't isn't won't s t \
    am is are was were be been being do does did have has had can could will would should \
    what which who when where why how there here and or but if so than then as because while not no \
    about at by for from in into of on through to with just very too also \
    please want need like help get give tell show provide know looking able";

static STOP_WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| GRAMMAR.split_whitespace().collect());
/// About 1,300 frequent English words. Some, such as "computer" or "name", do tell something.
static COMMON_WORDS: LazyLock<HashSet<&str>> =
    LazyLock::new(|| stop_words::lookup("en").unwrap_or_default().iter().copied().collect());

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    Stop,
    /// Several parts as one, such as `ecommerce` for "e-commerce" or `c++` for "C++".
    Joined,
    /// In a script that is written without spaces, or with endings that are: one character, or two neighbours.
    Character,
    Pair,
}

#[derive(Debug, Clone)]
pub(crate) struct Word {
    /// In lower case, with its accents.
    pub written: String,
    pub kind: Kind,
}

impl Word {
    pub fn is_common(&self) -> bool {
        COMMON_WORDS.contains(self.written.as_str())
    }

    pub fn unaccented(&self) -> String {
        unaccented(&self.written)
    }

    pub fn stem(&self) -> String {
        stem(&self.unaccented())
    }
}

pub(crate) fn stem(unaccented: &str) -> String {
    Stemmer::create(Algorithm::English).stem(unaccented).into_owned()
}

pub(crate) fn words(text: &str) -> Vec<Word> {
    let (text, mut words) = (text.nfkc().collect::<String>().replace('’', "'"), Vec::new());
    let mut add =
        |written: &str, kind| words.push(Word { written: written.chars().take(MAX_WORD_CHARS).collect(), kind });
    // In text that is all capitals, they do not mark a name such as "US" or "WHO".
    let has_names = text.contains(char::is_lowercase);
    let characters: Vec<_> = text.graphemes(true).collect();
    for run in characters.chunk_by(|one, next| is_unspaced(one) == is_unspaced(next)) {
        if run.first().copied().is_some_and(is_unspaced) {
            run.iter().for_each(|character| add(character, Kind::Character));
            run.windows(2).for_each(|pair| add(&pair.concat(), Kind::Pair));
            continue;
        }
        for name in run.concat().split(|letter: char| letter.is_whitespace() || "/,;:|".contains(letter)) {
            let mut parts = Vec::new();
            for word in name.unicode_words() {
                let is_name = has_names && word.len() > 1 && !word.contains(char::is_lowercase);
                parts.extend(parts_of(word).into_iter().map(|part| (part, is_name)));
            }
            for (part, is_name) in &parts {
                add(part, if STOP_WORDS.contains(part.as_str()) && !is_name { Kind::Stop } else { Kind::Plain });
            }
            let end = name.trim_end_matches(|letter: char| !letter.is_alphanumeric()).len();
            let signs: String =
                name.get(end..).unwrap_or_default().chars().take_while(|sign| matches!(sign, '+' | '#')).collect();
            if parts.len() > 1 || (!parts.is_empty() && !signs.is_empty()) {
                add(&(parts.into_iter().map(|(part, _)| part).collect::<String>() + &signs), Kind::Joined);
            }
        }
    }
    words
}

/// The parts of a word such as "HTTPServer", "vue.js" or "user_id", in lower case.
fn parts_of(word: &str) -> Vec<String> {
    let word = word.strip_suffix("'s").unwrap_or(word);
    // The plural of an acronym would lose its last capital to the "s".
    let is_plural = word.strip_suffix('s').is_some_and(|acronym| !acronym.contains(char::is_lowercase));
    let is_whole = is_plural || word.contains(is_combining_mark) || STOP_WORDS.contains(word.to_lowercase().as_str());
    if is_whole {
        vec![word.to_lowercase()]
    } else {
        word.to_snake_case().split_terminator('_').map(str::to_owned).collect()
    }
}

/// Thai, Lao, Burmese, Khmer, Japanese, Chinese and Korean.
fn is_unspaced(character: &str) -> bool {
    character.starts_with(|letter: char| {
        letter.is_alphabetic()
            && matches!(letter, '\u{0e00}'..='\u{0eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3005}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}' | '\u{20000}'..='\u{323af}')
    })
}

/// Drops only the marks that people often leave out: those of Latin, Greek, Cyrillic, Hebrew and Arabic.
fn unaccented(text: &str) -> String {
    let is_optional = |mark: char| is_combining_mark(mark) && mark < '\u{0700}';
    if text.is_ascii() { text.to_owned() } else { plain(text.nfd().filter(|mark| !is_optional(*mark)).nfc()) }
}

/// A label without case or any marks, which is the same for all its spellings. The catalog stores this for a category.
pub fn folded(text: &str) -> String {
    plain(text.trim().nfkd().filter(|character| !is_combining_mark(*character)).flat_map(char::to_lowercase))
}

/// These letters have no decomposition, but people type them without their strokes and ligatures.
fn plain(letters: impl Iterator<Item = char>) -> String {
    let mut plain = String::new();
    for letter in letters {
        match letter {
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' => plain.push('d'),
            'ı' => plain.push('i'),
            'ς' => plain.push('σ'),
            _ => plain.push(letter),
        }
    }
    plain
}

/// A whole title as it is compared with a whole query: as written, and without accents.
pub(crate) fn names(text: &str) -> [String; 2] {
    let written = text.nfkc().collect::<String>().to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
    [unaccented(&written), written]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_split_and_joined() {
        for (text, expected) in [
            ("HTTPServer's PDFs", "http server httpserver pdfs"),
            ("(Vue.js), E-commerce", "vue js vuejs e commerce ecommerce"),
            ("C++/F#? #1", "c c++ f f# 1"),
            ("PDF変換ツ", "pdf 変 換 ツ 変換 換ツ"),
            ("हिन्दी don’t", "हिन्दी don't"),
        ] {
            assert_eq!(words(text).into_iter().map(|word| word.written).collect::<Vec<_>>().join(" "), expected);
        }
    }
}
