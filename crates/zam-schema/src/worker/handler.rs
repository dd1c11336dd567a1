//! What a worker does with a request. The verdict goes out before the findings are gathered, since gathering them can
//! cost far more, and a crash then must lose only the explanation.

use std::io;
use std::rc::Rc;

use jsonschema::Validator;
use jsonschema::json::{Json, JsonText, SerdeJson};
use quick_cache::unsync::Cache;

use crate::compile::compile;
use crate::finding::Finding;
use crate::limits::MIB;
use crate::protocol::{Report, Request};
use crate::scan::{Scalars, Shape, scan};
use crate::schema::Digest;
use crate::usage::mapped_bytes;
use crate::{explain, value};

/// Their size is bounded too, since a worker that keeps too much memory is replaced.
const MAX_CACHED_SCHEMAS: usize = 256;
const MAX_COMPILED_BYTES: usize = 80 * MIB;
/// In a larger document only the first error is looked for.
const MAX_VALUES_FOR_ALL_FINDINGS: usize = 20_000;
/// A `Value` takes up to 350 bytes for each value and key, so a larger document is checked as text, at 32 to 64.
const MAX_VALUES_AS_TREE: usize = 300_000;

/// A schema that cannot check these documents within the limits would cost as much on most orders.
const SAMPLE_DOCUMENTS: [&str; 8] = ["null", "true", "0", r#""a""#, "[]", "{}", "[[0]]", r#"{"a":{"a":0}}"#];

type Reporter<'a> = dyn FnMut(Report) -> io::Result<()> + 'a;

pub(super) struct RequestHandler {
    validators: Cache<Digest, Rc<Validator>>,
}

impl RequestHandler {
    pub(super) fn new() -> RequestHandler {
        RequestHandler { validators: Cache::new(MAX_CACHED_SCHEMAS) }
    }

    pub(super) fn handle(&mut self, request: Request, report: &mut Reporter<'_>) -> io::Result<()> {
        let Some(json) = &request.json else {
            return report(check_schema(&request.schema).map_or_else(Report::Refused, |()| Report::Passed));
        };
        let refuse = |finding| Report::Refused(vec![finding]);
        let shape = match scan(json, Scalars::Checkable) {
            Ok(shape) => shape,
            Err(finding) => return report(refuse(finding)),
        };
        // The text form builds parts of the document with `Value`'s own reader, which misreads reserved keys.
        if shape.values > MAX_VALUES_AS_TREE && !shape.has_reserved_key {
            return match (compile::<JsonText>(&request.schema), JsonText::parse(json)) {
                (Ok(validator), Ok(document)) => check_document(&validator, document.root(), shape, report),
                (Err(findings), _) => report(Report::InvalidSchema(findings)),
                (_, Err(error)) => report(refuse(value::not_json(error))),
            };
        }
        match (self.validator(&request), value::parse(json)) {
            (Ok(validator), Ok(value)) => check_document(&validator, &value, shape, report),
            (Err(findings), _) => report(Report::InvalidSchema(findings)),
            (_, Err(finding)) => report(refuse(finding)),
        }
    }

    fn validator(&mut self, request: &Request) -> Result<Rc<Validator>, Vec<Finding>> {
        if let Some(validator) = self.validators.get(&request.digest) {
            return Ok(Rc::clone(validator));
        }
        let validator = Rc::new(compile(&request.schema)?);
        self.validators.insert(request.digest, Rc::clone(&validator));
        Ok(validator)
    }
}

fn check_schema(schema: &[u8]) -> Result<(), Vec<Finding>> {
    let before = mapped_bytes();
    let validator = compile::<SerdeJson>(schema)?;
    if before.zip(mapped_bytes()).is_some_and(|(before, after)| after > before + MAX_COMPILED_BYTES) {
        let message = format!(
            "the schema takes more than {} MiB once compiled; use fewer patterns, or smaller repeat counts in them",
            MAX_COMPILED_BYTES / MIB
        );
        return Err(vec![Finding::new("", message)]);
    }
    for sample in SAMPLE_DOCUMENTS.iter().filter_map(|sample| value::parse(sample.as_bytes()).ok()) {
        std::hint::black_box((validator.is_valid(&sample), validator.iter_errors(&sample).count()));
    }
    Ok(())
}

fn check_document<'a, F: Json>(
    validator: &'a Validator<F>,
    document: F::Node<'a>,
    shape: Shape,
    report: &mut Reporter<'_>,
) -> io::Result<()> {
    if validator.is_valid(document.clone()) {
        return report(Report::Passed);
    }
    report(Report::Refused(vec![explain::unexplained()]))?;
    report(Report::Refused(explain::findings(validator.validate(document.clone()).err())))?;
    if shape.values <= MAX_VALUES_FOR_ALL_FINDINGS {
        report(Report::Refused(explain::findings(validator.iter_errors(document))))?;
    }
    Ok(())
}
