//! What reaches a terminal, a pipe and a script.

use unicode_width::UnicodeWidthStr;

use super::activate::{activate, market};
use super::terminal::COLUMNS;
use super::user::{Ran, User};
use crate::support::*;

/// Clears the screen, sets the title, and so on, in seven-bit and eight-bit forms.
const HOSTILE: &str = "before\u{1b}[2J\u{1b}]0;title\u{7}\u{9b}31m\u{202e}\u{8}\rafter";

#[track_caller]
fn assert_harmless(output: &str) {
    assert!(output.contains("before") && output.contains("after"), "{output:?}");
    assert!(
        !output.contains(['\u{1b}', '\u{7}', '\u{9b}', '\u{202e}', '\u{8}']) && !output.contains("\rafter"),
        "{output:?}"
    );
}

/// Returns a user for commands that must call no marketplace, and a mock that would record such a call.
fn offline() -> (Mock, User) {
    let nobody = Mock::start();
    let user = User::at(&nobody.url(""));
    (nobody, user)
}

#[tokio::test]
async fn a_sellers_replies_send_no_control_sequence_and_json_keeps_its_value() {
    let (app, seller, buyer) = market().await;
    let buyer = buyer.with("NO_COLOR", "1");
    for (answer, code) in [
        (Answer::json(json!({HOSTILE: HOSTILE})), 0),
        (Answer::status(500).body("text/plain", HOSTILE), 3),
        (Answer::ok("text/plain; charset=utf-8", HOSTILE), 0),
    ] {
        seller.mock.answer(answer);
        assert_harmless(&buyer.on_terminal(&activate(&seller, "")).exits(code).await);
        let get = format!("orders get {}", buyer.json("orders list").await[0].text("id"));
        for arguments in [activate(&seller, "2>&1"), activate(&seller, "--json"), format!("{get} 2>&1")] {
            assert_harmless(&buyer.zam(&arguments).await.exits(code, "").stdout);
        }
    }
    assert_eq!(buyer.json(&activate(&seller, "")).await["result"], HOSTILE);
    assert_eq!(buyer.zam(&activate(&seller, "--output -")).await.ok().stdout, HOSTILE);
    buyer.on_terminal(&activate(&seller, "--output -")).exits(2).await;
    app.finish().await;
}

#[tokio::test]
async fn a_title_that_review_has_not_seen_sends_no_control_sequence() {
    let app = App::start().await;
    let wallet = app.wallet().await;
    let draft =
        wallet.post("/v1/listings").json(json!({"title": HOSTILE, "description": "a\nPrice  free"})).await.created();
    let seller = User::holding(&app, &wallet);
    assert_harmless(&seller.zam("listings list").await.ok().stdout);
    let shown = seller.zam(&format!("listings get {}", draft.text("id"))).await.ok().stdout;
    assert_harmless(&shown);
    assert_eq!(shown.lines().filter(|line| line.starts_with("Price")).count(), 1, "{shown}");
}

#[tokio::test]
async fn a_table_fits_the_terminal_and_has_colour_only_there_and_without_no_color() {
    let app = App::start().await;
    let title = "天気予報 ".repeat(30);
    let (seller, user) = (app.seller_with(json!({"title": title})).await, User::of(&app));
    assert!(!user.zam("search").await.shows(&[title.trim()]).stdout.contains('\u{1b}'));
    assert!(user.on_terminal("search").exits(0).await.contains("\u{1b}[1m"));

    let plain = user.with("NO_COLOR", "1").on_terminal("search").exits(0).await;
    assert!(!plain.contains('\u{1b}') && plain.contains(&seller.zid) && plain.contains('…'), "{plain}");
    assert!(plain.lines().all(|line| line.width() <= COLUMNS), "{plain}");
}

#[tokio::test]
async fn json_is_the_apis_own_for_results_and_refusals() {
    let app = App::start().await;
    let seller = app.seller().await;
    let user = User::holding(&app, &seller);
    for (arguments, path) in [
        ("search", "/v1/marketplace/listings"),
        ("search nothing", "/v1/marketplace/listings?query=nothing"),
        ("providers list --all", "/v1/providers"),
        ("wallet show", "/v1/wallets/me"),
        ("openapi", "/openapi.json"),
        ("contract-schema", "/v1/zam-schema"),
    ] {
        assert_eq!(user.json(arguments).await, seller.get(path).await.ok(), "{arguments}");
    }
    let refused = user.zam(&format!("--json show {UNKNOWN_ID}")).await.exits(1, "");
    assert_eq!(refused.stdout, "");
    serde_json::from_str::<Value>(&refused.stderr).unwrap().has(json!({"code": "not_found"}));
    user.zam("status").await.exits(0, "is ready");
}

#[tokio::test]
async fn a_closed_pipe_ends_a_command_quietly_but_a_full_disk_does_not() {
    let app = App::start().await;
    let user = User::of(&app);
    for arguments in ["openapi", "info", "completions zsh", "reference", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let child = user.command("zam").args(arguments.split(' ')).stdout(writer).spawn().unwrap();
        assert_eq!(Ran::of(child).await.ok().stderr, "");
    }
    user.zam("info > /dev/full").await.exits(1, "cannot write to stdout");
}

#[tokio::test]
async fn bash_completes_commands_and_values() {
    let (_nobody, user) = offline();
    for (typed, offered) in [("api-keys cu", "current"), ("search --sort po", "popular")] {
        let words = format!("COMP_WORDS=(zam {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))");
        let complete = r#"_zam zam "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}""#;
        let script = format!("source <(zam completions bash); {words}; {complete}");
        let bash = user.command("bash").args(["-c", &script]).spawn().unwrap();
        assert_eq!(Ran::of(bash).await.ok().stdout.trim(), offered);
    }
}

#[tokio::test]
async fn the_cli_reference_is_current() {
    let (_nobody, user) = offline();
    assert_current("docs/cli.md", &user.zam("reference").await.ok().stdout);
}
