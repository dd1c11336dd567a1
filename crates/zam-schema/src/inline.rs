//! Runs plainly cheap checks on the calling thread, and caches their validators up to a total size.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use jsonschema::json::SerdeJson;
use jsonschema::{PatternOptions, Validator};
use parking_lot::Mutex;
use quick_cache::Weighter;
use quick_cache::unsync::Cache;

use crate::cost::Cost;
use crate::finding::Fault;
use crate::scan::{Scalars, scan};
use crate::schema::{Digest, Schema};
use crate::{KIB, MIB, compile, explain, value};

/// The longest document that is read on the calling thread, with or without a schema.
pub(crate) const MAX_JSON_BYTES: usize = 64 * KIB;
const MAX_SCHEMA_BYTES: usize = 32 * KIB;
const MAX_SCHEMA_VALUES: usize = 4000;
const MAX_SCHEMA_DEPTH: usize = 32;
const MAX_REGEX_BYTES: usize = 256 * KIB;
const MAX_DFA_BYTES: usize = 32 * KIB;

const CACHE_BYTES: usize = 64 * MIB;
const CACHE_ENTRY_BYTES: usize = 256;

struct Cheap {
    validator: Validator,
    cost: Cost,
}

/// `None` remembers that a schema is for the workers.
type Entry = Option<Arc<Cheap>>;

#[derive(Clone)]
struct BySize;

impl Weighter<Digest, Entry> for BySize {
    fn weight(&self, _: &Digest, entry: &Entry) -> u64 {
        (CACHE_ENTRY_BYTES + entry.as_ref().map_or(0, |cheap| cheap.cost.compiled_bytes)) as u64
    }
}

pub(crate) struct Inline {
    cache: Mutex<Cache<Digest, Entry, BySize>>,
}

impl Inline {
    pub(crate) fn new() -> Inline {
        Inline { cache: Mutex::new(Cache::with_weighter(CACHE_BYTES as u64, BySize)) }
    }

    /// Whether the schema is valid and plainly cheap. A worker judges the others.
    pub(crate) fn accepts(&self, schema: &Schema) -> bool {
        self.compiled(schema).is_some()
    }

    /// `None` leaves the check to a worker.
    pub(crate) fn check(&self, schema: &Schema, json: &[u8]) -> Option<Result<(), Fault>> {
        if json.len() > MAX_JSON_BYTES {
            return None;
        }
        let cheap = self.compiled(schema)?;
        unless_it_panics(|| cheap.check(json).transpose())
    }

    fn compiled(&self, schema: &Schema) -> Entry {
        if let Some(entry) = self.cache.lock().get(schema.digest()) {
            return entry.clone();
        }
        // Compiled outside the lock: two threads may both do it, but neither waits.
        let entry = unless_it_panics(|| Cheap::compile(schema.text())).map(Arc::new);
        self.cache.lock().insert(*schema.digest(), entry.clone());
        entry
    }
}

impl Cheap {
    fn compile(text: &[u8]) -> Option<Cheap> {
        if text.len() > MAX_SCHEMA_BYTES {
            return None;
        }
        let shape = scan(text, Scalars::Checkable).ok()?;
        if shape.values > MAX_SCHEMA_VALUES || shape.depth > MAX_SCHEMA_DEPTH {
            return None;
        }
        let schema = value::parse(text).ok()?;
        let cost = Cost::of(&schema, text.len())?;
        let linear = PatternOptions::regex().size_limit(MAX_REGEX_BYTES).dfa_size_limit(MAX_DFA_BYTES);
        let validator = compile::options::<SerdeJson>(&schema).with_pattern_options(linear).build(&schema).ok()?;
        Some(Cheap { validator, cost })
    }

    /// `Ok(None)` if the verdict, or its explanation, is over budget.
    fn check(&self, json: &[u8]) -> Result<Option<()>, Fault> {
        let shape = scan(json, Scalars::Checkable)?;
        if !self.cost.affords_verdict(shape) {
            return Ok(None);
        }
        let value = value::parse(json)?;
        if self.validator.is_valid(&value) {
            Ok(Some(()))
        } else if self.cost.affords_findings(shape) {
            Err(Fault::Refused(explain::findings(self.validator.iter_errors(&value))))
        } else {
            Ok(None)
        }
    }
}

/// A bug in the validator must not take the caller's task, and its order, with it.
fn unless_it_panics<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok().flatten()
}
