//! Where keys and the operator's token are kept, and where they are sent.

use std::os::unix::fs::PermissionsExt;

use super::user::User;
use crate::support::*;

const KEY_FILE: &str = ".config/zam/keys.json";

#[tokio::test]
async fn the_key_is_saved_for_its_owner_and_its_server_alone() {
    let (app, other) = (App::start().await, Mock::start());
    let user = User::of(&app);
    user.zam("wallet show").await.exits(5, "zam wallet create");
    let made = user.json("wallet create").await;
    assert_eq!(user.path(KEY_FILE).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert!(!String::from_utf8(user.read(KEY_FILE)).unwrap().contains(&made.text("recoveryPhrase")));
    assert_eq!(user.json(&format!("wallet show --api-url {}", app.url("/"))).await["address"], made["address"]);

    user.zam(&format!("wallet show --api-url {}", other.url(""))).await.exits(5, "No API key is saved");
    assert_eq!(other.connections(), 0);

    let wallet = app.wallet().await;
    user.with("ZAM_API_KEY", &wallet.key).zam("wallet show").await.shows(&[&wallet.address]);
}

#[tokio::test]
async fn a_second_wallet_keeps_the_first_ones_key_even_when_made_at_the_same_time() {
    let app = App::start().await;
    let user = User::of(&app);
    let first = user.json("wallet create").await;
    let second = user.zam("wallet create").await.exits(0, "earlier key is kept");
    user.zam("wallet show").await.shows(&[&second.field("Address")]);
    user.zam(&second.suggestion()).await.ok();
    user.zam("wallet key").await.shows(&[&first.text("apiKey")]);

    let made = join_all((0..4).map(|_| user.json("wallet create"))).await;
    let saved = user.json("wallet list").await.each("address");
    assert!(saved.len() == 6 && made.iter().all(|wallet| saved.contains(&wallet["address"])), "{saved:?}");
    user.zam("wallet use zw_").await.exits(1, "6 saved keys");
    user.zam("wallet logout --yes").await.ok();
    assert_eq!(user.json("wallet list").await.each("address"), saved[1..]);
}

#[tokio::test]
async fn login_and_recovery_save_a_key_that_works() {
    let app = App::start().await;
    let (wallet, user) = (app.wallet().await, User::of(&app).with("ZAM_CONFIG_DIR", "elsewhere"));
    user.zam("wallet login --key zam_0").await.exits(5, "API key");
    user.pipe(format!("{}\r\n", wallet.key).as_bytes(), "wallet login --key -").await.exits(0, "elsewhere/keys.json");
    user.zam("wallet show").await.shows(&[&wallet.address]);

    user.write("phrase.txt", format!("\u{feff}{}\r\n", wallet.phrase.replace(' ', "\r\n")));
    user.zam("wallet recover --phrase @phrase.txt").await.shows(&[&wallet.address]);
    user.zam("wallet show").await.shows(&[&wallet.address]);
    assert_eq!(user.json("wallet list").await.each("address").len(), 1);
}

#[tokio::test]
async fn no_wallet_is_made_while_its_key_could_not_be_saved() {
    let market = Mock::start();
    let user = User::at(&market.url("")).with("ZAM_CONFIG_DIR", ".");
    user.write("keys.json", "{\"half\n");
    user.zam("wallet create").await.exits(1, "keys.json is damaged");
    assert_eq!(user.read("keys.json"), b"{\"half\n");
    user.with("ZAM_CONFIG_DIR", "keys.json/folder").zam("wallet create").await.exits(1, "ZAM_CONFIG_DIR");
    assert_eq!(market.connections(), 0);
}

#[tokio::test]
async fn the_token_in_the_data_folder_goes_only_to_a_loopback_server() {
    let (app, other) = (App::start().await, Mock::start());
    let operator = User::of(&app);
    operator.zam("admin audit").await.exits(5, "ZAM_ADMIN_TOKEN");
    std::fs::create_dir(operator.path("zam-data")).unwrap();
    operator.write("zam-data/admin.token", format!("{ADMIN_TOKEN}\n"));
    operator.zam("admin audit").await.shows(&["Balanced yes"]);

    // The test's own listener, in a spelling that does not count as loopback.
    let elsewhere = other.url_as("[::ffff:127.0.0.1]", "");
    operator.zam(&format!("admin audit --api-url '{elsewhere}'")).await.exits(5, "only to a server on this machine");
    assert_eq!(other.connections(), 0);

    std::fs::rename(operator.path("zam-data"), operator.path("moved")).unwrap();
    operator.with("ZAM_DATA_DIR", "moved").zam("admin audit").await.ok();
}
