//! What a search reads: the index's segments, and beside them the facts about each listing. Those change with every
//! order, so they stay in memory, where a change costs no write.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use tantivy::fieldnorm::FieldNormReader;
use tantivy::index::SegmentId;
use tantivy::query::FuzzyTermQuery;
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{InvertedIndexReader, Result, Searcher, SegmentReader, Term};
use zam_core::{HealthStatus, Millicents, ProviderId};

use crate::Vector;
use crate::schema::{SCORED, SEQ, TEXT_VERSION, VOCABULARY};

#[derive(Debug, Clone, Copy)]
pub struct Facts {
    /// The listing's number in the catalog. A newer one has a higher number.
    pub seq: i64,
    pub id: ProviderId,
    /// It differs whenever the text does.
    pub text_version: i64,
    pub is_listed: bool,
    pub price: Millicents,
    pub health: HealthStatus,
    pub usage: Usage,
}

/// A listing's last seven days.
#[derive(Debug, Clone, Copy, Default)]
pub struct Usage {
    /// The different wallets that paid.
    pub buyers: i64,
    /// The orders, of which only a few count for each buyer.
    pub weight: i64,
    pub success_rate: f64,
}

pub(crate) struct Entry {
    pub facts: Facts,
    /// The version of the text that the index has.
    pub indexed_version: Option<i64>,
    pub vector: Option<Vector>,
    lengths: [u32; SCORED.len()],
}

struct Segment {
    reader: SegmentReader,
    /// Where each document's listing is in `entries`. None for a document that was replaced.
    slots: Vec<Option<u32>>,
}

#[derive(Default)]
pub(crate) struct Snapshot {
    /// A listing's position here is its slot, which never changes.
    pub entries: Vec<Entry>,
    slots: HashMap<i64, u32>,
    segments: Vec<Segment>,
    /// The number of listings on sale. Only those count in a score, so that every node computes the same.
    pub listed: usize,
    pub mean_lengths: [f32; SCORED.len()],
}

impl Snapshot {
    pub fn entry(&self, seq: i64) -> Option<&Entry> {
        self.entries.get(self.slot(seq)?)
    }

    pub fn slot(&self, seq: i64) -> Option<usize> {
        self.slots.get(&seq).map(|slot| *slot as usize)
    }

    fn slot_for(&mut self, seq: i64) -> u32 {
        *self.slots.entry(seq).or_insert_with(|| {
            let (id, price, health) = (ProviderId(zam_core::Uuid::nil()), Millicents::ZERO, HealthStatus::Unknown);
            let facts = Facts { seq, id, text_version: 0, is_listed: false, price, health, usage: Usage::default() };
            self.entries.push(Entry { facts, indexed_version: None, vector: None, lengths: Default::default() });
            u32::try_from(self.entries.len() - 1).unwrap_or(u32::MAX)
        })
    }

    pub fn read_segments(&mut self, searcher: &Searcher) -> Result<()> {
        let mut segments = Vec::new();
        let known: HashMap<SegmentId, Vec<Option<u32>>> =
            self.segments.iter().map(|segment| (segment.reader.segment_id(), segment.slots.clone())).collect();
        for reader in searcher.segment_readers() {
            let slots = match known.get(&reader.segment_id()) {
                Some(slots) => {
                    (0..).zip(slots).map(|(document, slot)| slot.filter(|_| !reader.is_deleted(document))).collect()
                }
                None => self.read_documents(reader)?,
            };
            segments.push(Segment { reader: reader.clone(), slots });
        }
        self.segments = segments;
        Ok(())
    }

    fn read_documents(&mut self, reader: &SegmentReader) -> Result<Vec<Option<u32>>> {
        let (seqs, versions) = (reader.fast_fields().i64(SEQ.0)?, reader.fast_fields().i64(TEXT_VERSION.0)?);
        let lengths = SCORED
            .iter()
            .map(|scored| reader.get_fieldnorms_reader(scored.field))
            .collect::<Result<Vec<FieldNormReader>>>()?;
        let read = |document| {
            let slot = self.slot_for(seqs.first(document).filter(|_| !reader.is_deleted(document))?);
            let entry = self.entries.get_mut(slot as usize)?;
            entry.indexed_version = versions.first(document);
            entry.lengths.iter_mut().zip(&lengths).for_each(|(length, field)| *length = field.fieldnorm(document));
            Some(slot)
        };
        Ok((0..reader.max_doc()).map(read).collect())
    }

    pub fn update(&mut self, changes: impl Iterator<Item = (Facts, Option<Vector>)>) {
        for (facts, vector) in changes {
            let slot = if facts.is_listed { Some(self.slot_for(facts.seq) as usize) } else { self.slot(facts.seq) };
            if let Some(entry) = slot.and_then(|slot| self.entries.get_mut(slot)) {
                (entry.facts, entry.vector) = (facts, vector);
            }
        }
        let mut sums = [(0_u64, 0_u64); SCORED.len()];
        self.listed = 0;
        for entry in self.entries.iter().filter(|entry| entry.facts.is_listed) {
            self.listed += 1;
            // A field's mean is of the listings that have it, or any use of a rare field would count as long.
            for ((words, listings), length) in sums.iter_mut().zip(entry.lengths) {
                (*words, *listings) = (*words + u64::from(length), *listings + u64::from(length > 0));
            }
        }
        self.mean_lengths = sums.map(|(words, listings)| words.max(1) as f32 / listings.max(1) as f32);
    }

    /// Calls `found` with the slot and the field lengths of each listing on sale that has this term.
    pub fn for_each_match(&self, field: Field, term: &str, mut found: impl FnMut(usize, &[u32])) -> Result<()> {
        let term = Term::from_field_text(field, term);
        for Segment { reader, slots } in &self.segments {
            let Some(mut blocks) =
                reader.inverted_index(field)?.read_block_postings(&term, IndexRecordOption::Basic)?
            else {
                continue;
            };
            while !blocks.docs().is_empty() {
                for slot in blocks.docs().iter().filter_map(|document| *slots.get(*document as usize)?) {
                    if let Some(entry) = self.entries.get(slot as usize).filter(|entry| entry.facts.is_listed) {
                        found(slot as usize, &entry.lengths);
                    }
                }
                blocks.advance();
            }
        }
        Ok(())
    }

    /// About how often a stem occurs. Listings that have left the market still count.
    pub fn frequency(&self, stem: &str) -> Result<u32> {
        let mut sum = 0;
        for (segment, scored) in
            self.segments.iter().flat_map(|segment| SCORED.iter().map(move |scored| (segment, scored)))
        {
            sum += segment.reader.inverted_index(scored.field)?.doc_freq(&Term::from_field_text(scored.field, stem))?;
        }
        Ok(sum)
    }

    /// The first `limit` words that start so.
    pub fn completions(&self, start: &str, limit: usize) -> Result<Vec<String>> {
        let beyond = format!("{start}{}", char::MAX);
        self.vocabulary(limit, |words, add| {
            let mut stream = words.terms().range().ge(start).lt(&beyond).into_stream()?;
            while stream.advance() && add(stream.key()) {}
            Ok(())
        })
    }

    /// The first `limit` words that have one letter wrong, missing, extra or swapped.
    pub fn corrections(&self, word: &str, limit: usize) -> Result<Vec<String>> {
        let automaton = FuzzyTermQuery::new(Term::from_field_text(VOCABULARY, word), 1, true).automaton()?;
        self.vocabulary(limit, |words, add| {
            let mut stream = words.terms().search(&automaton).into_stream()?;
            while stream.advance() && add(stream.key()) {}
            Ok(())
        })
    }

    /// `list` gives a segment's words to its second argument, for as long as that returns true.
    fn vocabulary(
        &self,
        limit: usize,
        list: impl Fn(Arc<InvertedIndexReader>, &mut dyn FnMut(&[u8]) -> bool) -> Result<()>,
    ) -> Result<Vec<String>> {
        let mut words = BTreeSet::new();
        for segment in &self.segments {
            let mut count = 0;
            list(segment.reader.inverted_index(VOCABULARY)?, &mut |word| {
                words.insert(String::from_utf8_lossy(word).into_owned());
                count += 1;
                count < limit
            })?;
        }
        Ok(words.into_iter().take(limit).collect())
    }
}
