//! Applies changes to the index, and lets searches read it meanwhile.

use std::fs::File;
use std::path::Path;

use parking_lot::{Mutex, RwLock};
use tantivy::{IndexReader, IndexWriter, ReloadPolicy, Result, Term};

use crate::schema::{self, SEQ};
use crate::snapshot::Snapshot;
use crate::{Facts, Found, ListingText, Search, Vector, folder, rank};

const WRITER_BYTES: usize = 32 << 20;

pub struct Index {
    index: tantivy::Index,
    reader: IndexReader,
    /// Made when it is first needed.
    writer: Mutex<Option<IndexWriter>>,
    snapshot: RwLock<Snapshot>,
    _lock: Option<File>,
}

/// A listing as it is now.
pub struct Change {
    pub facts: Facts,
    /// Needed if [`Index::lacks_text`].
    pub text: Option<ListingText>,
    pub vector: Option<Vector>,
}

impl Index {
    /// Without a folder that it can have to itself, the index is kept in memory, and so is built anew at each start. Its
    /// listings are found once [`Self::apply`] has been told of them.
    pub fn open(folder: Option<&Path>) -> Result<Self> {
        let opened = folder.and_then(|folder| {
            let warn =
                |error: &_| tracing::warn!(%error, folder = %folder.display(), "keeping the search index in memory");
            folder::open(folder).inspect_err(warn).ok()
        });
        let (index, lock) = opened.unzip();
        let index = index.unwrap_or_else(|| tantivy::Index::create_in_ram(schema::schema()));
        let reader: IndexReader = index.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        let mut snapshot = Snapshot::default();
        snapshot.read_segments(&reader.searcher())?;
        Ok(Self { index, reader, writer: Mutex::default(), snapshot: RwLock::new(snapshot), _lock: lock })
    }

    pub fn lacks_text(&self, facts: &Facts) -> bool {
        facts.is_listed
            && self
                .snapshot
                .read()
                .entry(facts.seq)
                .is_none_or(|entry| entry.indexed_version != Some(facts.text_version))
    }

    /// Only new text is written to the index's files.
    pub fn apply(&self, changes: Vec<Change>) -> Result<()> {
        let mut writer = self.writer.lock();
        let has_text = changes.iter().any(|change| change.text.is_some());
        if has_text {
            let mut writing = writer.take().map_or_else(|| self.index.writer_with_num_threads(1, WRITER_BYTES), Ok)?;
            for (facts, text) in changes.iter().filter_map(|change| Some((change.facts, change.text.as_ref()?))) {
                writing.delete_term(Term::from_field_i64(SEQ.1, facts.seq));
                writing.add_document(schema::document(facts.seq, facts.text_version, text))?;
            }
            writing.commit()?;
            *writer = Some(writing);
            self.reader.reload()?;
        }
        let mut snapshot = self.snapshot.write();
        if has_text {
            snapshot.read_segments(&self.reader.searcher())?;
        }
        snapshot.update(changes.into_iter().map(|change| (change.facts, change.vector)));
        Ok(())
    }

    pub fn search(&self, search: &Search<'_>) -> Result<Found> {
        rank::search(&self.snapshot.read(), search)
    }
}
