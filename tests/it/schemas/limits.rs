//! Schemas and documents that would take a server down end in an answer, and the next check still works.

use std::io::{ErrorKind, Read as _};
use std::net::TcpListener;
use std::pin::pin;
use std::process::{Command, Stdio};

use futures_util::future::{Either, join_all, select};
use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt as _, StreamExt as _};
use serde_json::{Value, json};
use zam_schema::{Checker, Fault, Finding, Schema, WorkerCommand};

use crate::support::hostile::*;
use crate::support::{MIB, nested_arrays};

const ZAM: &str = env!("CARGO_BIN_EXE_zam");
const TENANT: u128 = 1;

fn checker() -> Checker {
    Checker::new(WorkerCommand { program: ZAM.into(), args: vec!["schema-worker".to_owned()] })
}

/// Starts the worker through `script`, which has the binary as `$0` and `file` as `$1`.
fn scripted_checker(script: &str, file: &std::path::Path) -> Checker {
    let args = ["-c", script, ZAM, &file.to_string_lossy()].map(str::to_owned).into();
    Checker::new(WorkerCommand { program: "/bin/sh".into(), args })
}

fn schema(schema: Value) -> Schema {
    Schema::new(&schema.to_string())
}

async fn check(checker: &Checker, schema: &Schema, json: impl Into<String>) -> Result<(), Fault> {
    checker.check(TENANT, Some(schema), json.into().into()).await
}

#[track_caller]
fn findings(outcome: Result<(), Fault>) -> Vec<Finding> {
    let findings = match outcome {
        Err(Fault::Refused(findings)) => findings,
        _ => Vec::new(),
    };
    assert!((1..=20).contains(&findings.len()), "expected a refusal with findings, got {findings:?}");
    findings
}

async fn assert_still_works(checker: &Checker) {
    let outcome = check(checker, &schema(nested_lists()), "[[]]").await;
    assert!(outcome.is_ok(), "{outcome:?}");
}

#[tokio::test]
async fn recursion_and_look_around_as_tools_write_them_are_accepted() {
    let tree = schema(json!({
        "$defs": {"Node": {
            "type": "object",
            "properties": {
                "email": {"type": "string", "format": "email", "pattern": r"^(?!\.)(?!.*\.\.)[\w.+-]+@[a-z.]+$"},
                "name": {"pattern": r"^\p{L}{1,64}$"},
                "children": {"type": "array", "items": {"$ref": "#/$defs/Node"}},
            },
            "required": ["email"],
            "unevaluatedProperties": false,
        }},
        "$ref": "#/$defs/Node",
    }));
    let checker = checker();
    checker.vet(TENANT, &tree).await.unwrap();
    check(&checker, &tree, r#"{"email":"a@b.c","name":"Zoë","children":[{"email":"d@e.f"}]}"#).await.unwrap();
    let found = findings(check(&checker, &tree, r#"{"email":"a@b.c","children":[{"email":"a..b@c.d"},{}]}"#).await);
    assert!(found.iter().any(|finding| finding.path == "/children/0/email"), "{found:?}");
    assert!(found.iter().any(|finding| finding.path == "/children/1" && finding.message.contains("email")));
}

#[tokio::test]
async fn an_invalid_schema_is_refused_with_its_path() {
    let checker = checker();
    for (text, path) in [
        (r#"{"properties":{"a":{"type":"text"}}}"#, "/properties/a/type"),
        (r#"{"type":"string","type":"number"}"#, "/type"),
        (r#"{"maximum":1e400}"#, "/maximum"),
        (r#"{"items":{"pattern":"((a{1000}){1000}){1000}b+"}}"#, "/items/pattern"),
        ("{", ""),
    ] {
        assert_eq!(findings(checker.vet(TENANT, &Schema::new(text)).await)[0].path, path, "{text}");
    }
}

#[tokio::test]
async fn a_reference_reaches_neither_network_nor_file() {
    let mock = TcpListener::bind("127.0.0.1:0").unwrap();
    mock.set_nonblocking(true).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "{}").unwrap();
    let checker = checker();
    for url in [format!("http://{}/a.json", mock.local_addr().unwrap()), format!("file://{}", file.path().display())] {
        for keyword in ["$ref", "$dynamicRef", "$schema"] {
            let found = findings(checker.vet(TENANT, &schema(json!({keyword: url}))).await);
            assert_eq!(found[0].path, format!("/{keyword}"), "{found:?}");
        }
    }
    assert_eq!(mock.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[tokio::test]
async fn a_reference_cycle_gets_a_verdict() {
    let checker = checker();
    let contradiction = chain(2, |next| json!({"allOf": [next]}), json!({"not": {"$ref": "#"}}));
    for schema in [schema(json!({"$ref": "#"})), schema(contradiction)] {
        let outcome = check(&checker, &schema, "1").await;
        assert!(matches!(outcome, Ok(()) | Err(Fault::Refused(_))), "{outcome:?}");
    }
}

#[tokio::test]
async fn a_schema_that_doubles_with_each_level_is_refused() {
    let checker = checker();
    let (all, any) = (schema(doubling("allOf")), schema(doubling("anyOf")));
    // As two tenants, so that they use up their time together.
    for outcome in join_all([checker.vet(1, &all), checker.vet(2, &any)]).await {
        findings(outcome);
    }
    assert_still_works(&checker).await;
}

#[tokio::test]
async fn a_long_chain_on_a_deep_input_overflows_only_a_worker() {
    let checker = checker();
    for links in [300, 3000] {
        let schema = schema(long_chain(links));
        let outcome = check(&checker, &schema, nested_arrays(95)).await;
        assert!(matches!(outcome, Ok(()) | Err(Fault::TooCostly)), "{outcome:?}");
        assert_still_works(&checker).await;
    }
}

#[tokio::test]
async fn millions_of_errors_give_a_few_findings() {
    let schema = schema(ten_required());
    assert_eq!(findings(check(&checker(), &schema, array_of("{}", MIB)).await)[0].path, "/0");
}

#[tokio::test]
async fn the_verdict_stands_when_explaining_it_costs_too_much() {
    let names: Vec<_> = (0..500).map(|index| format!("name{index}")).collect();
    let schema = schema(json!({"anyOf": [{"items": {"required": names}}, {"type": "null"}]}));
    let checker = checker();
    findings(check(&checker, &schema, array_of("{}", MIB / 4)).await);
    assert_still_works(&checker).await;
}

#[tokio::test]
async fn patterns_that_compile_to_a_lot_of_memory_are_refused() {
    let checker = checker();
    findings(checker.vet(TENANT, &schema(huge_patterns())).await);
    assert_still_works(&checker).await;
}

#[tokio::test]
async fn backtracking_patterns_get_a_verdict() {
    let checker = checker();
    for (pattern, length) in [("^(a+)+$", 40), ("^(a+)+$", 100_000), (r"^(a|aa)+\1$", 60)] {
        let text = format!("\"{}!\"", "a".repeat(length));
        findings(check(&checker, &schema(json!({"pattern": pattern})), text).await);
    }
}

#[tokio::test]
async fn unique_items_is_checked_on_a_large_input() {
    let (checker, unique) = (checker(), schema(json!({"uniqueItems": true})));
    let mut numbers: Vec<_> = (100_000..249_000).collect();
    check(&checker, &unique, json!(numbers).to_string()).await.unwrap();
    numbers.push(100_000);
    findings(check(&checker, &unique, json!(numbers).to_string()).await);
    findings(check(&checker, &unique, r#"[{"a":1,"b":2},{"b":2,"a":1.0}]"#).await);
}

#[tokio::test]
async fn a_reply_of_many_small_objects_is_checked() {
    let rows = schema(json!({"items": {"properties": {"id": {"type": "integer"}}, "required": ["id"]}}));
    let reply = array_of(r#"{"id":1,"name":"abcdefgh"}"#, 8 * MIB);
    let checker = checker();
    check(&checker, &rows, reply.clone()).await.unwrap();
    assert_eq!(findings(check(&checker, &rows, reply.replacen('1', "true", 1)).await)[0].path, "/0/id");
}

#[tokio::test]
async fn a_check_that_outgrows_memory_is_too_costly() {
    // Comparing the items builds each of them, at hundreds of bytes for an object.
    let reply = array_of(&format!("{}0{}", r#"{"":"#.repeat(90), "}".repeat(90)), 8 * MIB);
    let checker = checker();
    let outcome = check(&checker, &schema(json!({"uniqueItems": true})), reply).await;
    assert!(matches!(outcome, Err(Fault::TooCostly)), "{outcome:?}");
    assert_still_works(&checker).await;
}

#[tokio::test]
async fn odd_text_means_the_same_inline_and_in_a_worker() {
    let rule = json!({"properties": {"n": {"type": "integer"}, "s": {"type": "string"}}});
    let mut for_worker = rule.clone();
    for_worker["unevaluatedProperties"] = json!(true);
    let checker = checker();
    for schema in [schema(rule), schema(for_worker)] {
        check(&checker, &schema, r#"{"n":123456789012345678901234567890,"s":"\u0000"}"#).await.unwrap();
        check(&checker, &schema, nested_arrays(100)).await.unwrap();
        findings(check(&checker, &schema, nested_arrays(101)).await);
        for (json, path) in [
            (r#"{"n":{"$serde_json::private::RawValue":"1"}}"#, "/n"),
            (r#"{"n":1e400}"#, "/n"),
            (r#"{"s":"\ud800"}"#, "/s"),
            (r#"{"s":1,"s":"a"}"#, "/s"),
        ] {
            assert_eq!(findings(check(&checker, &schema, json).await)[0].path, path, "{json}");
        }
    }
}

#[tokio::test]
async fn one_tenants_endless_checks_hold_up_no_other() {
    let (checker, endless, input) = (checker(), schema(endless_schema()), endless_input());
    let mut flood = pin!(join_all((0..20).map(|_| checker.check(2, Some(&endless), input.clone().into()))));
    assert!(flood.as_mut().now_or_never().is_none());
    assert!(matches!(select(flood, pin!(assert_still_works(&checker))).await, Either::Right(_)));
}

#[tokio::test]
async fn an_endless_check_is_too_costly_and_a_full_queue_is_busy() {
    let (checker, endless, lists) = (checker(), schema(endless_schema()), schema(nested_lists()));
    assert!(matches!(check(&checker, &endless, endless_input()).await, Err(Fault::TooCostly)));
    let mut running = pin!(check(&checker, &endless, endless_input()));
    assert!(running.as_mut().now_or_never().is_none());
    // Each is queued and then given up, which must do no harm either.
    let refusal = (0..5000).find_map(|_| check(&checker, &lists, "[]").now_or_never());
    assert!(matches!(refusal, Some(Err(Fault::Busy))), "{refusal:?}");
    checker.check(2, Some(&lists), "[]".into()).await.unwrap();
}

#[tokio::test]
async fn cheap_checks_of_any_size_pass_while_many_tenants_fill_the_queue_with_costly_ones() {
    let checker = checker();
    // The first has no estimate. The second is cheap to compile, and slow on text that defeats the regex cache.
    let scrambled: String = (0..MIB / 4).map(|_| if rand::random() { 'a' } else { 'b' }).collect();
    let costly = [
        (schema(endless_schema()), endless_input()),
        (schema(json!({"pattern": "a.{1500}c"})), json!(scrambled).to_string()),
    ];
    let mut flood = FuturesUnordered::new();
    for (tenant, (schema, input)) in (100..116).zip(costly.iter().cycle()) {
        flood.extend((0..40).map(|_| checker.check(tenant, Some(schema), input.clone().into())));
    }
    assert!(matches!(flood.next().await, Some(Err(Fault::Busy))), "the flood did not fill the queue");
    let keep_flooding = async {
        while flood.next().await.is_some() {}
        "the cheap checks outlasted the flood"
    };

    let cheap = async {
        let rows = schema(json!({"items": {"properties": {"id": {"type": "integer"}}, "required": ["id"]}}));
        let document = |bytes| array_of(&json!({"id": 1, "name": "n".repeat(200)}).to_string(), bytes);
        let sizes = [100_000, MIB, 8 * MIB];
        for outcome in join_all(sizes.map(|bytes| check(&checker, &rows, document(bytes)))).await {
            outcome.unwrap();
        }
        for bytes in sizes {
            assert_eq!(
                findings(check(&checker, &rows, document(bytes).replacen('1', "true", 1)).await)[0].path,
                "/0/id"
            );
        }
        // A recursive schema has no estimate either, but this check of it is quick.
        assert_still_works(&checker).await;
    };
    tokio::select! {
        () = cheap => {}
        message = keep_flooding => panic!("{message}"),
    }
}

/// Only Linux tells a worker's CPU time.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_worker_that_gets_no_cpu_time_is_busy_and_the_schema_is_not_refused() {
    use rustix::process::{Pid, Signal, kill_process};

    let file = tempfile::NamedTempFile::new().unwrap();
    let checker = scripted_checker(r#"echo $$ >>"$1"; exec "$0" schema-worker"#, file.path());
    assert_still_works(&checker).await;
    for worker in std::fs::read_to_string(&file).unwrap().lines() {
        let _has_ended = kill_process(Pid::from_raw(worker.parse().unwrap()).unwrap(), Signal::STOP);
        // Each thread stops in its own time, and one that still ran could answer.
        let threads = || std::fs::read_dir(format!("/proc/{worker}/task")).into_iter().flatten().flatten();
        let is_stopped = |thread: std::fs::DirEntry| {
            std::fs::read_to_string(thread.path().join("stat"))
                .map_or(true, |stat| stat.contains(") T ") || stat.contains(") Z "))
        };
        crate::support::wait_until("the worker to stop", async || threads().all(is_stopped)).await;
    }
    let outcome = checker.vet(TENANT, &schema(nested_lists())).await;
    assert!(matches!(outcome, Err(Fault::Busy)), "{outcome:?}");
}

#[tokio::test]
async fn a_worker_that_is_killed_during_a_check_is_broken_and_the_check_is_not_too_costly() {
    // This stands in for a worker that the kernel kills once it has begun to read a request.
    let script = r#"echo '"Ready"'; /usr/bin/head -c 1 >/dev/null; kill -KILL $$"#;
    let outcome = check(&scripted_checker(script, "".as_ref()), &schema(nested_lists()), "[]").await;
    assert!(matches!(outcome, Err(Fault::Broken(_))), "{outcome:?}");
}

#[test]
fn one_checker_serves_runtimes_that_come_and_go() {
    let checker = checker();
    for _ in 0..2 {
        std::thread::scope(|scope| {
            for _ in 0..3 {
                let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
                let work = assert_still_works(&checker);
                scope.spawn(move || runtime.block_on(work));
            }
        });
    }
}

#[tokio::test]
async fn a_worker_inherits_no_environment() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert_still_works(&scripted_checker(r#"export -p >"$1"; exec "$0" schema-worker"#, file.path())).await;
    let environment = std::fs::read_to_string(&file).unwrap();
    assert!(environment.contains("MALLOC_ARENA_MAX") && !environment.contains("CARGO"), "{environment}");
}

#[tokio::test]
async fn a_worker_is_started_once_and_reused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let checker = scripted_checker(r#"echo started >>"$1"; exec "$0" schema-worker"#, file.path());
    for _ in 0..20 {
        assert_still_works(&checker).await;
    }
    assert_eq!(std::fs::read_to_string(&file).unwrap().lines().count(), 1);
}

#[test]
fn a_worker_ends_when_its_server_is_gone() {
    let mut worker =
        Command::new(ZAM).arg("schema-worker").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    worker.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    drop(worker.stdin.take());
    assert!(worker.wait().unwrap().success());
}
