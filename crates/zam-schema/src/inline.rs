//! Runs the smallest checks on the calling thread, and caches their validators up to a total size.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use jsonschema::json::SerdeJson;
use jsonschema::{PatternOptions, Validator};
use parking_lot::Mutex;
use quick_cache::Weighter;
use quick_cache::unsync::Cache;

use crate::cost::Cost;
use crate::finding::Fault;
use crate::limits::{KIB, MIB};
use crate::scan::{Scalars, scan};
use crate::schema::{Digest, Schema};
use crate::{compile, explain, value};

/// The longest document that is read on the calling thread, with or without a schema.
pub(crate) const MAX_JSON_BYTES: usize = 256 * KIB;
const MAX_SCHEMA_BYTES: usize = 32 * KIB;
const MAX_SCHEMA_VALUES: usize = 4000;
const MAX_SCHEMA_DEPTH: usize = 32;
const MAX_REGEX_BYTES: usize = 256 * KIB;
const MAX_DFA_BYTES: usize = 32 * KIB;

const CACHE_BYTES: usize = 64 * MIB;
const CACHE_ENTRY_BYTES: usize = 256;

struct CompiledSchema {
    validator: Validator,
    cost: Cost,
}

/// `None` remembers that a schema is for the workers.
type Entry = Option<Arc<CompiledSchema>>;

#[derive(Clone)]
struct BySize;

impl Weighter<Digest, Entry> for BySize {
    fn weight(&self, _: &Digest, entry: &Entry) -> u64 {
        (CACHE_ENTRY_BYTES + entry.as_ref().map_or(0, |compiled| compiled.cost.compiled_bytes)) as u64
    }
}

pub(crate) struct InlineChecker {
    cache: Mutex<Cache<Digest, Entry, BySize>>,
}

impl InlineChecker {
    pub(crate) fn new() -> InlineChecker {
        InlineChecker { cache: Mutex::new(Cache::with_weighter(CACHE_BYTES as u64, BySize)) }
    }

    /// The estimate for a schema that is valid and cheap to compile. Only a worker may compile any other.
    pub(crate) fn cost(&self, schema: &Schema) -> Option<Cost> {
        self.compiled(schema).map(|compiled| compiled.cost)
    }

    /// `None` leaves the check to a worker.
    pub(crate) fn check(&self, schema: &Schema, json: &[u8]) -> Option<Result<(), Fault>> {
        if json.len() > MAX_JSON_BYTES {
            return None;
        }
        let compiled = self.compiled(schema)?;
        catch_panic(|| compiled.check(json).transpose())
    }

    fn compiled(&self, schema: &Schema) -> Entry {
        if let Some(entry) = self.cache.lock().get(schema.digest()) {
            return entry.clone();
        }
        // The schema is compiled outside the lock: two threads may both do it, but neither waits.
        let entry = catch_panic(|| CompiledSchema::compile(schema.text())).map(Arc::new);
        self.cache.lock().insert(*schema.digest(), entry.clone());
        entry
    }
}

impl CompiledSchema {
    fn compile(text: &[u8]) -> Option<CompiledSchema> {
        if text.len() > MAX_SCHEMA_BYTES {
            return None;
        }
        let shape = scan(text, Scalars::Checkable).ok()?;
        if shape.values > MAX_SCHEMA_VALUES || shape.depth > MAX_SCHEMA_DEPTH {
            return None;
        }
        let schema = compile::read(text).ok()?;
        let cost = Cost::of(&schema, text.len())?;
        let linear = PatternOptions::regex().size_limit(MAX_REGEX_BYTES).dfa_size_limit(MAX_DFA_BYTES);
        let validator = compile::options::<SerdeJson>().with_pattern_options(linear).build(&schema).ok()?;
        Some(CompiledSchema { validator, cost })
    }

    /// `Ok(None)` if the verdict, or its explanation, is over budget.
    fn check(&self, json: &[u8]) -> Result<Option<()>, Fault> {
        let shape = scan(json, Scalars::Checkable)?;
        if !self.cost.fits_inline(shape) {
            return Ok(None);
        }
        let value = value::parse(json)?;
        if self.validator.is_valid(&value) {
            Ok(Some(()))
        } else if self.cost.findings_fit_inline(shape) {
            Err(Fault::Refused(explain::findings(self.validator.iter_errors(&value))))
        } else {
            Ok(None)
        }
    }
}

/// A bug in the validator must not take the caller's task, and its order, with it.
fn catch_panic<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok().flatten()
}
