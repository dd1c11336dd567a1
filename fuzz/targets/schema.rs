//! The scanner takes any bytes, and refuses no JSON but for its depth or a repeated key.
#![no_main]

use std::sync::LazyLock;

use futures_util::FutureExt;
use serde_json::Value;
use zam_core::json;
use zam_schema::{Checker, MAX_DEPTH, WorkerCommand};

// Without a schema, no worker is started.
static CHECKER: LazyLock<Checker> =
    LazyLock::new(|| Checker::new(WorkerCommand { program: "none".into(), args: Vec::new() }));

fn passes(text: Vec<u8>) -> bool {
    CHECKER.check(0, None, text.into()).now_or_never().unwrap().is_ok()
}

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let passed = passes(text.to_vec());
    let Ok(value) = serde_json::from_slice::<Value>(text) else { return };
    // Parsing keeps only one value for a repeated key.
    let rewritten = serde_json::to_vec(&value).unwrap();
    assert_eq!(passes(rewritten.clone()), json::depth(&rewritten) <= MAX_DEPTH);
    let colons = |text: &[u8]| json::pieces(text).filter(|(_, piece)| *piece == b":").count();
    assert_eq!(passed, json::depth(text) <= MAX_DEPTH && colons(text) == colons(&rewritten));
});
