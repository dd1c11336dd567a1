//! The JSON Schema Test Suite through real orders, from the folder in `ZAM_TEST_SCHEMA_SUITE_DIR` or else from a few
//! fixtures in its format.

use std::collections::BTreeMap;
use std::io::Write;
use std::{env, fs, io};

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::support::*;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/schema-suite");
/// Where the suite expects its other documents to be served.
const REMOTE_HOST: &str = "localhost:1234";
/// In these files a schema that names that host needs a document from it. Elsewhere it is only an `$id`.
const FILES_WITH_REMOTES: [&str; 3] = ["refRemote.json", "dynamicRef.json", "vocabulary.json"];

/// Schemas and data stay text, so that `1.0` and large numbers reach the marketplace as the suite wrote them.
#[derive(Deserialize)]
struct Group {
    description: String,
    schema: Box<RawValue>,
    tests: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    description: String,
    data: Box<RawValue>,
    valid: bool,
}

/// Each group with its file's name, and with `remote_host` in place of the suite's own.
fn groups(folder: &str, remote_host: &str) -> Vec<(String, Group)> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("cannot read {folder}: {error}"));
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut groups = Vec::new();
    for name in names.filter(|name| name.ends_with(".json")) {
        let text = fs::read_to_string(format!("{folder}/{name}")).unwrap().replace(REMOTE_HOST, remote_host);
        groups
            .extend(serde_json::from_str::<Vec<Group>>(&text).unwrap().into_iter().map(|group| (name.clone(), group)));
    }
    groups
}

/// How a case is counted, or none if the marketplace disagrees with it.
fn tally(file: &str, case: &Case, reply: &Reply) -> Option<&'static str> {
    let (accepted, refused) = (reply.json["orderState"] == "completed", reply.json["code"] == "invalid_input");
    if file == "format.json" && case.description.contains("only an annotation") {
        refused.then_some("refused, as formats are asserted")
    } else if case.valid {
        accepted.then_some("agree as valid")
    } else {
        refused.then_some("agree as invalid")
    }
}

#[tokio::test]
async fn orders_are_accepted_and_refused_as_the_suite_says() {
    let folder = env::var("ZAM_TEST_SCHEMA_SUITE_DIR").unwrap_or_else(|_| FIXTURES.into());
    let app = App::start().await;
    let (seller, remote) = (app.seller_with(json!({"price": null})).await, Mock::start());
    let remote_host = remote.address.to_string();
    let (mut counts, mut disagreements) = (BTreeMap::<_, usize>::new(), Vec::new());

    for (file, Group { description, schema, tests }) in groups(&folder, &remote_host) {
        let edit = format!(r#"{{"runContract":{{"inputSchema":{schema}}}}}"#);
        let saved = seller.request("PATCH", seller.path("")).body(edit).await;
        if FILES_WITH_REMOTES.contains(&file.as_str()) && schema.get().contains(&remote_host) {
            saved.invalid().at("/runContract/inputSchema");
            *counts.entry("left out, as their schema needs another document and is refused").or_default() +=
                tests.len();
            continue;
        }
        if saved.status != 200 {
            disagreements.push(format!("{file}: {description}: {saved}"));
            continue;
        }
        let (nulls, cases): (Vec<_>, Vec<_>) = tests.iter().partition(|case| case.data.get() == "null");
        *counts.entry("left out, as a null input means {}").or_default() += nulls.len();
        let replies = at_once(cases.len(), |number| seller.order(&seller, &cases[number].data).wait()).await;
        for (case, reply) in cases.into_iter().zip(replies) {
            match tally(&file, case, &reply) {
                Some(outcome) => *counts.entry(outcome).or_default() += 1,
                None => disagreements.push(format!("{file}: {description}: {}: {reply}", case.description)),
            }
        }
    }
    // Written past the test runner's capture, so that a passing run shows its counts too.
    writeln!(io::stderr(), "schema suite in {folder}: {counts:?}").unwrap();
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    assert!(counts.contains_key("agree as invalid"), "{folder} holds no invalid case");
    assert_eq!((seller.mock.calls().len(), remote.connections()), (counts["agree as valid"], 0));
    app.finish().await;
}
