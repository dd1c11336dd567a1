//! The crate's entry point: chooses where each check runs.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use tokio::sync::Semaphore;

use crate::finding::{Fault, Finding};
use crate::inline::{self, InlineChecker};
use crate::limits::{KIB, MAX_SCHEMA_BYTES};
use crate::pool::Pool;
use crate::process::{CpuLimit, CpuLimits, WorkerCommand};
use crate::protocol::{MAX_PART_BYTES, Request};
use crate::scan::{Scalars, Shape, scan};
use crate::schema::Schema;

/// How long a check may wait for a worker, in all queues together.
const MAX_WAIT: Duration = Duration::from_secs(10);
/// Large documents without a schema that are read at once, on blocking threads.
const MAX_LARGE_SCANS: usize = 2;

const SHORT_LIMIT: CpuLimit = CpuLimit { base: Duration::from_millis(150), per_mib: Duration::from_millis(250) };
const FULL_LIMIT: CpuLimit = CpuLimit { base: Duration::from_secs(3), per_mib: Duration::from_secs(1) };
const FULL_FINDINGS_LIMIT: CpuLimit = CpuLimit { base: Duration::from_secs(2), per_mib: Duration::ZERO };
/// How long a tenant skips the trial pool after one of its checks has overrun there.
const TRIAL_BAN: Duration = Duration::from_secs(60);

/// Checks schemas and documents. One serves a whole process, from any number of runtimes.
///
/// A check that is too large for the calling thread goes to one of three pools. Each has its own workers and queue, so
/// that cheap checks do not wait for costly ones.
///
/// A `tenant` is whoever answers for the cost. Tenants take turns in a pool, one check at a time each.
pub struct Checker {
    inline: InlineChecker,
    /// For checks whose estimated cost is a small multiple of the document's size.
    cheap_pool: Pool,
    /// For checks with a high estimate or none, such as under a recursive schema. Most are quick all the same, so they
    /// first run here with a short time limit.
    trial_pool: Pool,
    /// For checks that overran in the trial pool, and for the later ones of their tenants.
    costly_pool: Pool,
    large_scans: Arc<Semaphore>,
}

impl Checker {
    /// Starts nothing until a check needs a worker.
    pub fn new(worker: WorkerCommand) -> Checker {
        let pool = |verdict, findings, ban| Pool::new(worker.clone(), CpuLimits { verdict, findings }, ban);
        Checker {
            inline: InlineChecker::new(),
            // The estimate covers only the verdict, and listing a document's errors can cost far more.
            cheap_pool: pool(FULL_LIMIT, SHORT_LIMIT, None),
            trial_pool: pool(SHORT_LIMIT, SHORT_LIMIT, Some(TRIAL_BAN)),
            costly_pool: pool(FULL_LIMIT, FULL_FINDINGS_LIMIT, None),
            large_scans: Arc::new(Semaphore::new(MAX_LARGE_SCANS)),
        }
    }

    /// For a schema being saved. Refuses one that is invalid or too costly, with paths inside the schema.
    pub async fn vet(&self, tenant: u128, schema: &Schema) -> Result<(), Fault> {
        if schema.text().len() > MAX_SCHEMA_BYTES {
            let message = format!("the schema is longer than {} KiB; shorten it", MAX_SCHEMA_BYTES / KIB);
            return Err(Finding::new("", message).into());
        }
        if self.inline.cost(schema).is_some() {
            return Ok(());
        }
        self.run_with_trial(tenant, request(schema, None)).await.map_err(|fault| match fault {
            Fault::TooCostly => {
                Finding::new("", "the schema needs too much time or memory; simplify its patterns and references")
                    .into()
            }
            other => other,
        })
    }

    /// `json` is one syntactically valid JSON text. Without a schema, only depth and repeated keys are checked.
    pub async fn check(&self, tenant: u128, schema: Option<&Schema>, json: Bytes) -> Result<(), Fault> {
        let Some(schema) = schema else { return self.check_structure(json).await };
        if let Some(outcome) = self.inline.check(schema, &json) {
            return outcome;
        }
        if schema.text().len() > MAX_SCHEMA_BYTES || json.len() > MAX_PART_BYTES {
            return Err(Fault::TooCostly);
        }
        let is_cheap = self.inline.cost(schema).is_some_and(|cost| cost.is_cheap(Shape::upper_bound(&json)));
        let request = request(schema, Some(json));
        if is_cheap {
            self.cheap_pool.run(tenant, request, Instant::now() + MAX_WAIT).await
        } else {
            self.run_with_trial(tenant, request).await
        }
    }

    async fn run_with_trial(&self, tenant: u128, request: Request) -> Result<(), Fault> {
        let start_by = Instant::now() + MAX_WAIT;
        match self.trial_pool.run(tenant, request.clone(), start_by).await {
            Err(Fault::TooCostly) => self.costly_pool.run(tenant, request, start_by).await,
            outcome => outcome,
        }
    }

    /// This needs no worker, because its time and memory are about linear in the text.
    async fn check_structure(&self, json: Bytes) -> Result<(), Fault> {
        let is_small = json.len() <= inline::MAX_JSON_BYTES;
        let check = move || scan(&json, Scalars::Any).map(|_| ()).map_err(Fault::from);
        if is_small {
            return check();
        }
        let Ok(Ok(permit)) = tokio::time::timeout(MAX_WAIT, Arc::clone(&self.large_scans).acquire_owned()).await else {
            return Err(Fault::Busy);
        };
        let scanning = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            check()
        });
        scanning.await.map_err(|error| Fault::Broken(error.to_string()))?
    }
}

fn request(schema: &Schema, json: Option<Bytes>) -> Request {
    Request { digest: *schema.digest(), schema: schema.text().clone(), json }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// Whatever passes with this checker was decided without a worker.
    fn workerless() -> Checker {
        Checker::new(WorkerCommand { program: "/dev/null/no-worker".into(), args: Vec::new() })
    }

    #[tokio::test]
    async fn ordinary_checks_need_no_worker() {
        let schema = json!({
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "$defs": {"Place": {"type": "object", "properties": {"zip": {"type": "string", "pattern": r"^\d{5}$"}}}},
            "type": "object",
            "properties": {
                "id": {"type": "string", "format": "uuid"},
                "at": {"type": "string", "format": "date-time"},
                "place": {"anyOf": [{"$ref": "#/$defs/Place"}, {"type": "null"}], "default": null},
                "tags": {"type": "array", "items": {"enum": ["a", "b"]}, "uniqueItems": true},
            },
            "required": ["at"],
            "additionalProperties": false,
        });
        let (checker, schema) = (workerless(), Schema::new(&schema.to_string()));
        checker.vet(1, &schema).await.unwrap();
        let good = r#"{"at":"2026-03-15T10:00:00Z","place":{"zip":"12345"},"tags":["a","b"]}"#;
        checker.check(1, Some(&schema), good.into()).await.unwrap();
        let bad = checker.check(1, Some(&schema), r#"{"at":"soon","place":{"zip":"1"}}"#.into()).await;
        let Err(Fault::Refused(findings)) = bad else { panic!("{bad:?}") };
        assert_eq!(findings.iter().map(|finding| &finding.path).collect::<Vec<_>>(), ["/at", "/place/zip"]);
    }

    #[tokio::test]
    async fn boolean_schemas_are_schemas() {
        let checker = workerless();
        checker.vet(1, &Schema::new("false")).await.unwrap();
        checker.check(1, Some(&Schema::new("true")), "1".into()).await.unwrap();
        assert!(matches!(checker.check(1, Some(&Schema::new("false")), "1".into()).await, Err(Fault::Refused(_))));
    }

    #[tokio::test]
    async fn a_large_document_without_a_schema_needs_no_worker() {
        let padded = |tail| Bytes::from(format!("[{}{tail}]", "1e400,".repeat(inline::MAX_JSON_BYTES)));
        workerless().check(1, None, padded(r#""\ud800""#)).await.unwrap();
        assert!(matches!(workerless().check(1, None, padded(r#"{"a":1,"a":2}"#)).await, Err(Fault::Refused(_))));
    }

    #[tokio::test]
    async fn an_oversized_schema_is_refused_unread() {
        let schema = Schema::new(&json!({"description": "a".repeat(MAX_SCHEMA_BYTES)}).to_string());
        assert!(matches!(workerless().vet(1, &schema).await, Err(Fault::Refused(_))));
    }

    #[tokio::test]
    async fn a_worker_that_cannot_start_is_not_blamed_on_the_schema() {
        let recursive = Schema::new(r##"{"items":{"$ref":"#"}}"##);
        assert!(matches!(workerless().vet(1, &recursive).await, Err(Fault::Broken(_))));
    }
}
