//! Scores listings by a query's words, with BM25F: a word's weights in the fields are combined before they are saturated.

use std::collections::BTreeSet;

use tantivy::Result;

use crate::query::{self, QueryWord};
use crate::schema::{LABELS, Label, SCORED, TITLE};
use crate::snapshot::Snapshot;
use crate::words::stem;

/// BM25's `k1`.
const SATURATION: f32 = 1.2;
/// What a completion or a correction counts, against the word itself.
const GUESS_WEIGHT: f32 = 0.25;
const MAX_COMPLETIONS: usize = 128;
const MAX_CORRECTIONS: usize = 16;
/// The bonus for a title that has a word just as it was typed, with the same accents and ending.
const AS_TYPED_BONUS: f32 = 0.05;
/// What a title gains from a word such as "help" in "help desk". It finds nothing alone.
const STOP_WORD_FACTOR: f32 = 1.25;

/// A value for each slot, and the slots whose value is not 0.
struct Weights(Vec<f32>, Vec<usize>);

impl Weights {
    fn change(&mut self, slot: usize, change: impl FnOnce(f32) -> f32) {
        if let Some(weight) = self.0.get_mut(slot) {
            self.1.extend((*weight == 0.0).then_some(slot));
            *weight = change(*weight);
        }
    }

    /// The title adds to the best of the other fields, so that putting a word into all of them gains nothing. Nor do
    /// many similar words, since the best guess counts alone.
    fn add_stem(&mut self, snapshot: &Snapshot, stem: &str, is_guess: bool) -> Result<()> {
        for (position, (scored, mean)) in SCORED.iter().zip(snapshot.mean_lengths).enumerate().rev() {
            snapshot.for_each_match(scored.field, stem, |slot, lengths| {
                let length = lengths.get(position).map_or(1.0, |length| *length as f32 / mean);
                let weight = scored.weight / (1.0 - scored.length_effect + scored.length_effect * length);
                self.change(slot, |earlier| match (is_guess, position) {
                    (true, _) => earlier.max(GUESS_WEIGHT * weight),
                    (false, TITLE) => earlier + weight,
                    (false, _) => earlier.max(weight),
                });
            })?;
        }
        Ok(())
    }
}

/// The score of each slot, which is 0 if its listing has none of the words.
pub(crate) fn scores(snapshot: &Snapshot, text: &str) -> Result<Vec<f32>> {
    let slots = snapshot.entries.len();
    let (mut scores, mut weights) = (vec![0.0; slots], Weights(vec![0.0; slots], Vec::new()));
    for word in query::choose(snapshot, text)? {
        weights.add_stem(snapshot, &word.stem, false)?;
        let exact = weights.1.len();
        for guess in guesses(snapshot, &word, exact > 0)? {
            weights.add_stem(snapshot, &guess, true)?;
        }
        let matches = if exact > 0 { exact } else { weights.1.len() } as f32;
        let rarity = word.weight * (1.0 + (snapshot.listed as f32 - matches + 0.5) / (matches + 0.5)).ln();
        for slot in weights.1.drain(..) {
            if let (Some(score), Some(weight)) = (scores.get_mut(slot), weights.0.get_mut(slot).map(std::mem::take)) {
                *score += rarity * weight / (SATURATION + weight);
            }
        }
        snapshot.for_each_match(LABELS, &Label::TitleWord.term(&word.word.written), |slot, _| {
            scores.get_mut(slot).into_iter().for_each(|score| *score += rarity * AS_TYPED_BONUS);
        })?;
    }
    for word in query::stop_words_of_a_name(text) {
        snapshot.for_each_match(LABELS, &Label::TitleWord.term(&word), |slot, _| {
            scores.get_mut(slot).into_iter().for_each(|score| *score *= STOP_WORD_FACTOR);
        })?;
    }
    Ok(scores)
}

/// The stems of the other words that may be meant.
fn guesses(snapshot: &Snapshot, word: &QueryWord, is_found: bool) -> Result<BTreeSet<String>> {
    let (typed, mut words) = (word.word.unaccented(), Vec::new());
    if word.may_be_unfinished {
        words = snapshot.completions(&typed, MAX_COMPLETIONS)?;
    }
    if word.may_be_mistyped && !is_found {
        words.extend(snapshot.corrections(&typed, MAX_CORRECTIONS)?);
    }
    Ok(words.iter().map(|other| stem(other)).filter(|other| *other != word.stem).collect())
}
