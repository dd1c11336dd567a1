//! Chooses the words of a query that count. No character of a query is syntax.

use std::collections::{BTreeSet, HashSet};

use tantivy::Result;

use crate::snapshot::Snapshot;
use crate::words::{Kind, Word, words};

/// Of a longer query, the rarest are kept.
const MAX_WORDS: usize = 32;
/// A longer query is a finished sentence, and its last word is not completed.
const MAX_WORDS_WHILE_TYPING: usize = 4;
const MAX_WORDS_OF_A_NAME: usize = 3;
/// Words that no listing has, for which a correction is tried.
const MAX_CORRECTED: usize = 8;
/// One letter away from a shorter word is too often another word.
const SHORTEST_CORRECTED: usize = 5;
const SHORTEST_CORRECTED_WHILE_TYPING: usize = 4;
/// Where a script has no spaces, a pair of characters means far more than either one.
const CHARACTER_WEIGHT: f32 = 0.2;
/// A word that is common in speech may be rare among listings, and would then decide a search.
const COMMON_WORD_WEIGHT: f32 = 0.5;

pub(crate) struct QueryWord {
    pub word: Word,
    pub stem: String,
    pub weight: f32,
    pub may_be_unfinished: bool,
    pub may_be_mistyped: bool,
}

/// A query of a few words may be a part of a name, in which every word tells something.
pub(crate) fn stop_words_of_a_name(text: &str) -> BTreeSet<String> {
    let typed = if text.split_whitespace().count() <= MAX_WORDS_OF_A_NAME { words(text) } else { Vec::new() };
    typed.into_iter().filter(|word| word.kind == Kind::Stop).map(|word| word.written).collect()
}

/// The ZIDs in a query, in lower case and without the quotes or full stops around them.
pub(crate) fn zids(text: &str) -> impl Iterator<Item = String> {
    let words = text.split_whitespace().map(|word| word.trim_matches(|sign: char| !sign.is_alphanumeric()));
    words.map(str::to_lowercase).filter(|word| word.starts_with("zl-")).take(MAX_WORDS)
}

pub(crate) fn choose(snapshot: &Snapshot, text: &str) -> Result<Vec<QueryWord>> {
    let typed = words(text);
    let has_content = typed.iter().any(|word| word.kind != Kind::Stop);
    let is_short = text.split_whitespace().count() <= MAX_WORDS_WHILE_TYPING;
    let last = typed
        .iter()
        .rfind(|word| word.kind != Kind::Joined)
        .filter(|_| is_short && text.trim_end().ends_with(char::is_alphanumeric));
    // "Air quality" also finds "airquality".
    let joined = typed.windows(2).filter_map(|pair| match pair {
        [one, next] if [one.kind, next.kind] == [Kind::Plain; 2] => {
            Some(Word { written: format!("{}{}", one.written, next.written), kind: Kind::Joined })
        }
        _ => None,
    });
    let (mut seen, mut known, mut unknown) = (HashSet::new(), Vec::new(), Vec::new());
    for word in typed.iter().filter(|word| word.kind != Kind::Stop || !has_content).cloned().chain(joined) {
        let stem = word.stem();
        if !seen.insert(stem.clone()) {
            continue;
        }
        let shortest = if is_short { SHORTEST_CORRECTED_WHILE_TYPING } else { SHORTEST_CORRECTED };
        let chosen = QueryWord {
            weight: match word.kind {
                Kind::Character => CHARACTER_WEIGHT,
                _ if word.is_common() => COMMON_WORD_WEIGHT,
                _ => 1.0,
            },
            may_be_unfinished: matches!(word.kind, Kind::Plain | Kind::Stop)
                && last.is_some_and(|last| last.written == word.written),
            may_be_mistyped: word.kind == Kind::Plain
                && word.written.chars().count() >= shortest
                && word.written.chars().all(char::is_alphabetic),
            word,
            stem,
        };
        match snapshot.frequency(&chosen.stem)? {
            0 => unknown.extend((chosen.may_be_unfinished || chosen.may_be_mistyped).then_some(chosen)),
            frequency => known.push((frequency, chosen)),
        }
    }
    known.sort_by_key(|(frequency, _)| *frequency);
    let mut chosen: Vec<_> = known
        .into_iter()
        .take(MAX_WORDS)
        .map(|(_, word)| word)
        .chain(unknown.into_iter().take(MAX_CORRECTED))
        .collect();
    // A sum of floats depends on its order, and every node must get the same one.
    chosen.sort_by(|one, other| one.stem.cmp(&other.stem));
    Ok(chosen)
}
