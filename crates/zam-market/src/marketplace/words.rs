//! The words of a query that count, and the terms that each stands for.

use zam_store::{Db, Match, Result};

use super::terms::{self, Place};

const MAX_WORDS: usize = 16;
const STOP_WORDS: [&str; 24] = [
    "a", "an", "and", "are", "as", "at", "be", "by", "for", "from", "i", "in", "is", "it", "me", "my", "of", "on",
    "or", "s", "that", "the", "to", "with",
];
/// Both engines answer a prefix by reading all its matches, but can skip through those of whole terms.
const MAX_COMPLETIONS: usize = 32;

pub(super) struct Words(Vec<Word>);

struct Word {
    forms: Vec<String>,
    /// For a last word that starts too many others to name them.
    prefix: Option<String>,
}

impl Words {
    /// The last word may still be being typed.
    pub fn of(db: &mut Db, text: &str) -> Result<Self> {
        let typed = terms::words(text);
        let is_telling = |word: &String| !STOP_WORDS.contains(&word.as_str());
        let (last, any_tells) = (typed.len().saturating_sub(1), typed.iter().any(is_telling));
        let counted = typed.into_iter().enumerate().filter(|(_, word)| !any_tells || is_telling(word));
        let read = |(index, word): (usize, String)| {
            let mut forms = if index == last { db.words_from(&word, MAX_COMPLETIONS + 1)? } else { Vec::new() };
            let (stem, is_open) = (terms::stem(&word), forms.len() > MAX_COMPLETIONS);
            forms.retain(|form| !is_open && *form != stem);
            forms.push(stem);
            Ok(Word { forms, prefix: is_open.then_some(word) })
        };
        counted.take(MAX_WORDS).map(read).collect::<Result<_>>().map(Self)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// For each word, the condition that it stands in this place.
    pub fn each(&self, place: Place) -> Vec<Match> {
        let condition = |Word { forms, prefix }: &Word| {
            let whole = forms.iter().map(|form| Match::Term(place.term(form)));
            Match::Any(whole.chain(prefix.as_ref().map(|start| Match::Prefix(place.term(start)))).collect())
        };
        self.0.iter().map(condition).collect()
    }
}
