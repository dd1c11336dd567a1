//! Questions and progress on a terminal, and what happens without one.

use super::user::User;
use crate::support::*;

#[tokio::test]
async fn a_provider_is_made_by_answering_questions_and_a_bad_answer_is_asked_again() {
    let app = App::start().await;
    let (wallet, service) = (app.wallet().await, Mock::start());
    let seller = User::holding(&app, &wallet);
    seller.write("schema.json", r#"{"type": "object"}"#);
    let mut terminal = seller.on_terminal("providers create --category data");
    for (question, answer) in [
        ("Title: ", ""),
        ("Title: ", "Météo"),
        ("Endpoint URL: ", "weather"),
        ("Endpoint URL: ", &service.url("/run")),
        ("Description (optional): ", ""),
        ("(free): ", "0.02"),
        ("(free): ", "$0.02"),
        ("Method (POST): ", "put"),
        ("@FILE (optional): ", "@schema.json"),
    ] {
        terminal.answer(question, answer).await;
    }
    let screen = terminal.exits(0).await;
    assert!(
        ["ambiguous", "Waiting for review", "published as ZL-"].iter().all(|part| screen.contains(part)),
        "{screen}"
    );
    wallet.get("/v1/providers").await.ok().has(json!([{
        "title": "Météo", "description": null, "category": "data", "priceMillicents": 2000,
        "runContract": {"method": "PUT", "inputSchema": {"type": "object"}},
    }]));
}

#[tokio::test]
async fn sign_up_shows_progress_and_recovery_hides_the_phrase() {
    let app = App::start().await;
    let user = User::of(&app);
    assert!(user.on_terminal("wallet create").exits(0).await.contains("Solving the proof of work"));

    let wallet = app.wallet().await;
    let mut terminal = user.on_terminal("wallet recover");
    terminal.wait_for_text("(hidden): ").await;
    terminal.wait_until_echo_is_off().await;
    terminal.press(&format!("{}\n", wallet.phrase)).await;
    let screen = terminal.exits(0).await;
    assert!(screen.contains(&wallet.address) && !screen.contains(&wallet.phrase), "{screen}");
}

#[tokio::test]
async fn a_key_is_made_by_answering_and_revoked_only_after_a_yes() {
    let app = App::start().await;
    let owner = User::holding(&app, &app.wallet().await);
    let mut terminal = owner.on_terminal("api-keys create");
    terminal.answer("Name: ", "agent").await;
    terminal.answer("order:read: ", "order:create, wallet:read").await;
    terminal.exits(0).await;
    let key = owner.json("api-keys list").await[0].clone();
    key.has(json!({"name": "agent", "scopes": ["order:create", "wallet:read"]}));

    let ctrl_d = "\u{4}";
    for (keys, code, keys_left) in [("\n", 130, 2), (ctrl_d, 130, 2), ("Y\n", 0, 1)] {
        let mut terminal = owner.on_terminal(&format!("api-keys delete {}", key.text("id")));
        terminal.wait_for_text("[y/N] ").await;
        terminal.press(keys).await;
        terminal.exits(code).await;
        assert_eq!(owner.json("api-keys list").await.each("id").len(), keys_left);
    }
}

#[tokio::test]
async fn without_a_terminal_the_missing_flag_is_named_and_nothing_is_sent() {
    let market = Mock::start();
    let user = User::at(&market.url("")).with("ZAM_API_KEY", "zam_0").with("ZAM_ADMIN_TOKEN", "token");
    for (arguments, flag) in [
        ("wallet recover", "--phrase"),
        ("wallet login", "--key"),
        ("providers create", "--title"),
        ("providers create --title Weather", "--endpoint"),
        ("listings create", "--title"),
        ("api-keys create", "--name"),
        ("api-keys create --name agent", "--scopes"),
        ("admin deposit zw_0 1c", "--reference"),
        (&format!("providers delete {UNKNOWN_ID}"), "--yes"),
        (&format!("listings delete {UNKNOWN_ID}"), "--yes"),
    ] {
        assert_eq!(user.zam(arguments).await.exits(2, &format!("pass {flag}")).stdout, "");
    }
    assert_eq!(market.connections(), 0);
}
