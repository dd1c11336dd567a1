//! Finds the other paths of a document that an operation's path parameters could spell.

use std::collections::{BTreeMap, BTreeSet};

use zam_core::path_template;

use super::place::Place;
use crate::document::{Document, Stop};

/// No literal segment has it, so only a variable matches it.
const ANY_VALUE: &str = "\u{1}";

/// All paths, by their number of segments.
pub(super) struct Paths(BTreeMap<usize, BTreeSet<String>>);

impl Paths {
    pub fn new(places: &[Place<'_>]) -> Self {
        let mut paths = BTreeMap::<_, BTreeSet<_>>::new();
        for path in places.iter().map(|place| anonymous(place.path)) {
            paths.entry(path.split('/').count()).or_default().insert(path);
        }
        Self(paths)
    }

    /// Leaves out a path that every call of this one matches, since the server must tell those two apart itself.
    pub fn spellable_from(&self, path: &str, document: &Document<'_>) -> Result<Vec<&str>, Stop> {
        let own = anonymous(path);
        let (any_call, mut found) = (path_template::filled_with(&own, ANY_VALUE), Vec::new());
        for other in self.0.get(&own.split('/').count()).into_iter().flatten().filter(|_| own.contains('{')) {
            let mut compared = 0;
            let overlaps = own.split('/').zip(other.split('/')).all(|(ours, theirs)| {
                compared += ours.len().min(theirs.len()) / 4 + 1;
                match (ours.contains('{'), theirs.contains('{')) {
                    (true, true) => true,
                    (true, false) => path_template::matches(ours, theirs),
                    (false, true) => path_template::matches(theirs, ours),
                    (false, false) => ours.eq_ignore_ascii_case(theirs),
                }
            });
            document.spend(compared)?;
            found.extend((overlaps && !path_template::matches(other, &any_call)).then_some(other.as_str()));
        }
        Ok(found)
    }
}

/// The path without its query and final slash, and with one name for all its variables.
fn anonymous(path: &str) -> String {
    let path = path.split(['?', '#']).next().unwrap_or_default().trim_matches('/');
    let mut pieces = path.split('{');
    let start = format!("/{}", pieces.next().unwrap_or_default());
    pieces
        .fold(start, |path, piece| format!("{path}{{any}}{}", piece.split_once('}').map_or(piece, |(_, after)| after)))
}
