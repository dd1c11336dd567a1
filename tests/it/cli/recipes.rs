//! Follows the manual's two recipes from an empty folder, with the settings that they print.

use super::user::User;
use crate::support::*;

const MANUAL: &str = include_str!("../../../docs/trust.md");

/// Starts a node with the `export` lines under this heading. Only where it listens and whom it may call differ.
async fn follow(heading: &str) -> (Zam, String, User, Option<Postgres>) {
    let recipe = MANUAL.split("\n## ").find(|section| section.starts_with(heading)).unwrap();
    let exports =
        recipe.lines().filter_map(|line| line.strip_prefix("export ")).flat_map(|line| line.split(" #").next());
    let mut settings: Vec<_> =
        exports.flat_map(str::split_whitespace).map(|pair| pair.split_once('=').unwrap()).collect();
    let (operator, database) = (User::at(""), Postgres::create_if_asked());
    let (folder, url) = (operator.path("zam-data"), database.as_ref().map(Postgres::url));
    settings.extend([("ZAM_LISTEN", "127.0.0.1:0"), ("ZAM_ALLOW_NETWORKS", "127.0.0.1"), ("ZAM_POW_BITS", "4")]);
    settings.push(("ZAM_DATA_DIR", folder.to_str().unwrap()));
    settings.extend(url.iter().flat_map(|url| [("ZAM_DATABASE_URL", url.as_str()), ("ZAM_MASTER_KEY", MASTER_KEY)]));
    let mut node = Zam::spawn(["serve"], &settings);
    let address = node.listening().await;
    let operator = operator.with("ZAM_API_URL", &address);
    operator.zam("doctor").await.exits(0, "No unsafe setting");
    assert!(!node.stderr().contains("WARN"), "{}", node.stderr());
    (node, address, operator, database)
}

async fn staff(operator: &User, url: &str, name: &str, role: &str) -> User {
    let made = operator.zam(&format!("admin tokens create --name '{name}' --role {role} --expires 90d")).await.ok();
    User::at(url).with("ZAM_ADMIN_TOKEN", &made.field("Token"))
}

#[tokio::test]
async fn a_public_market() {
    let (_node, url, operator, _database) = follow("A public market").await;
    let (support, finance) =
        (staff(&operator, &url, "Help desk", "support").await, staff(&operator, &url, "Accounts", "finance").await);
    let (seller, buyer, mock) = (User::at(&url), User::at(&url), Mock::start());
    seller.zam("wallet create").await.ok();
    let claim = seller.zam(&format!("origins add {} --exclusive", mock.url(""))).await.ok();
    seller.zam(&claim.suggestion()).await.exits(1, "origin_not_verified");
    let file = Answer::ok("text/plain", claim.field("Token"));
    mock.on_probe(move |_| file.clone());
    seller.zam(&claim.suggestion()).await.shows(&["Exclusive yes"]);
    seller
        .zam(&format!("wallet update --display-name 'Tides Ltd' --website {}", mock.url("")))
        .await
        .shows(&["Tides Ltd"]);
    let create =
        format!("providers create --title Tides --endpoint {} --price 1c --buyer-limit 100/60", mock.url("/run"));
    let id = seller.zam(&create).await.exits(0, "awaits the operator's approval").field("Id");
    support.zam("admin providers --awaiting-approval").await.shows(&[&id]);
    finance.zam(&format!("admin approve {id}")).await.exits(5, "support or admin");
    support.zam(&format!("admin approve {id}")).await.shows(&["State published", "100 calls in 60 s"]);

    let wallet = buyer.json("wallet create").await;
    finance.zam(&format!("admin deposit {} 2c --reference invoice-1", wallet.text("address"))).await.ok();
    buyer.zam(&format!("show {id}")).await.shows(&["Tides Ltd", "Origin verified yes"]);
    let buy = async || buyer.json(&format!("activate {id} --request-body 1 --yes")).await.text("id");
    let (disputed, refunded) = (buy().await, buy().await);
    buyer.zam(&format!("orders dispute {disputed} --reason Stale")).await.shows(&["open: Stale"]);
    support.zam("admin disputes --status open").await.shows(&[&disputed]);
    support
        .zam(&format!("admin resolve {disputed} --refund --note Agreed"))
        .await
        .shows(&["refunded: Stale", "Agreed"]);
    seller.zam(&format!("providers refund {id} {refunded}")).await.shows(&["refunded"]);
    buyer.zam(&format!("orders erase {disputed} {refunded} --yes")).await.ok();
    buyer.zam("wallet statement --group-by listing").await.shows(&["Tides", "Closing balance: $0.02"]);
    support.zam("admin blocked-hosts add 127.0.0.1 --reason Phishing").await.ok();
    support.zam("admin blocked-hosts list").await.shows(&["127.0.0.1", "Phishing"]);
    assert_eq!(buyer.json("search tides").await, json!([]));
    support.zam("admin blocked-hosts delete 127.0.0.1").await.ok();
    seller.zam(&format!("origins delete {} --yes", mock.url(""))).await.ok();
    buyer
        .zam(&format!("wallet close --phrase '{}' --forfeit --yes", wallet.text("recoveryPhrase")))
        .await
        .shows(&["Closed"]);
    operator.zam("admin actions --actor 'Help desk'").await.shows(&[
        "approve",
        "resolve_dispute",
        "$0.01",
        "block_host",
    ]);
    operator.zam("admin audit").await.shows(&["Balanced yes"]);
}

#[tokio::test]
async fn a_market_inside_a_company() {
    let (_node, url, operator, _database) = follow("A market inside a company").await;
    let (seller, buyer, mock) = (User::at(&url), User::at(&url), Mock::start());
    buyer.zam("wallet create").await.exits(5, "--invite");
    buyer.zam("search payroll").await.exits(5, "members");
    let code = operator
        .zam("admin invites create --label Research --uses 10 --credit 50usd --expires 30d")
        .await
        .ok()
        .field("Code");
    let address = buyer.zam(&format!("wallet create --invite {code}")).await.ok().field("Address");
    let key = operator.zam("admin create-wallet --label Platform").await.ok().field("API key");
    seller.zam(&format!("wallet login --key {key}")).await.ok();
    let zid = seller
        .zam(&format!("providers create --title Payroll --endpoint {} --price 1usd", mock.url("/run")))
        .await
        .ok()
        .field("ZID");
    buyer.zam("search payroll").await.shows(&[&zid]);
    buyer.zam(&format!("activate {zid} --request-body 1 --yes")).await.ok();
    operator.zam("admin invites list").await.shows(&["Research", "1 of 10"]);
    operator.zam("admin wallets").await.shows(&["Research", "Platform"]);
    let statement = operator.zam(&format!("admin statement {address} --group-by listing --format csv")).await;
    statement.shows(&[",-1.00,", "Payroll", "closing_balance,49.00"]);
}

#[tokio::test]
async fn doctor_and_a_start_with_a_public_url_name_each_unsafe_setting() {
    let mut app = App::builder().set("signup-credit-millicents", 1).start().await;
    let unsafe_settings = [
        "ZAM_RETENTION_DAYS",
        "ZAM_WALLET_STORAGE_BYTES",
        "ZAM_SIGNUP_CREDIT_MILLICENTS",
        "ZAM_PUBLIC_URL",
        "ZAM_TRUSTED_PROXIES",
    ];
    let checked = User::of(&app).with("ZAM_ADMIN_TOKEN", ADMIN_TOKEN).zam("doctor --json").await.exits(3, "unsafe");
    assert_eq!(checked.json().each("setting"), unsafe_settings);
    assert!(!app.log().contains("ZAM_RETENTION_DAYS"));
    app.set("public-url", "https://market.example");
    app.restart().await;
    assert_eq!(unsafe_settings.map(|setting| app.log().contains(setting)), [true, true, true, false, true]);
}
