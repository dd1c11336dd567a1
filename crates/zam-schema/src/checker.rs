//! The front door: sends each check to the cheapest place where it is safe.

use std::sync::Arc;

use bytes::Bytes;
use tokio::sync::Semaphore;

use crate::child::WorkerCommand;
use crate::finding::{Fault, Finding};
use crate::inline::{self, Inline};
use crate::pool::{MAX_WAIT, Pool};
use crate::scan::{Scalars, scan};
use crate::schema::Schema;
use crate::wire::{MAX_PART_BYTES, Request};
use crate::{KIB, MAX_SCHEMA_BYTES};

/// Large documents without a schema that are read at once, on blocking threads.
const MAX_LARGE_SCANS: usize = 2;

/// Checks schemas and documents. One serves a whole process, from any number of runtimes.
///
/// A `tenant` is whoever answers for the cost. Tenants take turns at the workers, one check at a time each.
pub struct Checker {
    inline: Inline,
    pool: Pool,
    large_scans: Arc<Semaphore>,
}

impl Checker {
    /// Starts nothing until a check needs a worker.
    pub fn new(worker: WorkerCommand) -> Checker {
        Checker {
            inline: Inline::new(),
            pool: Pool::new(worker),
            large_scans: Arc::new(Semaphore::new(MAX_LARGE_SCANS)),
        }
    }

    /// For a schema being saved. Refuses one that is invalid or too costly, with paths inside the schema.
    pub async fn vet(&self, tenant: u128, schema: &Schema) -> Result<(), Fault> {
        if schema.text().len() > MAX_SCHEMA_BYTES {
            let message = format!("the schema is longer than {} KiB; shorten it", MAX_SCHEMA_BYTES / KIB);
            return Err(Finding::new("", message).into());
        }
        if self.inline.accepts(schema) {
            return Ok(());
        }
        self.pool.run(tenant, request(schema, None)).await.map_err(|fault| match fault {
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
        self.pool.run(tenant, request(schema, Some(json))).await
    }

    /// Needs no worker: time and memory are about linear in the text.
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
