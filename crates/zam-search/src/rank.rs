//! Filters and orders the listings, and cuts a page from them.

use std::cmp::Reverse;

use tantivy::Result;
use zam_core::{HealthStatus, Millicents, ProviderId, Sort};

use crate::schema::{LABELS, Label};
use crate::snapshot::Snapshot;
use crate::{Facts, Usage, Vector, bm25, query, words};

/// Meaning chooses and orders this many listings. The others that have a word of the query follow by their words alone.
const LEADERS: usize = 30;
/// What the best score of words adds to the best closeness in meaning, which is 1.
const WORDS_BESIDE_MEANING: f32 = 0.3;
/// A listing without any of the words must be at least this close.
const LEAST_CLOSENESS: f32 = 0.4;
/// Among a few similar listings, a smaller spread of cosines is noise.
const LEAST_SPREAD: f32 = 0.1;
/// An exact title or id adds this, which is more than words and meaning can come to.
const NAME_BONUS: f32 = 4.0;
/// The most that use adds to a score, and the paying buyers in a week that it takes.
const USE_BONUS: (f32, f64) = (0.05, 100.0);
/// Free orders count too, but a paying buyer is worth this many.
const ORDERS_PER_BUYER: f64 = 100.0;
/// The keys of two scores that differ by about 3%.
const KEY_DRIFT: u64 = 1 << 19;

pub struct Search<'a> {
    pub text: Option<&'a str>,
    pub meaning: Meaning<'a>,
    pub category: Option<&'a str>,
    pub tag: Option<&'a str>,
    pub seller: Option<&'a str>,
    pub health: Option<HealthStatus>,
    pub max_price: Option<Millicents>,
    pub sort: Sort,
    pub after: Option<Position>,
    pub limit: usize,
}

pub enum Meaning<'a> {
    /// The query's vector, for a first page.
    Vector(&'a Vector),
    /// The [`Found::leaders`] of the first page. So later pages need no vector, and keep their order without one.
    Leaders(&'a [i64]),
}

/// A place in the results. The higher comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub key: i64,
    pub seq: i64,
}

pub struct Found {
    pub page: Vec<(Position, ProviderId)>,
    pub has_more: bool,
    /// On all pages.
    pub total: usize,
    /// The `seq` of each listing that was ranked by meaning, best first.
    pub leaders: Vec<i64>,
}

/// A listing that has passed the filters.
struct Candidate<'a> {
    facts: &'a Facts,
    vector: Option<&'a Vector>,
    /// From 0 to 1, which is the best score of all candidates.
    words: f32,
    name_bonus: f32,
}

impl Candidate<'_> {
    fn is_match(&self) -> bool {
        self.words + self.name_bonus > 0.0
    }

    /// Health and use change a score by only a little, and so decide only near ties.
    fn key(&self, relevance: f32) -> i64 {
        let Facts { health, usage, .. } = *self.facts;
        let health = match health {
            HealthStatus::Healthy => 1.01,
            HealthStatus::Degraded => 0.95,
            HealthStatus::Down => 0.75,
            _ => 1.0,
        };
        let score = self.name_bonus + relevance * health * (1.0 + USE_BONUS.0 * share_of_bonus(usage));
        // The bits of positive floats are in the same order as their values.
        score.to_bits().into()
    }
}

#[allow(clippy::cast_possible_truncation, reason = "the share is from 0 to 1")]
fn share_of_bonus(Usage { buyers, weight, success_rate }: Usage) -> f32 {
    if weight == 0 {
        return 0.0;
    }
    let amount = (buyers as f64 + weight as f64 / ORDERS_PER_BUYER).ln_1p() / USE_BONUS.1.ln_1p();
    (amount.min(1.0) * success_rate) as f32
}

pub(crate) fn search(snapshot: &Snapshot, search: &Search<'_>) -> Result<Found> {
    let candidates = candidates(snapshot, search)?;
    let leaders = match search.meaning {
        Meaning::Vector(vector) => leaders(&candidates, vector),
        Meaning::Leaders(earlier) => earlier.iter().copied().take(LEADERS).collect(),
    };
    let mut rank_of: Vec<_> = leaders.iter().copied().zip(0..).collect();
    rank_of.sort_unstable();
    let place = |candidate: &Candidate<'_>| {
        let Facts { seq, id, price, usage, .. } = *candidate.facts;
        let leading = rank_of.binary_search_by_key(&seq, |(seq, _)| *seq).ok().and_then(|found| rank_of.get(found));
        let key = match (leading, search.sort) {
            (Some((_, rank)), _) => i64::MAX - rank,
            _ if search.text.is_some() && !candidate.is_match() => return None,
            (_, Sort::Price) => -price.0,
            // Listings with as many paying buyers, such as free ones, go by their orders.
            (_, Sort::Popular) => (usage.buyers << 32) + usage.weight.min(u32::MAX.into()),
            (_, Sort::Relevance) if search.text.is_some() => candidate.key(candidate.words),
            _ => 0,
        };
        Some((Position { key, seq }, id))
    };
    let mut page: Vec<_> = candidates.iter().filter_map(place).collect();
    let total = page.len();
    if let Some(mut after) = search.after {
        // Every score moves a little when a listing is added, so a page goes on from where its last listing stands
        // now. If that has moved far, it has itself changed, and following it would skip or repeat others.
        if search.sort == Sort::Relevance {
            let is_last = |now: &Position| now.seq == after.seq && now.key.abs_diff(after.key) < KEY_DRIFT;
            after = page.iter().map(|(position, _)| *position).find(is_last).unwrap_or(after);
        }
        page.retain(|(position, _)| *position < after);
    }
    let has_more = page.len() > search.limit;
    keep_first(&mut page, search.limit, |(position, _)| *position);
    Ok(Found { page, has_more, total, leaders })
}

fn candidates<'a>(snapshot: &'a Snapshot, search: &Search<'_>) -> Result<Vec<Candidate<'a>>> {
    let count_labels = |terms: &[String]| -> Result<_> {
        let mut counts = vec![0_u8; snapshot.entries.len()];
        for term in terms {
            snapshot.for_each_match(LABELS, term, |slot, _| {
                counts.get_mut(slot).into_iter().for_each(|count| *count += 1)
            })?;
        }
        Ok(counts)
    };
    let filters = [(Label::Category, search.category), (Label::Tag, search.tag), (Label::Seller, search.seller)];
    let filters: Vec<_> = filters.into_iter().filter_map(|(label, value)| Some(label.term(value?))).collect();
    let names = search.text.into_iter().flat_map(|text| words::names(text).into_iter().chain(query::zids(text)));
    let names: Vec<_> = names.map(|name| Label::Name.term(&name)).collect();
    let scores = bm25::scores(snapshot, search.text.unwrap_or_default())?;
    let counts = count_labels(&filters)?.into_iter().zip(count_labels(&names)?);

    let (mut candidates, mut best) = (Vec::with_capacity(snapshot.listed), f32::MIN_POSITIVE);
    for ((entry, words), (labels, names)) in snapshot.entries.iter().zip(scores).zip(counts) {
        let facts = &entry.facts;
        if facts.is_listed
            && usize::from(labels) == filters.len()
            && search.health.is_none_or(|health| health == facts.health)
            && search.max_price.is_none_or(|ceiling| facts.price <= ceiling)
        {
            candidates.push(Candidate {
                facts,
                vector: entry.vector.as_ref(),
                words,
                name_bonus: NAME_BONUS * f32::from(names),
            });
            best = best.max(words);
        }
    }
    candidates.iter_mut().for_each(|candidate| candidate.words /= best);
    Ok(candidates)
}

/// Each model has its own range of cosines, so closeness is measured from their mean, as 0, to their best, as 1.
fn leaders(candidates: &[Candidate<'_>], query: &Vector) -> Vec<i64> {
    let cosines: Vec<_> = candidates.iter().map(|candidate| candidate.vector?.cosine(query)).collect();
    let known = || cosines.iter().flatten().copied();
    let Some(best) = known().reduce(f32::max) else { return Vec::new() };
    let spread = (best - known().sum::<f32>() / known().count() as f32).max(LEAST_SPREAD);
    let fused = |(candidate, cosine): (&Candidate<'_>, &Option<f32>)| {
        // A listing that has no vector yet is as close as its words say.
        let closeness = cosine.map_or(candidate.words, |cosine| (1.0 - (best - cosine) / spread).max(0.0));
        let key = candidate.key(closeness + WORDS_BESIDE_MEANING * candidate.words);
        (candidate.is_match() || closeness >= LEAST_CLOSENESS).then_some(Position { key, seq: candidate.facts.seq })
    };
    let mut positions: Vec<_> = candidates.iter().zip(&cosines).filter_map(fused).collect();
    keep_first(&mut positions, LEADERS, |position| *position);
    positions.into_iter().map(|position| position.seq).collect()
}

fn keep_first<T>(items: &mut Vec<T>, count: usize, position: impl Fn(&T) -> Position) {
    if items.len() > count {
        items.select_nth_unstable_by_key(count, |item| Reverse(position(item)));
        items.truncate(count);
    }
    items.sort_unstable_by_key(|item| Reverse(position(item)));
}
